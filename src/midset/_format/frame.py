"""The frame: what a reader knows before a record begins."""

from dataclasses import dataclass, field

from midset._format.constants import EMBEDDED_SHIFT, SHARED_DEPTHS
from midset._format.models import Model

PLAIN, HEIGHTS, STARTS = range(3)  # the roles of a column


@dataclass(frozen=True)
class Frame:
    slope: int  # 1 for a set; 0 for a sequence, whose values are its heights
    ceiling: int  # no member is larger
    has_universe: bool  # if so, 0 and the ceiling serve as the ends, and neither is stored
    shift: int
    shared: dict[tuple[int, int], Model] = field(default_factory=dict)  # by role and depth

    def model(self, role: int, steps: int) -> Model | None:
        return self.shared.get((role, min(depth_of(steps), SHARED_DEPTHS)))


def frame_of(slope: int, largest: int, universe: int | None, shift: int) -> Frame:
    """A universe of 0 is stored as none: it has no ceiling, and only the empty set is in it."""
    ceiling = universe - 1 if universe else (1 << largest.bit_length()) - 1
    return Frame(slope, ceiling, bool(universe), shift)


def embedded_frame(universe: int, shift: int = EMBEDDED_SHIFT) -> Frame:
    return Frame(1, max(universe - 1, 0), True, shift)


def depth_of(steps: int) -> int:
    """The number of levels that the recursion has."""
    return max(steps - 1, 0).bit_length()
