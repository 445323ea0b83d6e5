"""Checks the encoder's options, and hands a source to one of the two engines."""

from operator import index
from typing import SupportsIndex

from midset._coder import stored as reference
from midset._engine.encoder import stored as compiled
from midset._engine.encoder.sources import Source
from midset._format.constants import LONGEST_SHIFT
from midset._format.errors import check_size
from midset._format.frame import frame_of
from midset._format.models import BUILT_IN
from midset._format.tuning import default_shift

_SHIFTS = {1 << shift: shift for shift in range(1, LONGEST_SHIFT + 1)}
_MODEL_NUMBERS = {None: -1} | {name: number for number, name in enumerate(BUILT_IN)}


def shift_of(block: SupportsIndex) -> int:
    if index(block) not in _SHIFTS:
        raise ValueError(f"block is {block}; it must be a power of two from 2 to {max(_SHIFTS)}")
    return _SHIFTS[index(block)]


def number_of(model: str | None) -> int:
    """The number of a built-in model, or -1 to let the encoder choose."""
    if model not in _MODEL_NUMBERS:
        raise ValueError(f"model is {model!r}; it must be None or one of {', '.join(BUILT_IN)}")
    return _MODEL_NUMBERS[model]


def is_compiled(engine: str) -> bool:
    if engine not in ("compiled", "python"):
        raise ValueError(f"engine is {engine!r}; it must be 'compiled' or 'python'")
    return engine == "compiled"


def encode(
    source: Source,
    universe: int | None,
    block: SupportsIndex | None,
    model: str | None,
    engine: str = "compiled",
    runs: bool = True,
) -> bytes:
    """The stored form. `runs=False` lets the benchmark show what that layout earns."""
    shift = default_shift(source.runs) if block is None else shift_of(block)
    forced = number_of(model)
    if is_compiled(engine):
        return compiled.encode(source, universe, shift, forced, runs)
    check_size(source.runs - 1, shift)
    frame = frame_of(source.slope, source.largest, universe, shift)
    return reference.encode(source.list_runs(), frame, None if model is None else forced)
