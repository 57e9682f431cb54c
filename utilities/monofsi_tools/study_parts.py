"""The tables and plots of the study. Each part returns its Markdown."""

import math
import re
import statistics
import tempfile
from pathlib import Path
from typing import Callable

from matplotlib.ticker import MaxNLocator

from . import paper
from .cases import Case
from .errors import ToolError
from .experiments import FINE_LEVEL, SOLVERS, Experiments, figures
from .store import Measurement, difference
from .style import panels, save
from .tables import markdown, number

Results = dict[str, Measurement]
Printed = dict[str, paper.Figures]


def _table(
    corner: str,
    results: Results,
    printed: Printed,
    describe: Callable[[Measurement], dict[str, float]] = figures,
) -> str:
    """A column for each run, and a note for each that did not go smoothly."""
    columns = {head: describe(result) for head, result in results.items()}

    def cell(head: str, name: str) -> str:
        theirs = printed.get(head, {}).get(name)
        ours = number(columns[head].get(name, math.nan))
        return ours if theirs is None else f"{ours} ({number(theirs)})"

    names = dict.fromkeys(name for column in columns.values() for name in column)
    rows = [[name, *(cell(head, name) for head in columns)] for name in names]
    notes = []
    for name, result in results.items():
        if result.failure:
            notes.append(f"- {name}: no result; {result.failure}")
        elif max(result.rows["substeps"]) > 1:
            notes.append(f"- {name}: some steps had to be divided.")
    parts = [markdown([corner, *results], rows), "\n".join(notes)]
    return "\n\n".join(filter(None, parts))


def _window(results: Results) -> str:
    for result in results.values():
        if not result.failure and not result.run.steady:
            return f" The first step ends at t = {result.rows['time'][0]:g}."
    return ""


def _by_level(printed: Printed, case: Case) -> Printed:
    return {key.replace(case.name, "Level"): row for key, row in printed.items()}


def unknowns(study: Experiments, _: Path) -> str:
    rows, levels = [], range(1, 3 if study.quick else 7)
    for dim, case in {case.dim: case for case in study.cases.values()}.items():
        row = [f"{dim}D"]
        for level in levels:
            if dim == 3 and level == 6:
                row.append("")
                continue
            with tempfile.TemporaryDirectory() as scratch:
                outcome = case.job(level).run(Path(scratch), ["--check"])
            if not (match := re.search(r"(\d+) unknowns", outcome.output)):
                raise ToolError(f"Cannot check {case.name}: {outcome.complaint}")
            row.append(match[1])
        rows.append(row)
    return "## Unknowns\n\n" + markdown(["Level", *map(str, levels)], rows)


def solvers(study: Experiments, folder: Path) -> str:
    text = ["## Direct solver against multigrid", "![](solvers.png)"]
    figure, axes = panels(2, len(study.cases), (3.0, 2.8))
    for case, column in zip(study.cases.values(), axes.T):
        for solver, marker in zip(SOLVERS, "os"):
            results = {
                f"Level {level}": study.solve(case, level, solver)
                for level in study.levels(case, solver)
            }
            if results:
                text += [f"{case.title}, {solver}.{_window(results)}"]
                printed = _by_level(paper.SOLVERS[solver], case)
                text += [_table(case.title, results, printed)]
            points = [point for point in map(figures, results.values()) if point]
            sizes = [point["Unknowns"] for point in points]
            for axis, name in zip(column, (paper.LINEAR_TIME, paper.SOLVER_MEMORY)):
                values = [point[name] for point in points]
                axis.plot(sizes, values, marker=marker, label=solver)
                axis.set(ylabel=name)
                if solver == "multigrid" and len(points) > 1:
                    slope = [values[-1] * size / sizes[-1] / 2 for size in sizes]
                    axis.plot(sizes, slope, "--", color="0.6", label="linear")
                if points:
                    axis.set(xscale="log", yscale="log")
        column[0].set_title(case.title)
        column[0].legend()
        column[1].set_xlabel("Unknowns")
    save(figure, folder / "solvers.png")
    return "\n\n".join(text)


def steps(study: Experiments, folder: Path) -> str:
    case = study.cases["fsi3_2d"]
    levels = study.levels(case, "multigrid")
    if study.fine_steps < study.steps:
        levels = [level for level in levels if level < FINE_LEVEL[case.dim]]
    text = [f"## Iterations in each step of {case.title}", "![](steps.png)"]
    figure, axes = panels(1, max(len(levels), 1), (4.0, 3.0))
    for level, axis in zip(levels, axes[0]):
        result = study.solve(case, level, "multigrid")
        if result.failure:
            text.append(f"Level {level}: no result; {result.failure}")
            continue
        rows, lines = result.rows, []
        for name, column in ("GMRES", "linear"), ("Newton", "newton"):
            counts = rows[column + "_iterations"]
            axis.plot(rows["time"], counts, marker="o", label=name)
            lines.append([name, *map(number, counts)])
        axis.set(title=f"Level {level}", xlabel="Time", ylim=(0, None))
        axis.yaxis.set_major_locator(MaxNLocator(integer=True))
        axis.legend()
        times = [f"{time:g}" for time in rows["time"]]
        text.append(markdown([f"Level {level}, t", *times], lines))
    save(figure, folder / "steps.png")
    return "\n\n".join(text)


def _variants(corner: str, level: int, results: Results, printed: Printed) -> str:
    table = _table(corner, results, printed if level == paper.VARIANT_LEVEL else {})
    return f"FSI3-T-2D on level {level}.{_window(results)}\n\n{table}"


def patches(study: Experiments, _: Path) -> str:
    # A patch lies within one coarse cell. One that is too wide for the variants'
    # level goes to the first that has room, beside the published width.
    widths: dict[int, list[int]] = {study.variant_level: []}
    text = ["## Size of the patches"]
    for width in (2, 4, 8, 16):
        level = max(study.variant_level, width.bit_length())
        if level > study.highest[2]:
            text.append(f"{width**2} cells need --max-level-2d {level}.")
        else:
            widths.setdefault(level, [4] if width > 4 else []).append(width)

    for level, some in widths.items():
        results = {
            str(width**2): study.vary(
                study.cases["fsi3_2d"],
                level,
                f"width{width}",
                {"Fluid patch width": width, "Solid patch width": width},
            )
            for width in some
        }
        text.append(_variants("Cells", level, results, paper.PATCHES))
    return "\n\n".join(text)


def smoothing(study: Experiments, _: Path) -> str:
    case, level = study.cases["fsi3_2d"], study.variant_level
    pairs = [(2, 2), (4, 4)] + [(2, 4), (4, 2), (8, 8)] * (not study.quick)
    results = {
        f"{pre}, {post}": study.vary(
            case,
            level,
            f"sweeps{pre}{post}",
            {"Pre-smoothing steps": pre, "Post-smoothing steps": post},
        )
        for pre, post in sorted(pairs)
    }
    return "## Sweeps\n\n" + _variants("Before, after", level, results, paper.SWEEPS)


def _checked(published: Measurement) -> Callable[[Measurement], dict[str, float]]:
    """A broken preconditioner can pass the stopping tests with a wrong answer."""

    def describe(result: Measurement) -> dict[str, float]:
        if result.failure or published.failure:
            return figures(result)
        gap = difference(published, result)
        return {**figures(result), "Relative difference in results": gap}

    return describe


def shuffle(study: Experiments, _: Path) -> str:
    level, patience = min(3, study.variant_level), 2 if study.quick else 3
    text = [
        "## The row shuffle and ILU(0)",
        f"Level {level}, with ILU(0) in the fluid, and LU or ILU(0) in the solid. A "
        f"run is stopped after {patience} times the published solver's time. Counts "
        "mean nothing where the results differ from that solver's.",
    ]
    for name in ["fsi3_2d"] if study.quick else ["fsi1_2d", "fsi3_2d"]:
        results = {
            f"{solver}, {order}": study.vary(
                study.cases[name],
                level,
                f"{solver}-{order}",
                {"Solid patch solver": solver, "Shuffle rows": switch},
                patience,
            )
            for solver in (["LU"] if study.quick else ["LU", "ILU"])
            for order, switch in (("shuffled", "true"), ("unshuffled", "false"))
        }
        published = study.solve(study.cases[name], level, "multigrid")
        text.append(_table(study.cases[name].title, results, {}, _checked(published)))
    return "\n\n".join(text)


def _estimates(result: Measurement) -> dict[str, float]:
    found = {} if result.failure else result.run.summary.get("condition_numbers", {})
    titles = {"mumps_1": "MUMPS 1", "mumps_2": "MUMPS 2", "one_norm": "1-norm"}
    return {
        f"{title}, {word}": value
        for key, title in titles.items()
        if key in found
        for word, value in (
            ("mean", statistics.fmean(found[key])),
            ("largest", max(found[key])),
        )
    }


def condition(study: Experiments, _: Path) -> str:
    text = ["## Condition numbers", "Over the Newton iterations on the finest level."]
    for case in study.cases.values():
        levels = study.levels(case, "direct")[: 1 if study.quick else None]
        results = {f"Level {n}": study.condition_numbers(case, n) for n in levels}
        printed = _by_level(paper.CONDITION_NUMBERS, case)
        text += [_table(case.title, results, printed, _estimates)] if results else []
    return "\n\n".join(text)


PARTS = {
    part.__name__: part
    for part in (unknowns, solvers, steps, patches, smoothing, shuffle, condition)
}
