"""The command that repeats the numerical study of Aulisa, Bnà and Bornia."""

import argparse
from dataclasses import replace
from pathlib import Path

from .cases import CASES
from .document import write_parts
from .experiments import Experiments
from .results import Run
from .store import Store
from .study_parts import PARTS

PREAMBLE = """# The study of Aulisa, Bnà and Bornia, repeated with monofsi

The paper's figures are in brackets; its times are from another computer.

| Figure | Meaning |
| --- | --- |
| Convergence rate | Geometric mean of the residual's reduction per GMRES iteration |
| Newton iterations | On the finest level; in time, the most frequent count of a step |
| Linear solve | All levels' set-up and solution, without assembly, per such iteration |
| Total | One steady solve with its coarser levels, or one time step |
| Solver memory | Matrices and factors |
| Peak memory | Of the whole process, with its libraries |
"""


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description="Writes the paper's tables and plots, as computed here, to "
        "study.md. Finished runs are kept: give the same command again to continue."
    )
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help="out of: " + ", ".join(PARTS))
    add("--output", type=Path, metavar="DIR", help="by default output/study")
    add("--quick", action="store_true", help="a trial: tiny meshes, one early step")
    for name, default, text in (
        ("--max-level-2d", 4, "the paper goes to 5"),
        ("--max-level-3d", 3, "the paper goes to 4"),
        ("--max-direct-2d", 5, "a further limit where the Jacobian is factorised"),
        ("--max-direct-3d", 3, "the same in 3D"),
        ("--variant-level", 4, "for patches and smoothing; at most --max-level-2d"),
        ("--steps", 10, "in each time window"),
        ("--fine-steps", 10, "fewer on level 5 in 2D and 3 in 3D"),
    ):
        add(name, type=int, default=default, metavar="N", help=f"{text} ({default})")
    add(
        "--start",
        action="append",
        default=[],
        metavar="CASE=DIR",
        help="a run with a checkpoint, from which to reach that case's window",
    )
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}")
    options.fine_steps = min(options.fine_steps, options.steps)
    if options.fine_steps < 1 or min(options.variant_level, options.max_level_2d) < 2:
        parser.error("the study needs a step, and two levels in 2D")
    for start in options.start:
        if "=" not in start or start.partition("=")[0] not in CASES:
            parser.error(f"--start needs CASE=DIR, with one of {', '.join(CASES)}")
    name = "study-quick" if options.quick else "study"
    options.output = options.output or Path("output", name)
    return options


def _experiments(options: argparse.Namespace) -> Experiments:
    store = Store(options.output / "runs")
    if options.quick:
        cases = {name: CASES[name] for name in ("fsi1_2d", "fsi3_2d", "fsi1_3d")}
        cases["fsi3_2d"] = replace(
            cases["fsi3_2d"], levels=range(2, 3), window=0.04, approach=()
        )
        limits = {2: 2, 3: 1}
        return Experiments(store, cases, limits, limits, 2, 1, 1, {}, True)

    highest = {2: options.max_level_2d, 3: options.max_level_3d}
    direct = {2: options.max_direct_2d, 3: options.max_direct_3d}
    starts = [start.split("=", 1) for start in options.start]
    return Experiments(
        store,
        CASES,
        highest,
        {dim: min(highest[dim], direct[dim]) for dim in highest},
        min(options.variant_level, highest[2]),
        options.steps,
        options.fine_steps,
        {name: Run(Path(path)) for name, path in starts},
        False,
    )


def main() -> int:
    options = _parse()
    study, folder = _experiments(options), options.output
    return write_parts(
        folder / "study.md",
        PREAMBLE,
        PARTS,
        options.parts,
        lambda name: PARTS[name](study, folder),
    )
