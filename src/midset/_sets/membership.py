"""Tests array after array of values for the members of one set."""

import numpy as np
from numpy.typing import NDArray

from midset._sets.set import MidSet
from midset._sets.values import Unsigned

_LONGEST_MASK = 1 << 27
_MASK_PER_TEST = 64  # making so many items of a mask takes less than one test without it


class MemberTest:
    """It makes a mask, which is by far the quickest, once there has been work enough for one."""

    def __init__(self, members: MidSet) -> None:
        self._members, self._end, self._tests = members, members[-1] + 1 if members else 0, 0
        self._mask: NDArray[np.bool_] | None = None

    def __call__(self, values: Unsigned) -> NDArray[np.bool_]:
        self._tests += len(values)
        if self._mask is None and self._end <= min(_MASK_PER_TEST * self._tests, _LONGEST_MASK):
            self._mask = self._members.to_mask(self._end + 1)
        if self._mask is None:
            return self._members.contains_many(values)
        return self._mask[np.minimum(values, values.dtype.type(self._end))]
