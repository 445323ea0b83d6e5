"""What the writer decides by rule and not by trial. No reader needs any of it."""

from midset._coder.bitvector.passage import Grid, Passage
from midset._coder.rules import code_of
from midset._format import bitvector as numbers
from midset._format.bitvector import LONGEST_LEAF


def wants_directory(passage: Passage) -> bool:
    """Its span is then too long for raw bits, so that no size of it can be mistaken for those."""
    return len(passage.marks) > numbers.MOST_MARKS and passage.span > LONGEST_LEAF


def grid_for(passage: Passage) -> Grid:
    """Cells of some hundreds of runs, but longer where most of those would have none.

    They reach one cell beyond the marks, so that the two outer stretches hold little.
    """
    marks = passage.marks
    low, high = marks[numbers.STRAY_MARKS], marks[-1 - numbers.STRAY_MARKS]
    wanted = (high - low) // len(marks) * numbers.MARKS_PER_STRETCH
    shift = max(wanted, LONGEST_LEAF - 1).bit_length()
    while (high - low) >> shift >= numbers.STRETCHES_PER_MARKED * len({x >> shift for x in marks}):
        shift += 1
    last = min((high >> shift) + 1, (passage.span - 1) >> shift)
    return Grid(shift, max((low >> shift) - 1, 0), last)


def left_span(passage: Passage) -> int:
    """A split is in the middle, unless one run at either end is nearly all that there is."""
    span, first, last = passage.span, passage.runs[0][1], passage.runs[-1][1]
    if first > span - span // 8:
        return first
    return span - last if last > span - span // 8 else span // 2


def prefers_raw(span: int, best_size: int) -> bool:
    """This always holds where the two are equal, since a reader takes that size for raw bits."""
    return best_size >= span - span // numbers.RAW_UNLESS_SAVED


def scale_for(lengths: list[int]) -> int:
    """The better of two scales near the mean width."""

    def cost(scale: int) -> int:
        widths = [(length - 1 + (1 << scale)).bit_length() for length in lengths]
        return code_of(1).length(scale, 63) + sum(2 * width - 1 - scale for width in widths)

    mean = sum((length - 1).bit_length() for length in lengths) // max(len(lengths), 1)
    return min(max(mean - 1, 0), max(mean, 1), key=cost)
