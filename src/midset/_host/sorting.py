"""Sorting that Ctrl-C can stop. NumPy hears it only between its calls."""

from typing import Any

from numpy.typing import NDArray

AT_ONE_GO = 1 << 22  # items that any NumPy sorts in under half a second


def sort_heeding(array: NDArray[Any]) -> None:
    """Sort in place."""
    if len(array) <= 2 * AT_ONE_GO:
        array.sort()
        return
    half = len(array) // 2
    array.partition(half)
    sort_heeding(array[:half])
    sort_heeding(array[half:])
