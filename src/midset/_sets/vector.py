"""BitVector: an immutable bitarray that stays compressed, with rank and select."""

from __future__ import annotations

from collections.abc import Iterator, Sized
from operator import index
from typing import TYPE_CHECKING, Any, SupportsIndex, TypeVar, overload

import numpy as np
from bitarray import bitarray, frozenbitarray
from numpy.typing import NDArray

from midset._coder.bitvector import stored as reference
from midset._engine.bitvector import whole, writing
from midset._engine.bitvector.opened import OpenVector
from midset._engine.encoder.sources import Source
from midset._engine.query.batches import Flattened
from midset._format.bitvector import MAX_LENGTH
from midset._format.constants import MAX_STEPS
from midset._format.errors import LimitError
from midset._host.notes import note
from midset._sets.batches import as_indices, as_integers
from midset._sets.compression import Engine
from midset._sets.options import is_compiled
from midset._sets.pickling import added_state
from midset._sets.set import MidSet, unpacked, zero_bits
from midset._sets.values import DEFAULT_MAX_COUNT, Values, admit, as_source, is_mask

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

Self = TypeVar("Self", bound="BitVector")

_CHUNK = 1 << 10

# Up to this length a hash is that of the equal frozenbitarray. Past it, that would take too long.
_LONGEST_HASHED = 2**28


class BitVector(OpenVector):
    """An immutable, compressed sequence of bits, which answers `rank` and `select` in place.

    `values` is a bitarray or a Boolean mask, or else the positions of the ones, as `compress`
    takes them. `length` is at most 2**63 - 1. By default it is that of the mask, or a MidSet's
    universe, or just enough. Both engines give the same bytes. Threads can share a vector.
    """

    __slots__ = ("__weakref__", "_known_hash")
    _known_hash: int

    def __new__(
        cls: type[Self],
        values: Values = (),
        length: SupportsIndex | None = None,
        engine: Engine = "compiled",
    ) -> Self:
        values = admit(values)
        if length is not None and index(length) < 0:
            raise ValueError(f"length is {length}; it must not be negative")
        source = as_source(values)
        needed = source.largest + 1 if source.count else 0
        if needed <= 2 and _repeats(values, source):
            note(
                "the values were read as the positions of the ones, though all are 0 or 1",
                "if they are the bits, pass a bitarray or a Boolean array",
            )
        length = (_own_length(values) or needed) if length is None else index(length)
        if length < needed:
            raise ValueError(f"length is {length}, and there is a one at {needed - 1}")
        return cls.from_bytes(_encode(source, length, engine))

    @classmethod
    def from_bytes(cls: type[Self], buffer: ReadableBuffer) -> Self:
        """Test the checksum, and use the bytes where they lie. They must not change meanwhile."""
        self = OpenVector.__new__(cls)
        self._open(buffer)
        return self

    def __bytes__(self) -> bytes:
        return bytes(self._buffer())

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).from_bytes, (bytes(self),), self.__getstate__()

    def __getstate__(self) -> object:
        return added_state(self, {"_known_hash"})

    def __repr__(self) -> str:
        if self._length <= 64:
            bits = "".join(map(str, self))
            return f"{type(self).__name__}(bitarray({bits!r}))"
        return f"<{type(self).__name__} of {self._length:,} bits, with {self.count():,} ones>"

    def __sizeof__(self) -> int:
        return object.__sizeof__(self) + self.nbytes

    @property
    def nbytes(self) -> int:
        """Its stored bytes, which are all that its queries need."""
        return memoryview(self._buffer()).nbytes

    def verify(self) -> None:
        """Read all of it, and raise `CorruptDataError` if any part disagrees with another."""
        OpenVector.__new__(OpenVector)._open(self._buffer())
        whole.check_whole(self)

    def rank_many(self, xs: Values, bit: int = 1) -> NDArray[np.int64]:
        """`rank` of each position. Like the other batches, it keeps an array's shape."""
        return self._ask("rank", as_integers(xs), bit)

    def select_many(self, indices: Values, bit: int = 1) -> NDArray[np.int64]:
        """`select` of each index."""
        return self._ask("select", as_integers(indices), bit)

    def _ask(self, call: str, integers: NDArray[Any], bit: int) -> NDArray[np.int64]:
        fitting = integers
        if integers.dtype == object:  # some are beyond 64 bits, and stay out of range as -1
            fitting = np.where(abs(integers) > MAX_LENGTH, -1, integers)
        words = fitting.astype(np.int64, order="C")
        position = self._answer(call, bit, words)
        if position is not None:
            things = ("ones" if bit else "zeros") if call == "select" else "bits"
            raise IndexError(
                f"index {integers.flat[position]} at position {position} is out of range for "
                f"{self._length if things == 'bits' else self.count(bit)} {things}"
            )
        return words

    if TYPE_CHECKING:

        @overload
        def __getitem__(self, key: slice, /) -> BitVector: ...
        @overload
        def __getitem__(self, key: NDArray[Any] | list[int], /) -> NDArray[np.bool_]: ...  # type: ignore[overload-overlap]
        @overload
        def __getitem__(self, key: SupportsIndex, /) -> int: ...
        def __getitem__(self, key: Any, /) -> Any: ...

    def _pick(self, key: Any) -> NDArray[np.bool_] | BitVector:
        """`self[key]`, for all but a single index."""
        if isinstance(key, slice):
            return self._slice(range(self._length)[key])
        if not isinstance(key, Sized) or isinstance(key, tuple):
            raise TypeError(
                f"an index is an integer, a slice or an array, not {type(key).__name__}"
            )
        integers = as_integers(key)
        places = as_indices(integers.ravel(), self._length, "bits")
        return self._ask("get", places, 1).astype(bool).reshape(integers.shape)

    def _slice(self, places: range) -> BitVector:
        count = (places[-1] - places[0]) // places.step + 1 if places else 0
        if places.step == 1 and count > self.nbytes:  # reading it all is quicker, and keeps runs
            ones = MidSet(self).between(places.start, places.stop).shift(-places.start)
            return type(self)(ones, count)
        if count > DEFAULT_MAX_COUNT:
            raise LimitError(f"a slice with a step has at most {DEFAULT_MAX_COUNT:,} bits")
        return type(self)(self._bits_at(places))

    def _bits_at(self, places: range) -> NDArray[np.bool_]:
        step = places.step if len(places) > 1 else 0
        xs = np.arange(len(places), dtype=np.int64) * step + (places.start if places else 0)
        return self._ask("get", xs, 1).astype(bool)

    def __iter__(self) -> Iterator[int]:
        return self._bits_along(range(self._length))

    def __reversed__(self) -> Iterator[int]:
        return self._bits_along(range(self._length)[::-1])

    def _bits_along(self, places: range) -> Iterator[int]:
        chunks = (places[at : at + _CHUNK] for at in range(0, self._length, _CHUNK))
        return Flattened(self._bits_at(chunk).view(np.uint8).tolist() for chunk in chunks)

    def __contains__(self, bit: int) -> bool:
        """Whether any bit has this value. To ask about a position, use `v[x]`."""
        return self.count(bit) > 0

    def __bool__(self) -> bool:
        return self._length > 0

    def to_bitarray(self) -> bitarray:
        """All the bits."""
        bits = zero_bits(self._length)
        whole.mark_ones(self, bits)
        return bits

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("compressed bits cannot be viewed as an array without a copy")
        return np.asarray(unpacked(self.to_bitarray()), dtype)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, bitarray):
            return self._length == len(other) and self.to_bitarray() == other
        if not isinstance(other, BitVector):
            return NotImplemented
        if (self._length, self.count()) != (other._length, other.count()):
            return False
        return bytes(self) == bytes(other) or whole.have_same_ones(self, other)

    def __hash__(self) -> int:
        if self._length > _LONGEST_HASHED:
            places = range(0, self._length, self._length // 16)
            return hash((self._length, self.count(), *map(self.rank, places)))
        if not hasattr(self, "_known_hash"):
            self._known_hash = hash(frozenbitarray(self.to_bitarray()))
        return self._known_hash


def _own_length(values: Any) -> int | None:
    if isinstance(values, OpenVector):
        return values._length
    if isinstance(values, MidSet):
        return values.universe
    return len(values) if is_mask(values) else None


def _repeats(values: Any, source: Source) -> bool:
    return _own_length(values) is None and isinstance(values, Sized) and len(values) > source.count


def _encode(source: Source, length: int, engine: str) -> bytes:
    if length > MAX_LENGTH:
        raise LimitError(f"a length of {length:,} is past the limit of {MAX_LENGTH:,}")
    if source.runs > MAX_STEPS:
        raise LimitError(f"{source.runs:,} runs of ones are past the limit of {MAX_STEPS:,}")
    if is_compiled(engine):
        return writing.encode_vector(length, source)
    return reference.encode_vector(length, source.list_runs())
