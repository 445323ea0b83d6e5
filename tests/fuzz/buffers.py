"""Copies of some bytes, placed so that a read outside them does not go unnoticed."""

import ctypes
import mmap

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
        address = ctypes.c_void_p(guard.ctypes.data)
        assert ctypes.pythonapi.mprotect(address, ctypes.c_size_t(_PAGE), 0) == 0
    buffer = pages[_PAGE + start_in(room) :][: len(data)]
    buffer[:] = exactly(data)
    return buffer
