from collections.abc import Callable, Iterable
from typing import Any

def refusal(
    value: object, position: int, is_integer: bool, universe: int | None = None
) -> TypeError | ValueError: ...
def collect(
    values: Iterable[object], sift: Callable[[Any, int], int | None] | None = None
) -> bytearray: ...
