"""Keeps a set's operators from falling through to an array library.

An operator that a set declines goes to the other operand, and NumPy or pandas would then do
arithmetic on the members, one by one.
"""

from collections.abc import Callable
from typing import Any

from midset._foreign.containers import is_sparse


def is_array(value: object) -> bool:
    return hasattr(value, "__array__") or is_sparse(value)


def declined(symbol: str, other: object, method: str | None = None) -> Any:
    """What an operator returns for an operand that is not a set."""
    if not is_array(other):
        return NotImplemented
    advice = f"the method {method}(), or " if method else ""
    raise TypeError(
        f"a MidSet has no {symbol} with {type(other).__name__}: use {advice}to_numpy() to work on "
        "its members one by one"
    )


def unordered(other: object) -> Any:
    """The same for the four comparisons."""
    return declined("comparison", other, "issubset() or issuperset")


def _absent(symbol: str) -> Callable[[object, object], Any]:
    return lambda self, other: declined(symbol, other)


class NoArithmetic:
    __slots__ = ()

    # These make an array on the left hand its operator over. `__array_ufunc__ = None` would too,
    # but would also stop `np.sum`.
    __array_priority__ = 1000
    __pandas_priority__ = 5000

    __add__ = __radd__ = _absent("+")
    __mul__ = __rmul__ = _absent("*")
    __matmul__ = __rmatmul__ = _absent("@")
    __truediv__ = __rtruediv__ = _absent("/")
    __floordiv__ = __rfloordiv__ = _absent("//")
    __mod__ = __rmod__ = _absent("%")
    __divmod__ = __rdivmod__ = _absent("divmod")
    __pow__ = __rpow__ = _absent("**")
    __lshift__ = __rlshift__ = _absent("<<")
    __rshift__ = __rrshift__ = _absent(">>")
