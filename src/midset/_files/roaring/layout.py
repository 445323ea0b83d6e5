"""Where the containers of a Roaring bitmap lie. It takes no pyroaring to recognise one.

A 32-bit bitmap is a cookie, a key and a count for each container, mostly their offsets, and then
the containers. The 64-bit form is a count in eight bytes, then a key and a 32-bit bitmap for each.
"""

import struct
from collections.abc import Generator, Iterator
from itertools import islice
from typing import NamedTuple

_COOKIE = (12346).to_bytes(4, "little")
_RUN_COOKIE = (12347).to_bytes(2, "little")
_LONGEST_ARRAY = 4096
_BITSET_BYTES = 8192
_FEWEST_WITH_OFFSETS = 4  # where there are runs; without them, the offsets are always there
_CONVINCING = 64  # containers in a row


class Container(NamedTuple):
    base: int  # what is added to its 16-bit numbers
    kind: str  # "array", "bitset" or "runs"
    data: memoryview


def likely_widths(head: bytes) -> list[int]:
    """By the cookies alone. A file can have both."""
    cookies = _COOKIE, _RUN_COOKIE
    is_wide = (head[4:8] == bytes(4) and head[12:].startswith(cookies)) or head == bytes(8)
    return [32] * head.startswith(cookies) + [64] * is_wide


def is_bitmap(head: bytes, is_whole: bool) -> bool:
    """Whether the containers follow from one another, as far as `head` shows them."""
    for bits in likely_widths(head):
        try:
            for _ in islice(containers(memoryview(head), bits), _CONVINCING):
                pass
        except struct.error:
            if is_whole:
                continue
        except ValueError:
            continue
        return True
    return False


def containers(data: memoryview, bits: int) -> Iterator[Container]:
    """Raises struct.error where the data ends too soon, and ValueError where it is no bitmap."""
    if bits == 32:
        end = yield from _narrow(data, 0, 0)
    else:
        end, previous = 8, -1
        for _ in range(struct.unpack_from("<Q", data)[0]):
            (key,) = struct.unpack_from("<I", data, end)
            if key <= previous:
                raise ValueError("the keys do not rise")
            end, previous = (yield from _narrow(data, end + 4, key << 32)), key
    if end < len(data):
        raise ValueError("there is more after the bitmap")


def _narrow(data: memoryview, start: int, base: int) -> Generator[Container, None, int]:
    """The containers of the 32-bit bitmap at `start`. Returns its end."""
    (cookie,) = struct.unpack_from("4s", data, start)
    if has_runs := cookie.startswith(_RUN_COOKIE):
        count = int.from_bytes(cookie[2:], "little") + 1
        headers = start + 4 + -(-count // 8)
    elif cookie == _COOKIE and (count := struct.unpack_from("<I", data, start + 4)[0]) <= 2**16:
        headers = start + 8
    else:
        raise ValueError("there is no cookie")
    has_offsets = not has_runs or count >= _FEWEST_WITH_OFFSETS
    at, previous = headers + count * (8 if has_offsets else 4), -1
    for i in range(count):
        key, others = struct.unpack_from("<HH", data, headers + 4 * i)
        if key <= previous:
            raise ValueError("the keys do not rise")
        if has_runs and data[start + 4 + i // 8] >> i % 8 & 1:
            kind, size, at = "runs", 4 * struct.unpack_from("<H", data, at)[0], at + 2
        elif others < _LONGEST_ARRAY:
            kind, size = "array", 2 * (others + 1)
        else:
            kind, size = "bitset", _BITSET_BYTES
        if at + size > len(data):
            raise struct.error("the container is cut short")
        yield Container(base + (key << 16), kind, data[at : at + size])
        at, previous = at + size, key
    return at
