"""The command that refines the benchmarks and sets them beside published values."""

import argparse
from dataclasses import replace
from pathlib import Path

from .cycles import read_featflow
from .document import write_parts
from .errors import ToolError
from .ladders import LADDERS
from .refinement import climb
from .store import Store
from .style import save
from .validation_report import plot, series_table, table

PREAMBLE = """# The benchmarks under refinement

Displacements are in mm, and forces in N. A column's head gives level and time step.

| Figure | Meaning |
| --- | --- |
| Limit | Aitken's extrapolation; none unless the changes shrink steadily |
| Error | Of the finest run, from the change under refinement, as if of first order |
| Difference | Of the finest run from the published value |
| Distance | Root mean square over a period, as a share of the amplitude |
"""

WITH_SERIES = ("csm3", "fsi2", "fsi3")


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description="Refines the benchmarks in space and time, and writes tables and "
        "plots to validation.md. Runs are kept: give the same command again to "
        "continue."
    )
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help="out of: " + ", ".join(LADDERS))
    add("--output", type=Path, default=Path("output/validation"), metavar="DIR")
    add("--max-level", type=int, metavar="N", help="leave out the runs above it")
    add("-np", type=int, default=1, metavar="N", help="ranks")
    add(
        "--series",
        action="append",
        default=[],
        metavar="CASE=FILE",
        help="the Featflow group's .point file, for one of " + ", ".join(WITH_SERIES),
    )
    options = parser.parse_args()
    if unknown := set(options.cases) - set(LADDERS):
        parser.error(f"{min(unknown)} is no case; choose from {', '.join(LADDERS)}")
    if options.np < 1:
        parser.error("-np must be at least 1")
    for given in options.series:
        if "=" not in given or given.partition("=")[0] not in WITH_SERIES:
            parser.error(f"--series needs CASE=FILE, for {', '.join(WITH_SERIES)}")
    return options


def main() -> int:
    options = _parse()
    store = Store(options.output / "runs")
    pairs = (given.split("=", 1) for given in options.series)
    series = {name: read_featflow(Path(file)) for name, file in pairs}

    def compute(name: str) -> str:
        ladder = LADDERS[name]
        if options.max_level is not None:
            rungs = tuple(r for r in ladder.rungs if r.level <= options.max_level)
            if not rungs:
                raise ToolError(f"It begins on level {ladder.rungs[0].level}.")
            ladder = replace(ladder, rungs=rungs)
        runs = climb(store, ladder, options.np)
        text = [f"## prm/{ladder.file}.prm", table(ladder, runs)]
        text += [series_table(ladder, runs, series[name])] if name in series else []
        save(plot(ladder, runs, series.get(name)), options.output / f"{name}.png")
        return "\n\n".join([*text, f"![]({name}.png)"])

    path = options.output / "validation.md"
    return write_parts(path, PREAMBLE, LADDERS, options.cases, compute)
