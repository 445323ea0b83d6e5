"""What must hold for any bytes at all: the readers refuse them, or agree on one valid answer."""

import struct

from fuzz.buffers import at_page_end, exactly
from fuzz.collection_checks import check_collection
from fuzz.file_checks import MARK, check_marked
from fuzz.set_checks import FEW, MANY, attempt, check_opened, check_order
from fuzz.vector_checks import check_bits
from midset import BitReader, Collection, decompress, read_set
from midset._coder.record import expand, read_members
from midset._engine.kernel import dispatch
from midset._files.native import is_stored, load
from midset._format.bitvector import is_vector
from midset._format.constants import EMBEDDED_SHIFT
from midset._format.frame import Frame

_EMBEDDED = struct.Struct(">xHQ")  # the count and the ceiling, which the caller of read_set knows


def embedded(count, universe, bits):
    """The input that makes `check` call `read_set`."""
    return _EMBEDDED.pack(count, universe - 1) + bits


def check(data):
    """Read `data` in every way, on each instruction set. Returns what it holds, or None."""
    if data.startswith(MARK):
        return check_marked(data)
    answers = []
    for name in dispatch.available():
        with dispatch.using(name):
            answers.append(check_here(data, thorough=not answers))
    assert all(answer == answers[0] for answer in answers)
    return answers[0]


def check_here(data, thorough=True):
    """The same, on the instruction set in use. `thorough` adds the slow calls."""
    if not is_stored(data):
        return _check_embedded(data.ljust(_EMBEDDED.size), thorough)
    if is_vector(data):
        return check_bits(data, thorough)
    buffer = exactly(data)
    opened = attempt(load, buffer)
    if isinstance(opened, Collection):
        return check_collection(opened, thorough)
    members = attempt(lambda: decompress(at_page_end(data), max_count=MANY).tolist())
    if thorough and (opened is None or opened._count <= FEW):
        assert members == attempt(lambda: decompress(buffer, None, FEW, "python").tolist())
    if opened is None:
        assert members is None
    else:
        assert members == check_opened(opened)
    return members


def _check_embedded(data, thorough):
    count, ceiling = _EMBEDDED.unpack_from(data)
    count, bits = min(count, ceiling + 1, MANY), exactly(data[_EMBEDDED.size :])
    reader, twin = BitReader(bits), BitReader(bits)
    members = attempt(lambda: read_set(reader, count, ceiling + 1).tolist())
    if thorough and count <= FEW:
        runs = attempt(read_members, twin, count, Frame(1, ceiling, True, EMBEDDED_SHIFT))
        assert members == (None if runs is None else expand(runs, 1).tolist())
        assert reader.position == (0 if runs is None else twin.position)
    if members is not None:
        assert len(members) == count
        check_order(members, 1, ceiling + 1)
    return members
