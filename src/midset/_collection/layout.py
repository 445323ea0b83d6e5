"""What lets the Python coder's envelope, catalogue and index run at the compiled engine's speed."""

from midset._coder.collection.toolkit import Toolkit
from midset._engine.kernel.dispatch import crc32c
from midset._format.constants import MAX_MEMBERS
from midset._sets.embedding import read_set, write_set

COMPILED = Toolkit(
    crc32c,
    lambda reader, count, universe: read_set(reader, count, universe, MAX_MEMBERS),
    write_set,
)
