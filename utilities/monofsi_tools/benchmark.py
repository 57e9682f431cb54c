"""The command that times the solver and prints a table."""

import argparse
import os
import re
from dataclasses import dataclass, replace
from pathlib import Path

from .cases import CASES, reach_window
from .errors import ToolError
from .results import Run
from .store import Measurement, Store, difference
from .tables import markdown, number

PROBLEMS = {
    "2d": "fsi1_2d",
    "3d": "fsi1_3d",
    "startup": "fsi3_2d",
    "developed": "fsi3_2d",
}
STANDARD = """2d-3 2d-4 2d-4-direct 2d-4-np8 2d-4-np16 2d-5 2d-5-np2 3d-2 3d-3
3d-3-direct 3d-3-np8 3d-3-np16 3d-4 3d-4-np2 startup-3 developed-3
developed-3-direct""".split()
LARGE = ["2d-6", "3d-5"]

HELP = f"""A row is PROBLEM-LEVEL, optionally with -direct or -npN. The problems:
  2d, 3d      the steady cases FSI1-S-2D and FSI1-S-3D
  startup     FSI3-T-2D: the first ten steps of 0.1
  developed   FSI3-T-2D: twenty steps of 0.01, a good period of the flutter
The standard rows: {" ".join(STANDARD)}"""


@dataclass(frozen=True)
class Row:
    problem: str
    level: int
    direct: bool = False
    ranks: int = 1

    def __str__(self) -> str:
        ranks = f"-np{self.ranks}" if self.ranks > 1 else ""
        return f"{self.problem}-{self.level}{'-direct' * self.direct}{ranks}"

    @property
    def base(self) -> "Row":
        return Row(self.problem, self.level)

    @property
    def timed(self) -> bool:
        """With more ranks than cores, only the counts mean anything."""
        return self.ranks <= (os.cpu_count() or 1)


def parse_row(text: str) -> Row:
    match = re.fullmatch(r"(\w+)-([1-9]\d*)(-direct)?(?:-np([1-9]\d*))?", text)
    if not match or match[1] not in PROBLEMS:
        raise argparse.ArgumentTypeError(f"'{text}' is no row; see --help")
    return Row(match[1], int(match[2]), bool(match[3]), int(match[4] or 1))


def measure(row: Row, store: Store, given: Run | None, repeats: int) -> Measurement:
    case = CASES[PROBLEMS[row.problem]]
    job = case.job(row.level, *["direct"] * row.direct, ranks=row.ranks)
    after = None
    if row.problem == "startup":
        job = job.with_settings("Time/Step=0.1").until(1)
    elif row.problem == "developed":
        after = reach_window(store, case, row.level, given)
        job = job.until(after.summary["time"] + 20 * case.step)
    trials = [
        store.measure(f"{row}-trial{k + 1}", job, after, again=True)
        for k in range(repeats if row.timed else 1)
    ]
    return min(trials, key=lambda trial: (not trial.failure, trial.seconds))


def _per_step(result: Measurement, column: str) -> float:
    values = result.rows[column]
    return sum(values) / len(values)


def cost_table(results: dict[Row, Measurement]) -> str:
    seconds = {row: r.seconds / len(r.rows["step"]) for row, r in results.items()}
    unit = {row: seconds[row] / r.run.summary["unknowns"] for row, r in results.items()}
    lines = []
    for row, result in results.items():
        summary, below = result.run.summary, replace(row, level=row.level - 1)
        growth = f"{unit[row] / unit[below] - 1:+.0%}" if below in unit else ""
        times = [number(seconds[row]), number(1e6 * unit[row]), growth]
        lines.append(
            [
                str(row),
                str(summary["unknowns"]),
                *(times if row.timed else [""] * 3),
                number(summary["peak_memory_mb"]),
                number(1e3 * summary["peak_memory_mb"] / summary["unknowns"]),
                number(_per_step(result, "newton_iterations")),
                number(_per_step(result, "linear_iterations")),
            ]
        )
    header = ["Row", "Unknowns", "Seconds", "us/unknown", "Growth", "MB"]
    return markdown(header + ["kB/unknown", "Newton", "GMRES"], lines)


def variant_table(results: dict[Row, Measurement]) -> str:
    lines = []
    for row, result in results.items():
        if row == row.base or not (base := results.get(row.base)):
            continue
        ours, theirs = (_per_step(r, "linear_iterations") for r in (result, base))
        ratio = result.seconds / base.seconds
        speed = f"{ratio:.2f} x slower" if ratio > 1 else f"{1 / ratio:.2f} x faster"
        lines.append(
            [
                str(row),
                speed if row.timed else "",
                f"{ours / theirs - 1:+.0%}" if theirs and not row.direct else "",
                f"{difference(base, result):.1e}",
            ]
        )
    header = ["Row", "Time", "GMRES iterations", "Difference in results"]
    return markdown(header, lines) if lines else ""


def phase_table(results: dict[Row, Measurement]) -> str:
    shares: dict[str, dict[str, float]] = {}
    for row, result in results.items():
        if row.timed:
            phases = dict(result.run.summary["seconds"])
            phases["loading and exit"] = result.seconds - phases.pop("total")
            shares[str(row)] = {k: v / result.seconds for k, v in phases.items()}
    totals = {
        name: sum(other.get(name, 0) for other in shares.values())
        for row in shares.values()
        for name in row
    }
    names = sorted(totals, key=totals.__getitem__, reverse=True)
    lines = [[n, *(f"{row.get(n, 0):.0%}" for row in shares.values())] for n in names]
    return markdown(["Phase", *shares], lines)


def main() -> int:
    parser = argparse.ArgumentParser(
        description="Times the whole process, without field output.",
        epilog=HELP,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("rows", nargs="*", type=parse_row, metavar="ROW", help="as below")
    add("--large", action="store_true", help=f"add {' and '.join(LARGE)}")
    add("--repeat", type=int, default=1, metavar="N", help="take the least of N times")
    add("--start", type=Path, metavar="DIR", help="a run of fsi3_2d, for 'developed'")
    add("--output", type=Path, default=Path("output/benchmark"), metavar="DIR")
    options = parser.parse_args()
    if options.repeat < 1:
        parser.error("--repeat must be at least 1")

    rows = options.rows or [parse_row(text) for text in STANDARD]
    rows += [parse_row(text) for text in LARGE if options.large]
    store = Store(options.output / "runs")
    given = Run(options.start) if options.start else None
    results, failures = {}, []
    for row in dict.fromkeys(each for row in rows for each in (row.base, row)):
        try:
            result = measure(row, store, given, options.repeat)
            result.finished()
            results[row] = result
        except ToolError as error:
            failures.append(f"{row}: {error}")

    parts = []
    if results:
        parts = ["Cost, per step where there are steps:", cost_table(results)]
        if variants := variant_table(results):
            parts += ["Against the default solver on one rank:", variants]
        parts += ["Shares of the time:", phase_table(results)]
    text = "\n\n".join(parts + failures) + "\n"
    print("\n" + text, end="")
    options.output.mkdir(parents=True, exist_ok=True)
    (options.output / "benchmark.md").write_text(text, encoding="utf-8")
    return 1 if failures else 0
