"""Writes collections of format 1, as release 1.0 did, with the Python coder."""

from itertools import accumulate

from bitarray import bitarray

from midset import BitWriter, MidSequence
from midset._codec.fields import write_frame, write_number, write_shared
from midset._coder.collection.envelope import ending, header, region_checksums
from midset._coder.record import encode_record, level_runs
from midset._collection.layout import COMPILED
from midset._format.frame import frame_of


def file_of(payload, index, frame, wide, members, payload_size):
    writer = BitWriter()
    write_frame(writer, frame)
    writer.write(wide, 1)
    write_number(writer, members)
    write_number(writer, payload_size)
    write_shared(writer, frame.shared)
    catalogue = writer.bits().tobytes() + region_checksums(payload, COMPILED)
    return header(1) + payload + index + ending(catalogue, len(payload) + len(index), 1)


def in_format_1(lists, universe=None, block=128):
    largest = max((each[-1] for each in lists if each), default=0)
    frame = frame_of(1, largest, universe, block.bit_length() - 1)
    runs = map(level_runs, lists)
    records = [encode_record(each, frame, 0) for each in runs]
    payload = sum(records, bitarray()).tobytes()
    index = bytes(MidSequence(accumulate(map(len, records), initial=0)))
    return file_of(payload, index, frame, largest >= 2**32, sum(map(len, lists)), len(payload))
