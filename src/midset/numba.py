"""Lets a function under `numba.njit` take a BitVector, a MidSet or a MidSequence.

Importing this is enough. The single queries keep their Python names, and call `midset.capi`.
"""

import ctypes
import operator
from collections.abc import Callable
from typing import Any

try:
    from llvmlite import binding, ir
    from numba import types
    from numba.core import cgutils
    from numba.core.imputils import lower_constant
    from numba.extending import (
        NativeValue,
        box,
        get_cython_function_address,
        intrinsic,
        make_attribute_wrapper,
        models,
        overload,
        overload_method,
        register_jitable,
        register_model,
        typeof_impl,
        unbox,
    )
except ModuleNotFoundError:
    raise ImportError("midset.numba needs Numba: pip install 'midset[numba]'") from None

from numpy import int64, uint64

from midset._format.errors import CorruptDataError
from midset._sets.sequence import MidSequence
from midset._sets.set import MidSet
from midset._sets.vector import BitVector

__all__: list[str] = []

_BYTES, _WORD = ir.IntType(8).as_pointer(), ir.IntType(64)
_LAST = uint64(2**64 - 1)

# Compiled code may hold these as constants for as long as the process lives.
_CONSTANTS: dict[int, object] = {}


def _address(name: str) -> int:
    return int(get_cython_function_address("midset.capi", name))


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    """Call a function of `capi`. It goes by name, so that Numba can keep the code in its cache."""
    signature = ir.FunctionType(result, [each.type for each in arguments])
    function = cgutils.get_or_insert_function(builder.module, signature, f"midset_{name}")
    return builder.call(function, arguments)


# How the objects pass in and out


class _Handle(types.Type):
    """Numba's type for one of midset's objects. Its subclasses stand for their namesakes."""

    opener = "as_sorted"

    def __init__(self) -> None:
        super().__init__(f"midset.{type(self).__name__.strip('_').removesuffix('Type')}")


class _BitVectorType(_Handle):
    opener = "as_bits"


class _MidSetType(_Handle): ...


class _MidSequenceType(_Handle): ...


class _HandleModel(models.StructModel):
    def __init__(self, manager: Any, kind: _Handle) -> None:
        members = [
            ("meminfo", types.MemInfoPointer(types.voidptr)),  # keeps the owner alive
            ("owner", types.pyobject),
            ("handle", types.voidptr),
            ("ceiling", types.uint64),  # the last value of a set's universe
            ("has_universe", types.boolean),
        ]
        super().__init__(manager, kind, members)


def _unbox(kind: _Handle, owner: Any, c: Any) -> Any:
    held = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    held.owner, held.handle = owner, _call(c.builder, kind.opener, _BYTES, owner)
    with c.builder.if_then(cgutils.is_not_null(c.builder, held.handle)):
        held.meminfo = c.pyapi.nrt_meminfo_new_from_pyobject(held.handle, owner)
        if isinstance(kind, _MidSetType):
            ceiling = c.pyapi.object_getattr_string(owner, "_ceiling")
            held.ceiling = c.pyapi.long_as_ulonglong(ceiling)
            universe = c.pyapi.object_getattr_string(owner, "_universe")
            held.has_universe = c.builder.icmp_unsigned("!=", universe, c.pyapi.borrow_none())
            c.pyapi.decref(ceiling)
            c.pyapi.decref(universe)
    return NativeValue(held._getvalue(), is_error=c.pyapi.c_api_error())


def _box(kind: _Handle, value: Any, c: Any) -> Any:
    owner = cgutils.create_struct_proxy(kind)(c.context, c.builder, value).owner
    c.pyapi.incref(owner)
    c.context.nrt.decref(c.builder, kind, value)
    return owner


def _constant(context: Any, builder: Any, kind: _Handle, owner: Any) -> Any:
    """A global, or a variable of an enclosing function."""
    _CONSTANTS[id(owner)] = owner
    handle = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object)(_address(kind.opener))(owner)
    held = cgutils.create_struct_proxy(kind)(context, builder)
    held.owner = context.add_dynamic_addr(builder, id(owner), info=kind.name)
    held.handle = context.add_dynamic_addr(builder, handle, info=kind.name)
    held.ceiling = _WORD(getattr(owner, "_ceiling", 0))
    held.has_universe = context.get_constant(types.boolean, bool(getattr(owner, "_universe", 0)))
    return held._getvalue()


def _register(public: type, kind: _Handle) -> None:
    typeof_impl.register(public)(lambda value, c: kind)
    register_model(type(kind))(_HandleModel)
    unbox(type(kind))(_unbox)
    box(type(kind))(_box)
    lower_constant(type(kind))(_constant)
    binding.add_symbol(f"midset_{kind.opener}", _address(kind.opener))


_register(BitVector, _BitVectorType())
_register(MidSet, _MidSetType())
_register(MidSequence, _MidSequenceType())
make_attribute_wrapper(_MidSetType, "ceiling", "_ceiling")
make_attribute_wrapper(_MidSetType, "has_universe", "_has_universe")


# The calls. Their callers below check the arguments, and so raise errors as Numba's own code does.


def _bind(name: str, *parameters: Any, result: Any = types.uint64) -> Any:
    """A function of `capi` that takes a handle, as `function(held, (arguments...))`."""
    binding.add_symbol(f"midset_{name}", _address(name))

    def generate(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        handle = cgutils.create_struct_proxy(signature.args[0])(context, builder, given[0]).handle
        numbers = zip(cgutils.unpack_tuple(builder, given[1]), signature.args[1], strict=True)
        arguments = [
            context.cast(builder, *number, parameter)
            for number, parameter in zip(numbers, parameters, strict=True)
        ]
        return _call(builder, name, context.get_value_type(result), handle, *arguments)

    return intrinsic(lambda typing, held, numbers: (result(held, numbers), generate))


_bits_length = _bind("bits_length")
_bits_get = _bind("bits_get", types.uint64, result=types.intc)
_bits_rank = _bind("bits_rank", types.uint64)
_bits_select = _bind("bits_select", types.uint64, types.intc)
_length = _bind("length")
_contains = _bind("contains", types.uint64, result=types.intc)
_rank = _bind("rank", types.uint64)
_select = _bind("select", types.uint64)
_select_absent = _bind("select_absent", types.uint64)


def _generate_clearing(context: Any, builder: Any, signature: Any, given: Any) -> Any:
    python = context.get_python_api(builder)
    state = python.gil_ensure()
    python.err_clear()
    python.gil_release(state)
    return context.get_dummy_value()


_clear_error = intrinsic(lambda typing: (types.none(), _generate_clearing))


def _query(target: Any, *kinds: type[_Handle]) -> Callable[[Any], Any]:
    """Make a function the method of that name, or the operator, where its numbers are integers."""

    def register(function: Any) -> Any:
        def choose(held: Any, *numbers: Any, **named: Any) -> Any:
            given = [each for each in (*numbers, *named.values()) if isinstance(each, types.Type)]
            accepted = types.Integer, types.Boolean, types.Omitted
            fits = isinstance(held, kinds) and all(isinstance(each, accepted) for each in given)
            return function if fits else None

        choose.__wrapped__ = function  # type: ignore[attr-defined]  # Numba reads its signature
        if isinstance(target, str):
            for kind in kinds:
                overload_method(kind, target)(choose)
        else:
            overload(target)(choose)
        return function

    return register


# BitVector. Its numbers all fit int64, and as uint64 a negative one is past any length.


@_query(len, _BitVectorType)
def _vector_length(v: Any) -> Any:
    return int64(_bits_length(v, ()))


@_query(operator.getitem, _BitVectorType)
def _vector_bit(v: Any, x: Any) -> Any:
    return int64(_bits_get(v, (_within(x, uint64(len(v))),)))


@_query("rank", _BitVectorType)
def _vector_rank(v: Any, x: Any, bit: Any = 1) -> Any:
    if uint64(x) > uint64(len(v)):
        raise IndexError("the position is out of range for this vector")
    if bit != 0 and bit != 1:
        raise ValueError("bit must be 0 or 1")
    ones = int64(_bits_rank(v, (x,)))
    return ones if bit else int64(x) - ones


@_query("count", _BitVectorType)
def _vector_count(v: Any, bit: Any = 1) -> Any:
    return v.rank(len(v), bit)


@_query("select", _BitVectorType)
def _vector_select(v: Any, i: Any, bit: Any = 1) -> Any:
    if uint64(i) >= uint64(v.count(bit)):
        raise IndexError("the index is out of range for the bits of that value")
    return int64(_bits_select(v, (i, bit)))


@register_jitable
def _within(i: Any, count: Any) -> Any:
    """A negative index counts from the end."""
    place = uint64(i) + (count if i < 0 else uint64(0))
    if place >= count:
        raise IndexError("the index is out of range")
    return place


@register_jitable
def _check(failed: Any) -> None:
    """A query on a set meets damage as it decodes, and `capi` has then set a Python error."""
    if failed:
        _clear_error()
        raise CorruptDataError("damaged data")


# MidSet and MidSequence. Members are uint64, and ranks int64.

_SORTED = _MidSetType, _MidSequenceType


@_query(len, *_SORTED)
def _set_length(s: Any) -> Any:
    return int64(_length(s, ()))


@_query(operator.contains, *_SORTED)
def _set_contains(s: Any, value: Any) -> Any:
    found = 0 if value < 0 else _contains(s, (value,))
    _check(found < 0)
    return found != 0


@_query("rank", *_SORTED)
def _set_rank(s: Any, value: Any) -> Any:
    rank = 0 if value < 0 else int64(_rank(s, (value,)))
    _check(rank < 0)
    return rank


@_query(operator.getitem, *_SORTED)
def _set_member(s: Any, i: Any) -> Any:
    place = _within(i, uint64(len(s)))
    member = _select(s, (place,))
    _check(member == _LAST and s.rank(_LAST) > int64(place))
    return member


@_query("count_between", *_SORTED)
def _set_count_between(s: Any, start: Any, stop: Any) -> Any:
    return max(s.rank(stop) - s.rank(start), 0)


@_query("successor", *_SORTED)
def _set_successor(s: Any, value: Any) -> Any:
    rank = s.rank(value)
    return s[rank] if rank < len(s) else None


@_query("predecessor", *_SORTED)
def _set_predecessor(s: Any, value: Any) -> Any:
    if value < 0:
        return None
    rank = len(s) if uint64(value) == _LAST else s.rank(uint64(value) + uint64(1))
    return s[rank - 1] if rank else None


@_query("index", *_SORTED)
def _set_index(s: Any, value: Any) -> Any:
    if value not in s:
        raise ValueError("the value is not a member")
    return s.rank(value)


@_query("select_absent", _MidSetType)
def _set_select_absent(s: Any, i: Any) -> Any:
    count = uint64(len(s))
    place = uint64(i) + (s._ceiling - count + uint64(1) if i < 0 else uint64(0))
    if count > s._ceiling or place > s._ceiling - count or (i < 0 and not s._has_universe):
        raise IndexError("the index is out of range for the non-members")
    absent = _select_absent(s, (place,))
    _check(absent == _LAST and (place != _LAST - count or _LAST in s))
    return absent


@_query("next_absent", _MidSetType)
def _set_next_absent(s: Any, value: Any) -> Any:
    start, count = uint64(0) if value < 0 else uint64(value), uint64(len(s))
    before = start - uint64(s.rank(start))  # the non-members below it
    if count > s._ceiling or start > s._ceiling or before > s._ceiling - count:
        return None
    return s.select_absent(before)
