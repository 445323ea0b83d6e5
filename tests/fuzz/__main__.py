"""python -m fuzz CORPUS [libFuzzer's options]. An empty corpus is filled with seeds.

A finding is saved as it was before `repaired`. Add `repaired(finding).hex()` to FINDINGS in
tests/damage/test_forged.py.
"""

import sys
from pathlib import Path

import atheris

# The compiled modules count their own edges. Counting in the Python engine would be too slow.
with atheris.instrument_imports(include=["midset._collection", "midset._files"]):
    from fuzz.checks import check
    from fuzz.file_checks import file_seeds
    from fuzz.forging import repaired
    from fuzz.seeds import LONGEST, seeds
    from fuzz.vector_checks import vector_seeds

corpus = Path(sys.argv[1])
if not any(corpus.iterdir()):
    for number, data in enumerate(seeds() + file_seeds() + vector_seeds()):
        (corpus / f"seed-{number}").write_bytes(data)
check(b"")  # loads every kernel, before libFuzzer counts the edges
options = [
    f"-max_len={LONGEST}",
    "-timeout=20",
    "-malloc_limit_mb=256",
    "-entropic_scale_per_exec_time=1",  # prefer the inputs that are quick to check
    "-print_final_stats=1",
]

# A custom mutator would be the natural place for the repair, but a preloaded libFuzzer ignores it.
atheris.Setup([sys.argv[0], *options, *sys.argv[1:]], lambda data: check(repaired(data)))
atheris.Fuzz()
