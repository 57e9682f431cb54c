"""The table and the plot of one ladder."""

import math
from typing import Any

from matplotlib.ticker import MaxNLocator

from .cycles import PHASES, Cycle, Series, cycle_near, series_of
from .errors import ToolError
from .ladders import TARGETS, TITLES, Ladder, Rung, finest
from .refinement import errors, figures, limit
from .results import Run
from .style import INK, draw_published, name_figure, panels
from .tables import markdown, number

Runs = dict[Rung, Run]


def _histories(ladder: Ladder, runs: Runs) -> dict[str, dict[Rung, float]]:
    found = {rung: figures(run, ladder) for rung, run in runs.items()}
    names = found[ladder.rungs[0]]
    return {name: {rung: found[rung][name] for rung in runs} for name in names}


def _against_published(ladder: Ladder, name: str, ours: float) -> list[str]:
    published = ladder.published[name]
    if math.isnan(ours):
        return [number(published, 7), "not settled"]

    # The mean of a swing about zero counts against the amplitude.
    swing = ladder.published.get(name.replace("mean", "amplitude"), 0)
    gap = (ours - published) / max(published, swing, key=abs)
    missed = f", misses {TARGETS[name]:.1%}" if abs(gap) > TARGETS.get(name, 1) else ""
    return [number(published, 7), f"{gap:+.2%}{missed}"]


def table(ladder: Ladder, runs: Runs) -> str:
    steady = not ladder.rungs[0].step
    header = [ladder.name, *map(str, runs)]
    header += ["Limit"] if steady else ["Error in space", "Error in time"]
    header += ["Published", "Difference"] if ladder.published else []

    digits = 6 if steady else 4
    rows = [["unknowns", *(str(run.summary["unknowns"]) for run in runs.values())]]
    if not steady:
        rows.append(["end", *(f"{run.summary['time']:g}" for run in runs.values())])
    for name, history in _histories(ladder, runs).items():
        values = list(history.values())
        row = [name, *(number(value, digits) for value in values)]
        if steady:
            row.append(number(limit(values), digits))
        else:
            row += [number(error, 2) for error in errors(history)]
        if ladder.published:
            row += _against_published(ladder, name, history[finest(runs)])
        rows.append(row)
    return markdown(header, [row + [""] * (len(header) - len(row)) for row in rows])


def _last_cycles(ladder: Ladder, runs: Runs) -> dict[Rung, Cycle]:
    cycles = {
        rung: cycle_near(series_of(run), ladder.clock, run.summary["time"])
        for rung, run in runs.items()
    }
    return {rung: cycle for rung, cycle in cycles.items() if cycle}


def _their_cycle(ladder: Ladder, series: Series, ours: Cycle) -> Cycle:
    if not (cycle := cycle_near(series, ladder.clock, ours.start)):
        raise ToolError(f"The series for {ladder.name} holds no whole period.")
    return cycle


def series_table(ladder: Ladder, runs: Runs, series: Series) -> str:
    ours = _last_cycles(ladder, runs)
    theirs = {rung: _their_cycle(ladder, series, ours[rung]) for rung in ours}
    rows = [
        [name, *(f"{ours[r].distance(theirs[r], name):.1%}" for r in ours), ""]
        for name in ladder.quantities
    ]
    if "drag" in ladder.quantities:
        cycles = [*ours.values(), *[*theirs.values()][-1:]]
        means = (number(cycle.values["drag"].mean(), 4) for cycle in cycles)
        rows.append(["drag, averaged in time", *means])
    return markdown(["Distance from the series", *map(str, ours), "Series"], rows)


def plot(ladder: Ladder, runs: Runs, series: Series | None) -> Any:
    """A period, the whole history, or the steady values over the levels."""
    n_panels = len(ladder.quantities)
    figure, (axes,) = panels(1, n_panels, (12 / n_panels, 2.9))
    cycles = _last_cycles(ladder, runs) if ladder.clock else {}
    published = ladder.published
    for name, axis in zip(ladder.quantities, axes):
        axis.set_title(TITLES[name])
        if ladder.clock:
            for rung, cycle in cycles.items():
                axis.plot(PHASES, cycle.values[name], label=str(rung))
            if series and cycles:
                theirs = _their_cycle(ladder, series, cycle).values[name]
                axis.plot(PHASES, theirs, "--", color=INK, label="Featflow")
            if published:
                mean, swing = published[f"{name} mean"], published[f"{name} amplitude"]
                draw_published(axis, [mean - swing, mean + swing])
            axis.set_xlabel("Share of the last period")
        elif ladder.rungs[0].step:
            for rung, run in runs.items():
                history = series_of(run)
                axis.plot(history["time"], history[name], label=str(rung))
            axis.set_xlabel("Time")
        else:
            values = _histories(ladder, runs)[name]
            axis.plot([r.level for r in values], [*values.values()], "o-", label="Ours")
            draw_published(axis, [published[name]] if published else [])
            axis.xaxis.set_major_locator(MaxNLocator(integer=True))
            axis.set_xlabel("Level")

    # The legend stands beside the title, above the panels.
    name_figure(figure, f"prm/{ladder.file}.prm")
    entries = axes[0].get_legend_handles_labels()
    figure.legend(*entries, loc="upper right", ncol=6, columnspacing=1)
    return figure
