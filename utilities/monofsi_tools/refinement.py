"""Runs the rungs of a ladder, and estimates the error that the finest has left."""

import math

from .errors import ToolError
from .ladders import QUANTITIES, Ladder, Rung, finest
from .program import Job, shipped_job
from .results import Run
from .store import Store

Figures = dict[str, float]

# A run that has not settled goes on, up to so many times its planned length.
PATIENCE = 3


def _waves(run: Run, ladder: Ladder) -> dict[str, Figures]:
    """Those of the ladder's quantities that have settled."""
    periodic = run.summary["periodic"]
    columns = {name: QUANTITIES[name][0] for name in ladder.quantities}
    return {name: periodic[key] for name, key in columns.items() if key in periodic}


def figures(run: Run, ladder: Ladder) -> Figures:
    """NaN stands for what has not settled."""
    result, waves = {}, _waves(run, ladder)
    for name in ladder.quantities:
        column, factor = QUANTITIES[name]
        if not ladder.clock:
            result[name] = factor * run.summary["values"][column]
            continue
        for part in ("mean", "amplitude"):
            result[f"{name} {part}"] = factor * waves.get(name, {}).get(part, math.nan)
    if ladder.clock:
        result["frequency"] = waves.get(ladder.clock, {}).get("frequency", math.nan)
    return result


def _name(ladder: Ladder, rung: Rung) -> str:
    return f"{ladder.name}-level{rung.level}" + f"-step{rung.step:g}" * bool(rung.step)


def _settle(store: Store, ladder: Ladder, name: str, job: Job, start: Run) -> Run:
    frequency = figures(start, ladder)["frequency"]
    if math.isnan(frequency):
        raise ToolError(f"The run in {start.path} has not settled.")
    for periods in range(ladder.periods, PATIENCE * ladder.periods + 1):
        # In tenths, which every step divides.
        end = math.ceil(10 * (start.summary["time"] + periods / frequency)) / 10
        run = store.reach(name, job.starting_from(start.path), end)
        if len(_waves(run, ladder)) == len(ladder.quantities):
            break
    return run


def climb(store: Store, ladder: Ladder, ranks: int) -> dict[Rung, Run]:
    runs: dict[Rung, Run] = {}
    for rung in ladder.rungs:
        name, job = _name(ladder, rung), shipped_job([ladder.file], *rung, ranks)
        earlier = [run for r, run in runs.items() if r.level <= rung.level]
        if earlier and ladder.periods:
            runs[rung] = _settle(store, ladder, name, job, earlier[-1])
        elif end := ladder.later_ends.get(rung):
            runs[rung] = store.reach(name, job.starting_from(earlier[-1].path), end)
        else:
            runs[rung] = store.reach(name, job)
    return runs


def limit(values: list[float]) -> float:
    """Aitken's extrapolation from the last three, or NaN unless the last change
    continues the one before, and shrinks at an order between 1/2 and 5."""
    if len(values) < 3:
        return math.nan
    earlier, later = values[-2] - values[-3], values[-1] - values[-2]
    if not earlier or not 2**-5 < later / earlier < 2**-0.5:
        return math.nan
    return values[-1] + later**2 / (earlier - later)


def errors(values: dict[Rung, float]) -> tuple[float, float]:
    """The finest rung's error in space and in time, or NaN where no rungs show it.

    Both take the method for one of first order, which is the safe side: the error
    is the change that the last halving made, or twice that of the next.
    """
    level, step = finest(values)

    def change(a: tuple[int, float], b: tuple[int, float]) -> float:
        return abs(values.get(Rung(*a), math.nan) - values.get(Rung(*b), math.nan))

    def first(estimates: list[float]) -> float:
        return next((e for e in estimates if not math.isnan(e)), math.nan)

    # The steps may be compared on a coarser level, where they cost less.
    levels = range(level, 0, -1)
    in_time = [2 * change((n, step), (n, step / 2)) for n in levels]
    in_time += [change((n, step), (n, 2 * step)) for n in levels]
    in_space = [change((level, step), (n, step)) for n in levels[1:]]
    return first(in_space), first(in_time)
