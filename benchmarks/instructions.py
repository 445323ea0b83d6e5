"""Instructions for each integer on ARM, with NEON and without, counted under qemu-user.

    OPTIMISE=all bash .ci/arm FOLDER --version
    python -m benchmarks.instructions FOLDER/python

The emulator logs each stretch of code as it translates it, and again each time that it runs it.
The log is held to midset's compiled modules, so Python, NumPy and the C library are not counted.
Counts are exact and repeatable, and say nothing of time.
"""

import argparse
import os
import re
import subprocess
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

import midset
from benchmarks.codec import check
from benchmarks.corpora import Values
from benchmarks.markdown import Row, print_table
from midset._engine.kernel import dispatch

COUNT = 40_000
KERNELS = ("none", "neon")


def sets() -> Iterator[tuple[str, Values]]:
    random = np.random.default_rng(0)
    gaps = {
        "uniform, 1 in 16": random.geometric(1 / 16, COUNT),
        "uniform, 1 in 2": random.geometric(1 / 2, COUNT),
        "clustered": np.ceil(random.lognormal(2, 2, COUNT)),
        "runs": 1 + (random.random(COUNT) < 1 / 8) * random.geometric(1 / 500, COUNT),
    }
    return ((name, np.cumsum(each).astype(np.uint32)) for name, each in gaps.items())


def mark(label: str) -> None:
    """Say in the log whom the next instructions are counted for."""
    if "QEMU_LOG" in os.environ:
        os.write(2, f"\nMARK {label}\n".encode())


def work() -> None:
    """Prints where midset's code is, which under the emulator is the same in every process."""
    for kernel in KERNELS:
        dispatch.use(kernel)
        for name, members in sets():
            mark(f"{name}/Compress/{kernel}")
            data = midset.compress(members)
            mark(f"{name}/Decompress/{kernel}")
            decoded = midset.decompress(data)
            mark("nothing")
            check(name, decoded, members)
    folder = re.escape(str(Path(midset.__file__).parent))
    maps = Path("/proc/self/maps").read_text()
    ranges = re.findall(rf"^(\w+)-(\w+) .* {folder}/.*\.so$", maps, re.MULTILINE)
    print(",".join(f"0x{start}..0x{end}" for start, end in ranges))


def count(log: Iterable[str]) -> Counter[str]:
    counts: Counter[str] = Counter()
    lengths: dict[int, int] = {}  # by the address at which a stretch starts
    label, start = "nothing", None
    for line in log:
        if line.startswith("Trace"):
            counts[label] += lengths[int(line.split("/")[1], 16)]
        elif line.startswith("IN:"):
            start = None
        elif line.startswith("0x"):
            address = int(line.partition(":")[0], 16)
            start = start or address
            lengths[start] = (address - start) // 4 + 1
        elif line.startswith("MARK"):
            label = line[5:-1]
    return counts


def counted(python: str) -> Counter[str]:
    command = [python, "-c", "from benchmarks.instructions import work; work()"]
    plain = {"cwd": Path(__file__).parent.parent, "text": True, "stdout": subprocess.PIPE}
    environment = os.environ | {"PYTHONPATH": "", "PYTHONHASHSEED": "0"}
    ranges = subprocess.run(command, env=environment, check=True, **plain).stdout
    environment |= {"QEMU_LOG": "in_asm,exec,nochain", "QEMU_DFILTER": ranges.strip()}
    with subprocess.Popen(command, env=environment, stderr=subprocess.PIPE, **plain) as child:
        counts = count(child.stderr)
        if child.stdout.read() != ranges:
            raise RuntimeError("the logged run failed, or its code lay elsewhere")
    return counts


def rows(counts: Counter[str]) -> Iterator[Row]:
    for job in ("Decompress", "Compress"):
        for name, _ in sets():
            scalar, neon = (counts[f"{name}/{job}/{kernel}"] / COUNT for kernel in KERNELS)
            yield {"Job": job, "Set": name, "Scalar": scalar, "NEON": neon, "Ratio": neon / scalar}


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.instructions",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("python", type=os.path.abspath, help="the emulated one that .ci/arm makes")
    print_table("Instructions for each integer on ARM", rows(counted(parser.parse_args().python)))


if __name__ == "__main__":
    main()
