"""The memory of a native run, with a stack of its own that can be left and entered again."""

from __future__ import annotations

import ctypes
import functools
import mmap
import platform
import sys
from typing import Any

from logsquare.lazy import installed
from logsquare.metering.native.kinds import Overflow
from logsquare.metering.native.memory import HEADER_WORDS, SNAPSHOT_WORDS, At

_HEADERS = 1 << 21
_MARGIN_BYTES = 1 << 18
_CONTEXT_BYTES = 1 << 15
_NO_RESERVE = 0x4000
_FINISH = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


@functools.cache
def _libc() -> Any:
    if sys.platform != "linux" or platform.machine() not in ("x86_64", "aarch64"):
        return None
    libc = ctypes.CDLL(None)
    if not hasattr(libc, "gnu_get_libc_version"):
        return None
    address = ctypes.c_void_p
    libc.getcontext.argtypes = [address]
    libc.swapcontext.argtypes = [address, address]
    libc.makecontext.argtypes = [address, address, ctypes.c_int, address]
    return libc


def available() -> bool:
    return _libc() is not None and installed("llvmlite")


class Stack:
    """The context, the heap's headers and the stack; and two copies of those, one for each peak.

    The system gives it pages only as they are used.
    """

    def __init__(self, start: int, finish: int) -> None:
        depth = min(max(sys.getrecursionlimit(), 1000) * 2048 & -4096, 1 << 28) + _MARGIN_BYTES
        bottom, copy = _CONTEXT_BYTES + 8 * HEADER_WORDS * _HEADERS, 8 * SNAPSHOT_WORDS * _HEADERS
        flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | _NO_RESERVE
        try:
            self._memory = mmap.mmap(-1, bottom + 3 * depth + 2 * copy, flags)
        except OSError:
            raise Overflow("there is no room for its heap") from None
        self.base = base = ctypes.addressof(ctypes.c_char.from_buffer(self._memory))
        self.words = words = memoryview(self._memory).cast("q")
        words[At.FIRST] = words[At.NEXT] = base + _CONTEXT_BYTES
        words[At.END] = bottom = base + bottom
        words[At.FLOOR], words[At.TOP] = bottom + _MARGIN_BYTES, bottom + depth
        for k in range(2):
            words[At.STACK_COPY + k] = (k + 1) * depth
            words[At.HEAP_COPY + k] = bottom + 3 * depth + k * copy
        self._inside, self._outside = base + 8 * At.INSIDE, base + 8 * At.OUTSIDE
        self._swap, self._finish = _libc().swapcontext, _FINISH(finish)
        _libc().getcontext(self._inside)
        # A ucontext_t begins with its flags, its link, and its stack's address, flags and size.
        words[At.INSIDE + 2], words[At.INSIDE + 4] = bottom, depth
        _libc().makecontext(self._inside, start, 1, base)

    def resume(self) -> None:
        """Run until the native code hands control back."""
        self._swap(self._outside, self._inside)

    def at(self, address: int, field: int = 0) -> int:
        return self.words[(address - self.base >> 3) + field]

    def bytes_at(self, address: int, count: int) -> bytes:
        return self._memory[address - self.base : address - self.base + count]

    def containers(self, peak: int) -> dict[int, tuple[int, ...]]:
        """Return for each header's address what was copied of it, at one of the two peaks."""
        addresses = range(self.words[At.FIRST], self.words[At.NEXT], 8 * HEADER_WORDS)
        start = self.words[At.HEAP_COPY + peak] - self.base >> 3
        copied = iter(self.words[start : start + SNAPSHOT_WORDS * len(addresses)].tolist())
        return dict(zip(addresses, zip(*[copied] * SNAPSHOT_WORDS, strict=True), strict=True))

    def close(self) -> None:
        self._finish(self.base)
        self.words.release()
        self._memory.close()
