"""The keys: a byte for their kind, and then a stored set or the strings of `_coder/keys`."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from midset._coder.keys.fitting import fit_tables
from midset._coder.keys.strings import blocks_of, decode_strings, encode_strings, symbols_of
from midset._coder.record import level_runs
from midset._coder.stored import decode_part, encode
from midset._format.constants import EMBEDDED_SHIFT
from midset._format.errors import insist
from midset._format.frame import frame_of
from midset._format.keys import BIAS, SIGNED, STRINGS, UNSIGNED


def encode_key_section(keys: Sequence[Any]) -> bytes:
    """The keys ascend, and are all strings or all integers."""
    if keys and isinstance(keys[0], str):
        symbols = (each for block in blocks_of(list(keys)) for each in symbols_of(block))
        events = Counter(256 * context + symbol for context, symbol in symbols)
        tables = fit_tables(*np.array(list(events.items()), np.int64).T)
        return bytes([STRINGS]) + encode_strings(list(keys), tables)
    kind, bias = (SIGNED, BIAS) if keys and keys[0] < 0 else (UNSIGNED, 0)
    members = [key + bias for key in keys]
    frame = frame_of(1, max(members, default=0), None, EMBEDDED_SHIFT)
    return bytes([kind]) + encode(level_runs(members), frame, None)


def read_key_section(data: bytes, count: int) -> list[Any]:
    insist(data[0] in (UNSIGNED, SIGNED, STRINGS), "the keys are of no known kind")
    if data[0] == STRINGS:
        return decode_strings(data[1:], count)
    bias = BIAS if data[0] == SIGNED else 0
    keys = [member - bias for member in decode_part(data[1:], 1, count)]
    is_signed = bool(keys) and keys[0] < 0
    insist(len(keys) == count and is_signed == bool(bias), "the keys do not match the catalogue")
    return keys
