"""The look that all figures share."""

from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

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


def _crowded_labels(axis: Any) -> list[Any]:
    """The tick labels that come too near to another. Of two such labels, the earlier
    one is not listed, and major labels come before minor ones."""
    low, high = sorted(axis.get_view_interval())
    margin = 1e-9 * (high - low)  # A tick at the very end is drawn despite rounding.
    along = "xy".index(axis.axis_name)
    renderer = axis.figure.canvas.get_renderer()
    boxes: list[Any] = []
    crowded = []
    for label in [*axis.get_majorticklabels(), *axis.get_minorticklabels()]:
        if (
            label.get_text()
            and low - margin <= label.get_position()[along] <= high + margin
        ):
            # Two numbers side by side read as one, unless most of an em parts them.
            gap = renderer.points_to_pixels(label.get_size()) * (0.8, 0.1)[along]
            box = label.get_window_extent(renderer).padded(gap / 2)
            if box.count_overlaps(boxes):
                crowded.append(label)
            else:
                boxes.append(box)
    return crowded


def separate_tick_labels(figure: Any) -> None:
    """Thins out the ticks until no labels overprint. Matplotlib chooses the number of
    ticks as if each label had about four characters, which 0.0025 or 1000.01 exceed."""
    all_axes = [axes for axes in figure.axes if axes.axison]
    every_axis = [axis for axes in all_axes for axis in (axes.xaxis, axes.yaxis)]

    # The labels of one axis take room from the others, so the figure is laid out anew
    # after each change.
    n_intervals: dict[Any, int] = {}
    is_changed = True
    while is_changed:
        if layout := figure.get_layout_engine():
            layout.execute(figure)
        is_changed = False
        for axis in every_axis:
            locator = axis.get_major_locator()
            fewer = n_intervals.get(axis, len(axis.get_majorticklocs()) - 1) - 1
            if isinstance(locator, MaxNLocator) and fewer > 0 and _crowded_labels(axis):
                locator.set_params(nbins=fewer)
                n_intervals[axis], is_changed = fewer, True

    # What remains is on logarithmic axes, or on axes too short for two labels.
    for axis in every_axis:
        for label in _crowded_labels(axis):
            label.set_visible(False)


def _lift_crowded_titles(figure: Any) -> None:
    """A legend above a panel is in line with the title, unless that is too long."""
    renderer = figure.canvas.get_renderer()
    for axes in figure.axes:
        if (legend := axes.get_legend()) and (text := axes.get_title("left")):
            title = axes.set_title(text, loc="left")
            box = legend.get_window_extent(renderer)
            if title.get_window_extent(renderer).overlaps(box):
                points_above_panel = (box.y1 - axes.bbox.y1) * 72 / figure.dpi
                axes.set_title(text, loc="left", pad=points_above_panel + 5)


def save(figure: Any, path: Path) -> None:
    # Logarithmic axes would label their ticks with formulas.
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                low, high = sorted(axis.get_view_interval())
                axis.set_major_formatter("{x:g}")
                axis.set_minor_formatter(
                    lambda x, _, dense=high < 10 * low: (
                        f"{x:g}" if dense and f"{x:e}"[0] in "25" else ""
                    )
                )
    separate_tick_labels(figure)
    _lift_crowded_titles(figure)
    figure.savefig(path)
    print(f"Wrote {path}")
