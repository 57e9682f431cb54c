"""The look that all figures share."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

INK = "#26303b"
COLORS = ["#1f6fb4", "#e4572e", "#2a9d6f", "#8a5cb8", "#d9a213"]

matplotlib.rcParams.update(
    {
        "font.size": 9,
        "text.color": INK,
        "text.parse_math": False,  # A user's label may hold dollar signs.
        "axes.edgecolor": "#8b939c",
        "axes.labelcolor": INK,
        "axes.linewidth": 0.6,
        "axes.prop_cycle": f"cycler(color={COLORS})",
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 10,
        "axes.titleweight": "bold",
        "axes.formatter.limits": (-4, 6),
        "axes.formatter.useoffset": False,
        "grid.color": "#e6e9ec",
        "legend.frameon": False,
        "lines.linewidth": 1.3,
        "lines.markersize": 4,
        "xtick.color": "#5a636d",
        "ytick.color": "#5a636d",
    }
)


def spoken(name: str) -> str:
    return name.replace("_", " ").replace("von mises", "von Mises")


def new_figure(width: float, height: float, layout: str | None = None) -> Any:
    figure = Figure((width, height), dpi=130, layout=layout)
    FigureCanvasAgg(figure)
    return figure


def panels(rows: int, columns: int, size: tuple[float, float]) -> tuple[Any, Any]:
    figure = new_figure(columns * size[0], rows * size[1], "constrained")
    axes = figure.subplots(rows, columns, squeeze=False)
    for axis in axes.flat:
        axis.grid(True)
        axis.set_axisbelow(True)
    return figure, axes


def name_figure(figure: Any, title: str) -> Any:
    figure.suptitle(title, x=0.01, ha="left", weight="bold", size=11)
    return figure


def draw_published(axis: Any, heights: list[float]) -> None:
    for k, height in enumerate(heights):
        label = None if k else "Published"
        axis.axhline(height, color=INK, linestyle=":", linewidth=1, label=label)


def save(figure: Any, path: Path) -> None:
    # Logarithmic axes would label their ticks with formulas.
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                low, high = sorted(axis.get_view_interval())
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter(
                    lambda x, _, dense=high < 10 * low: f"{x:g}"
                    if dense and f"{x:e}"[0] in "25"
                    else ""
                )
    figure.savefig(path)
    print(f"Wrote {path}")
