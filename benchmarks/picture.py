"""Draw a graph's matrix before and after reordering, with the sizes of its files."""

import argparse
import io
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from benchmarks import corpora
from benchmarks.sections.reordering import Csr, is_graph, renumbered, written

CELLS = 400  # along each side, and about a pixel each
SHADE = 85  # four greys keep the file small


def draw(name: str, graph: Csr, path: Path) -> None:
    moved = renumbered(graph, graph=True)
    given, free, whole = (
        f"{8 * len(data) / len(graph[1]):.2f}"
        for data in (written(graph), written(moved), written(graph, reorder=True))
    )
    figure = Figure(figsize=(8.6, 5.3), dpi=100, layout="constrained")
    figure.suptitle(f"{name}: {len(graph[0]) - 1:,} nodes, {len(graph[1]):,} edges", weight="bold")
    before, after = figure.subplots(1, 2)
    draw_matrix(before, graph, f"As given\n{given} bits per edge")
    draw_matrix(after, moved, f"Reordered\n{free} bits per edge, or {whole} with the order")
    drawn = io.BytesIO()
    figure.savefig(drawn, format="png")
    greys = Image.open(drawn).convert("L").point(lambda level: SHADE * round(level / SHADE))
    greys.quantize(4).save(path, optimize=True)


def draw_matrix(axes: Axes, graph: Csr, title: str) -> None:
    offsets, columns = graph
    nodes = len(offsets) - 1
    rows = np.repeat(np.arange(nodes), np.diff(offsets))
    counts, _, _ = np.histogram2d(rows, columns, min(CELLS, nodes), [[0, nodes]] * 2)
    darkest = np.log1p(8 * len(columns) / counts.size)  # the same for both matrices
    axes.imshow(np.log1p(counts), "Greys", vmin=0, vmax=darkest, interpolation="nearest")
    axes.set(title=title, xticks=[], yticks=[])


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.picture", description=__doc__)
    parser.add_argument("folder", type=Path, help="of .docs files")
    parser.add_argument("corpus", help="the name of one that has a set for each id")
    parser.add_argument("picture", type=Path, help="the PNG file to write")
    options = parser.parse_args(argv)
    try:
        graphs = {each.name: each for each in corpora.load(options.folder, 0) if is_graph(each)}
        if options.corpus not in graphs:
            raise ValueError(f"there is no graph {options.corpus} in {options.folder}")
        draw(options.corpus, graphs[options.corpus].csr(), options.picture)
    except (OSError, ValueError) as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
