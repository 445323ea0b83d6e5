"""Size against time, one panel to a corpus or a bit vector."""

from math import ceil
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

from benchmarks.corpora import Corpus
from benchmarks.measure import Figures

COLUMNS = 3
LONG = 1000  # members in a mean set; below that, the time is mostly that of calling from Python

# Okabe and Ito's colours, and shapes too, so that the picture survives colour blindness.
STYLES = {
    "midset, AVX-512": {"marker": "o", "color": "#D55E00"},
    "midset, AVX2": {"marker": "o", "color": "#D55E00", "markerfacecolor": "#F0B68A"},
    "midset, NEON": {"marker": "o", "color": "#D55E00"},
    "midset, scalar": {"marker": "o", "color": "#D55E00", "markerfacecolor": "white"},
    "pcodec": {"marker": "s", "color": "#0072B2"},
    "pyroaring": {"marker": "^", "color": "#009E73"},
    "ppef": {"marker": "v", "color": "#CC79A7"},
    "pyfastpfor": {"marker": "D", "color": "#56B4E9"},
    "varint gaps + zstd": {"marker": "P", "color": "#555555"},
    "BitVector": {"marker": "o", "color": "#D55E00"},
    "MidSet": {"marker": "o", "color": "#D55E00", "markerfacecolor": "white"},
    "rrr_vector<63>": {"marker": "s", "color": "#0072B2"},
    "rrr_vector<127>": {"marker": "D", "color": "#56B4E9"},
    "hyb_vector": {"marker": "^", "color": "#009E73"},
    "sd_vector": {"marker": "v", "color": "#CC79A7"},
}

Points = dict[str, tuple[float, float]]  # a time and a size, by name


def draw(results: list[tuple[Corpus, dict[str, Figures]]], path: Path) -> None:
    long = [(corpus, each) for corpus, each in results if corpus.count >= LONG * len(corpus.sets)]
    panels = {
        corpus.name: {name: (each.decompress_ns, each.bits) for name, each in figures.items()}
        for corpus, figures in long or results
    }
    labels = "nanoseconds per integer to decompress, from Python", "bits per integer"
    draw_panels(panels, "decoding time", labels).savefig(path, dpi=130)


def draw_vectors(results: dict[str, tuple[dict[str, float], dict[str, float]]], path: Path) -> None:
    """Each vector comes with the bits and the nanoseconds of each structure."""
    panels = {
        name: {kind: (ns[kind], bits[kind]) for kind in bits if kind in ns}
        for name, (bits, ns) in results.items()
    }
    labels = "nanoseconds for a dependent random rank", "bits for each one"
    draw_panels(panels, "the time of rank", labels).savefig(path, dpi=130)


def draw_panels(panels: dict[str, Points], against: str, labels: tuple[str, str]) -> Figure:
    rows = ceil(len(panels) / COLUMNS)
    figure = Figure(figsize=(10, 1 + 2.5 * rows), layout="constrained")
    first = None
    for index, (title, points) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, min(COLUMNS, len(panels)), index, sharex=first)
        first = first or axes
        draw_panel(axes, title, points)
    figure.suptitle(f"Size against {against}: lower left is better", fontweight="bold")
    figure.supxlabel(labels[0], fontsize="medium")
    figure.supylabel(labels[1], fontsize="medium")
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    figure.legend(handles=lines.values(), loc="outside right center", frameon=False)
    return figure


def draw_panel(axes: Axes, title: str, points: Points) -> None:
    for order, (name, (time, bits)) in enumerate(points.items()):
        on_top = 3 + len(points) - order
        axes.plot(time, bits, ls="", ms=8, label=name, zorder=on_top, **STYLES[name])
    largest = max((bits for _, bits in points.values()), default=1)
    axes.set(title=title, xscale="log", ylim=(0, 1.12 * largest))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(color="#E6E6E6")
    axes.spines[["top", "right"]].set_visible(False)
