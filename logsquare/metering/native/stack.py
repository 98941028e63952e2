"""The memory of a native run, with a stack of its own that can be left and entered again."""

from __future__ import annotations

import ctypes
import functools
import mmap
import platform
import sys
from typing import Any

from logsquare.metering.native.memory import HEADER_WORDS, At, Field

_HEADER_BYTES = 8 * HEADER_WORDS << 17
_MARGIN_BYTES = 1 << 18
_CONTEXT_BYTES = 1 << 15
_NO_RESERVE = 0x4000


@functools.cache
def _libc() -> Any:
    if sys.platform != "linux" or platform.machine() not in ("x86_64", "aarch64"):
        return None
    libc = ctypes.CDLL(None)
    if not hasattr(libc, "gnu_get_libc_version"):
        return None
    address = ctypes.c_void_p
    libc.getcontext.argtypes = libc.free.argtypes = [address]
    libc.swapcontext.argtypes = [address, address]
    libc.makecontext.argtypes = [address, address, ctypes.c_int, address]
    return libc


def available() -> bool:
    return _libc() is not None


class Stack:
    """The context, the heap's headers and the stack; and, `copy` bytes on, those at the peak."""

    def __init__(self, start: int) -> None:
        depth = min(max(sys.getrecursionlimit(), 1000) * 2048 & -4096, 1 << 28) + _MARGIN_BYTES
        self.copy = _CONTEXT_BYTES + _HEADER_BYTES + depth
        flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | _NO_RESERVE
        self._memory = mmap.mmap(-1, 2 * self.copy, flags)
        self.base = base = ctypes.addressof(ctypes.c_char.from_buffer(self._memory))
        self.words = words = memoryview(self._memory).cast("q")
        words[At.FIRST] = words[At.NEXT] = words[At.PEAK_NEXT] = base + _CONTEXT_BYTES
        words[At.END] = bottom = base + _CONTEXT_BYTES + _HEADER_BYTES
        words[At.FLOOR], words[At.TOP], words[At.COPY] = (
            bottom + _MARGIN_BYTES,
            bottom + depth,
            self.copy,
        )
        self._inside, self._outside = base + 8 * At.INSIDE, base + 8 * At.OUTSIDE
        self._swap = _libc().swapcontext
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

    def headers(self, end: int, offset: int = 0) -> list[int]:
        """Return the address of each list and tuple that is alive."""
        every = range(self.words[At.FIRST] + offset, end + offset, 8 * HEADER_WORDS)
        return [header for header in every if self.at(header, Field.COUNT)]

    def close(self) -> None:
        for header in self.headers(self.words[At.NEXT]):
            if self.at(header, Field.CAPACITY) > 4:
                _libc().free(self.at(header, Field.WORDS))
        self.words.release()
        self._memory.close()
