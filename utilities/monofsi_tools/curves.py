"""Plots of monitored values, of the solver's work, and of sampled lines."""

import math
import re
from collections import defaultdict
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from matplotlib.ticker import MaxNLocator

from .cycles import Series, series_of
from .ladders import LADDERS, QUANTITIES, TITLES
from .results import Columns, Run, read_columns, read_text, split_name
from .style import INK, draw_published, name_figure, new_figure, panels, spoken


def _by_quantity(columns: Columns) -> dict[str, Columns]:
    """Gathers the components of each vector."""
    groups: dict[str, Columns] = defaultdict(dict)
    for name, column in columns.items():
        label, quantity, component = split_name(name)
        title = f"{label}: " * bool(label) + spoken(quantity)
        groups[title][component] = column
    return groups


def _draw(x: list[float], label: str, groups: dict[str, Columns]) -> Any:
    across = 2 if len(groups) == 4 else min(len(groups), 3)
    figure, axes = panels(math.ceil(len(groups) / across), across, (4.0, 2.5))
    for axis, (title, curves) in zip(axes.flat, groups.items()):
        for name, values in curves.items():
            axis.plot(x, values, label=name, marker="o" if len(x) < 30 else None)
        axis.set(title=title, xlabel=label)
        if len(curves) > 1:
            axis.legend(ncol=3, loc="lower right", bbox_to_anchor=(1, 0.96))
    for axis in axes.flat[len(groups) :]:
        axis.remove()
    return figure


def _list_values(run: Run) -> Any:
    groups = _by_quantity(run.monitored)
    figure = new_figure(7.5, 0.3 * len(groups) + 0.75)
    axis = figure.add_axes((0.03, 0.03, 0.94, 0.94), ylim=(len(groups) + 1, -1))
    axis.set_axis_off()
    axis.text(0, 0, f"{run.case}: steady state", weight="bold", size=10, va="center")
    for row, (title, values) in enumerate(groups.items(), 1):
        axis.axhline(row - 0.5, color="#e6e9ec", linewidth=0.8)
        axis.text(0, row, title, va="center")
        for k, (component, column) in enumerate(values.items()):
            text = f"{component} = " * bool(component) + f"{column[-1]:.7g}"
            axis.text(0.33 + 0.23 * k, row, text, va="center")
    return figure


def draw_monitors(run: Run) -> Any:
    if run.steady:
        return _list_values(run)
    figure = _draw(run.columns["time"], "time", _by_quantity(run.monitored))
    return name_figure(figure, run.case)


def draw_benchmark(run: Run, series: Series | None) -> Any:
    """A benchmark's values beside the published ones. None for any other case."""
    ladder = LADDERS.get(run.case)
    ours = series_of(run)
    names = [n for n in (ladder.quantities if ladder else QUANTITIES) if n in ours]
    published = ladder.published if ladder else {}
    if not names or not (published or series):
        return None

    figure, axes = panels(math.ceil(len(names) / 2), min(len(names), 2), (5.5, 2.5))
    for name, axis in zip(names, axes.flat):
        marker = "o" if run.steady else None
        axis.plot(ours["time"], ours[name], marker=marker, label="This run")
        axis.set(title=TITLES[name], xlabel="" if run.steady else "time [s]")
        if series:
            axis.plot(series["time"], series[name], "--", color=INK, label="Featflow")
        if name in published:
            draw_published(axis, [published[name]])
            axis.set_xticks([])
        elif (mean := published.get(f"{name} mean")) is not None:
            swing = published[f"{name} amplitude"]
            draw_published(axis, [mean - swing, mean + swing])
    entries = axes.flat[0].get_legend_handles_labels()
    figure.legend(*entries, loc="upper right", ncol=3)
    return name_figure(figure, f"{run.case} and its benchmark")


def _draw_newton(run: Run) -> Any:
    """A steady solve has one row of statistics, but its log has each iteration."""
    pattern = r"(?m)^ +(\d+) +\d+ +(\d\.\d+e[-+]\d+)(?: +(\d+))?"
    rows = re.findall(pattern, read_text(run.path / "log.txt"))
    figure, ((errors, counts),) = panels(1, 2, (4.5, 3.0))
    for level in dict.fromkeys(row[0] for row in rows):
        steps = [k for k, row in enumerate(rows) if row[0] == level]
        sizes = [float(rows[k][1]) or math.nan for k in steps]
        (line,) = errors.plot(steps, sizes, marker="o", label=f"level {level}")
        counts.bar(steps, [int(rows[k][2] or 0) for k in steps], color=line.get_color())
    if any(float(row[1]) for row in rows):
        errors.set_yscale("log")
        errors.legend()
    errors.set_title("Estimated relative error")
    counts.set_title("GMRES iterations")
    counts.yaxis.set_major_locator(MaxNLocator(integer=True))
    for axis in (errors, counts):
        axis.set_xlabel("Newton iteration, over all levels")
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


def draw_solver(run: Run) -> Any:
    columns = run.columns
    if run.steady or not columns.get("time"):
        return name_figure(_draw_newton(run), f"{run.case}: the solver")
    groups = {
        "Iterations": {
            "GMRES": columns["linear_iterations"],
            "Newton": columns["newton_iterations"],
        },
        "Per step": {
            "Jacobians": columns["jacobians"],
            "substeps": columns["substeps"],
        },
        "Convergence rate": {"": columns["convergence_rate"]},
        "Least mesh Jacobian": {"": columns["least_mesh_jacobian"]},
    }
    figure = _draw(columns["time"], "time", groups)
    for axis in figure.axes[:2]:
        axis.yaxis.set_major_locator(MaxNLocator(integer=True))
    for axis in figure.axes[:3]:
        axis.set_ylim(bottom=0)
    return name_figure(figure, f"{run.case}: the solver")


def draw_line(case: str, label: str, file: Path) -> Any:
    columns = read_columns(file)
    distance, solid = columns.pop("distance"), columns.pop("solid")
    values = {k: v for k, v in columns.items() if k not in ("x", "y", "z")}
    figure = _draw(distance, "distance", _by_quantity(values))
    for axis in figure.axes:
        axis.set_ylim(axis.get_ylim())
        across = axis.get_xaxis_transform()
        axis.fill_between(distance, 0, 1, where=solid, color="0.9", transform=across)
    shading = ", with the solid shaded" * any(solid)
    return name_figure(figure, f"{case}: line {unquote(label)}{shading}")


def draw_refinement(run: Run) -> Any:
    """A goal and its estimated error over the cycles, or None if there was none."""
    record = run.summary.get("refinement", {})
    cycles = [c for c in record.get("cycles", []) if c["error_estimate"] is not None]
    if not cycles:
        return None
    unknowns, values, errors = (
        [cycle[key] for cycle in cycles]
        for key in ("unknowns", "value", "error_estimate")
    )
    figure, axes = panels(1, 2, (4.5, 3.2))
    left, right = axes.flat
    left.semilogx(unknowns, values, marker="o", label="computed")
    corrected = [value + error for value, error in zip(values, errors)]
    left.semilogx(unknowns, corrected, marker="o", label="with its estimated error")
    left.set(title=record["goal"], xlabel="unknowns")
    left.legend()
    right.plot(unknowns, [abs(error) for error in errors], marker="o")
    right.set(title="size of the estimated error", xlabel="unknowns", xscale="log")
    if any(errors):
        right.set_yscale("log")
    return name_figure(figure, f"{run.case}: refinement for a goal")
