"""Size against decoding time, one panel to a corpus."""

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
}


def draw(results: list[tuple[Corpus, dict[str, Figures]]], path: Path) -> None:
    long = [(corpus, each) for corpus, each in results if corpus.count >= LONG * len(corpus.sets)]
    shown = long or results
    rows = ceil(len(shown) / COLUMNS)
    figure = Figure(figsize=(10, 1 + 2.5 * rows), layout="constrained")
    first = None
    for index, (corpus, figures) in enumerate(shown, 1):
        axes = figure.add_subplot(rows, min(COLUMNS, len(shown)), index, sharex=first)
        first = first or axes
        draw_panel(axes, corpus.name, figures)
    figure.suptitle("Size against decoding time: lower left is better", fontweight="bold")
    figure.supxlabel("nanoseconds per integer to decompress, from Python", fontsize="medium")
    figure.supylabel("bits per integer", fontsize="medium")
    lines = {line.get_label(): line for axes in figure.axes for line in axes.lines}
    figure.legend(handles=lines.values(), loc="outside right center", frameon=False)
    figure.savefig(path, dpi=130)


def draw_panel(axes: Axes, title: str, figures: dict[str, Figures]) -> None:
    for order, (name, each) in enumerate(figures.items()):
        on_top = 3 + len(figures) - order
        axes.plot(
            each.decompress_ns, each.bits, ls="", ms=8, label=name, zorder=on_top, **STYLES[name]
        )
    axes.set(title=title, xscale="log", ylim=(0, 1.12 * max(f.bits for f in figures.values())))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.grid(color="#E6E6E6")
    axes.spines[["top", "right"]].set_visible(False)
