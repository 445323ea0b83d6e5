import numpy as np
from numpy.typing import NDArray

from midset._codec.streams import BitWriter
from midset._coder.keys.tables import Tables
from midset._engine.keys.reading import Codebook

def write_tables(writer: BitWriter, tables: Tables) -> None: ...
def count_events(keys: list[str]) -> tuple[NDArray[np.int64], NDArray[np.int64]]: ...
def write_blocks(writer: BitWriter, keys: list[str], book: Codebook) -> list[int]: ...
