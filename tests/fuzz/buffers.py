"""Copies of some bytes, placed so that a read outside them does not go unnoticed."""

import ctypes
import mmap
import os

import numpy as np

_PAGE = mmap.PAGESIZE


def exactly(data):
    """For the address sanitizer. A bytes object has a spare zero, which hides an overrun."""
    return np.frombuffer(data, np.uint8).copy()


def at_odd_address(data):
    return exactly(b"\xff" + data)[1:]


def at_page_start(data):
    return _between_guards(data, lambda room: 0)


def at_page_end(data):
    """This also catches a vector's gather, which the address sanitizer does not check."""
    return _between_guards(data, lambda room: room - len(data))


def _between_guards(data, start_in):
    room = len(data) + -len(data) % _PAGE
    pages = np.frombuffer(mmap.mmap(-1, room + 2 * _PAGE), np.uint8)
    for guard in (pages, pages[-_PAGE:]):
        _forbid(ctypes.c_void_p(guard.ctypes.data), ctypes.c_size_t(_PAGE))
    buffer = pages[_PAGE + start_in(room) :][: len(data)]
    buffer[:] = exactly(data)
    return buffer


def _forbid(address, size):
    if os.name == "nt":
        no_access, before = 1, ctypes.byref(ctypes.c_ulong())
        assert ctypes.windll.kernel32.VirtualProtect(address, size, no_access, before)
    else:
        assert ctypes.pythonapi.mprotect(address, size, 0) == 0
