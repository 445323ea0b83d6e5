from typing import Any

import numpy as np
from numpy.typing import NDArray

from midset._engine.encoder.sources import Source

def source_of_runs(firsts: NDArray[Any], lasts: NDArray[Any]) -> Source: ...
def runs_of(source: Source) -> tuple[NDArray[np.uint64], NDArray[np.uint64]]: ...
