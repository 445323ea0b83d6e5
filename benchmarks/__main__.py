"""Measure midset beside other libraries, and print Markdown tables."""

import argparse
import pkgutil
import platform
import re
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from benchmarks import builds, corpora, peers, sections
from benchmarks.run import Run
from benchmarks.sections import speed, vectors
from midset._engine.kernel import dispatch

SECTIONS = {
    module.name: import_module(f"benchmarks.sections.{module.name}")
    for module in pkgutil.iter_modules(sections.__path__)
}
HEAVY = [name for name, module in SECTIONS.items() if getattr(module, "HEAVY", False)]
USUAL = [name for name in SECTIONS if name not in HEAVY]


def make_parser() -> argparse.ArgumentParser:
    summaries = "\n".join(f"  {name:12} {module.__doc__}" for name, module in SECTIONS.items())
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks",
        description=__doc__,
        epilog=f"sections ({', '.join(HEAVY)} run only when named):\n{summaries}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("folder", nargs="?", type=Path, help="of .docs files; without it, corpora are generated")
    add("--only", nargs="+", choices=SECTIONS, default=USUAL, metavar="SECTION", help="see below")
    add("--corpus", nargs="+", metavar="NAME", help="measure on these corpora alone")
    add("--graphs", type=Path, metavar="FOLDER", help="of corpora in WebGraph's format, to time it")
    add("--beside", type=Path, metavar="BUILD", help="another midset's folder or interpreter")
    add("--plot", type=Path, metavar="FILE", help="draw size against time, from speed or vectors")
    add("--repeats", type=int, default=5, metavar="N", help="take the best of N (default: 5)")
    add("--scale", type=float, default=1, metavar="X", help="shrink generated data, 0 < X <= 1")
    return parser


def check_options(options: argparse.Namespace) -> None:
    """Refuse now what would otherwise fail after minutes of measuring."""
    if options.repeats < 1 or not 0 < options.scale <= 1:
        raise ValueError("--repeats must be at least 1, and --scale above 0 and at most 1")
    if options.graphs and not (options.graphs.is_dir() and find_spec("webgraph")):
        raise ValueError("--graphs needs a folder, and webgraph: pip install '.[bench]'")
    if options.beside and "builds" not in options.only:
        raise ValueError("--beside needs the builds section: add --only builds")
    if options.beside:
        builds.locate(options.beside)
    if options.plot and not {"speed", "vectors"} & set(options.only):
        raise ValueError("--plot needs the speed section or the vectors section")
    if options.plot and not find_spec("matplotlib"):
        raise ValueError("--plot needs matplotlib: pip install '.[bench]'")
    if options.plot and not options.plot.parent.is_dir():
        raise ValueError(f"there is no folder {options.plot.parent} for the plot")


def chosen_corpora(options: argparse.Namespace) -> list[corpora.Corpus]:
    known = {corpus.name: corpus for corpus in corpora.load(options.folder, options.scale)}
    for name in options.corpus or ():
        if name not in known:
            raise ValueError(f"there is no corpus {name}; choose from {', '.join(known)}")
    return [known[name] for name in options.corpus or known]


def processor() -> str:
    info = Path("/proc/cpuinfo")
    found = info.exists() and re.search(r"model name\s*: (.*)", info.read_text())
    return found[1] if found else platform.processor() or platform.machine()


def print_conditions(run: Run, missing: list[str]) -> None:
    packages = ["numpy", *(peers.PACKAGES[peer] for peer in run.peers)]
    print(
        f"{processor()}, {platform.system()}, Python {platform.python_version()}, "
        f"{', '.join(f'{package} {version(package)}' for package in packages)}. "
        f"Instruction set: {dispatch.name()}. Times are the best of {run.repeats}.\n"
    )
    if missing:
        print(f"Skipped, as not installed: {', '.join(missing)}.\n")


def main(argv: list[str] | None = None) -> None:
    parser = make_parser()
    options = parser.parse_args(argv)
    installed, missing = peers.load()
    try:
        check_options(options)
        chosen = chosen_corpora(options)
        run = Run(chosen, installed, options.repeats, options.scale, options.graphs, options.beside)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    print_conditions(run, missing)
    for name in options.only:
        if name == "speed":
            speed.report(run, options.plot)
        elif name == "vectors":
            vectors.report(run, None if "speed" in options.only else options.plot)
        else:
            SECTIONS[name].report(run)


if __name__ == "__main__":
    main()
