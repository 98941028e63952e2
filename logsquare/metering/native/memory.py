"""Where things lie in the memory of a native run."""

import ctypes
from enum import IntEnum

MAX_OUTPUTS = 32
MAX_INPUTS = 2 * MAX_OUTPUTS
MAX_LOOSE = 1024
MOST_ITEMS = 1 << 27
MOST_DEPTH, MOST_LOOKS = 200, 200
"""How deep a comparison goes, and how far the search for a cycle, before Python takes over."""
INFINITY = 0x7FF << 52

INLINE_ITEMS, SNAPSHOT_WORDS, HEADER_WORDS = 3, 4, 24
FRAME_BYTES = 12
"""A call's record: its caller's address, its function's number, and then each variable's bits."""


class At(IntEnum):
    """The words of a run's context. ROOM is what the stack may take before there is a new peak.

    CREDIT is the bits that lie where written inputs did. Each word from STALE to HEAP_COPY is
    followed by a second, for the peak of the EXTRA bits, which is kept if the program WRITES.
    """

    FUEL, READS, ROOM, HEAP, PEAK, BUDGET, LOOSE, FREE, FIRST, NEXT, END, FLOOR, TOP = range(13)
    BURNT, REASON, DETAIL, LIVE, PART_BITS, CONSTANTS, LINKED, LOOSE_ONES, LOOSE_ROOM = range(
        13, 22
    )
    EXTRA, CREDIT, WRITES, WRITTEN = range(22, 26)
    STALE, PEAK_FRAME, STACK_COPY, HEAP_COPY = range(26, 34, 2)
    VALUES = 34
    ACCOUNTS = VALUES + MAX_INPUTS
    INSIDE = ACCOUNTS + MAX_INPUTS + 2
    OUTSIDE = INSIDE + 640


class Field(IntEnum):
    """The words of a container's header. A constant, and an input that is no list, has three.

    A borrowed tape has its number of symbols as a fourth, COUNT. The four from BITS on are copied
    at a peak: the bits are named for a REGISTER of the call OWNER, or else as the PARENT's are.
    An INPUT has its number, from 1; once it is written to, its PARENT is its account.
    NESTED counts the containers in it, and LINKS those that it is in. BLOCK is what it allocated.
    """

    LENGTH, WORDS, TAGS, COUNT, BITS, OWNER, REGISTER, PARENT, INPUT, CAPACITY, BLOCK = range(11)
    LINKS, TOLLS, NESTED, TABLE, STALE, NEXT_STALE = range(11, 17)
    INLINE = 18
    USED, INDEX, CHANGES = range(18, 21)


class Tag(IntEnum):
    """What the runtime reads off a tag: the CLASS in which it compares, or 0, and what it costs."""

    INTEGER, CHARACTER, FLOAT, SYMBOL, TEXT, TUPLE, LIST = range(1, 8)
    CLASS, HEAP, COUNTED = 7, 8, 16
    BITS_AT, VARIES, SERIAL_AT = 5, 255, 13


class Reason(IntEnum):
    """Why native code has handed control back."""

    TICK, OUTPUT, DONE, FAULT, OVER_BUDGET, RECURSION, GIVEN_UP = range(7)


def address_of(buffer: bytes | memoryview | bytearray) -> int:
    """Return where a buffer lies. `ctypes.addressof` refuses those that are read-only."""
    view = (ctypes.c_void_p * 16)()  # Room for a Py_buffer, which begins with the address.
    ctypes.pythonapi.PyObject_GetBuffer(ctypes.py_object(buffer), view, 0)
    found: int = view[0] or 0
    ctypes.pythonapi.PyBuffer_Release(view)
    return found
