"""The runs of the study, which its tables share, and the figures drawn from each."""

import math
import statistics
from dataclasses import dataclass

from . import paper
from .cases import Case, reach_window
from .results import Run
from .store import Measurement, Store

# The direct solver keeps the published Newton method, so that only the linear
# solver differs.
SOLVERS = {"multigrid": ("published",), "direct": ("published", "direct")}

# By dimension: from this level on, a time step takes about a minute.
FINE_LEVEL = {2: 5, 3: 3}

# Phases in summary.json.
LINEAR_PHASES = """direct_solves factorization gmres jacobian_products level_residuals
patch_setup smoothing transfer""".split()
ONE_TIME_PHASES = "start mesh unknowns checkpoints".split()


@dataclass
class Experiments:
    store: Store
    cases: dict[str, Case]
    highest: dict[int, int]  # the level, by dimension
    highest_direct: dict[int, int]
    variant_level: int
    steps: int
    fine_steps: int  # on FINE_LEVEL and above
    starts: dict[str, Run]
    quick: bool

    def levels(self, case: Case, solver: str) -> list[int]:
        limits = self.highest_direct if solver == "direct" else self.highest
        lowest = 1 if solver == "direct" else 2  # One level has no smoother.
        return [n for n in case.levels if lowest <= n <= limits[case.dim]]

    def _measure(
        self,
        case: Case,
        level: int,
        name: str,
        solvers: tuple[str, ...],
        settings: list[str],
        time_limit: float | None = None,
    ) -> Measurement:
        job, after = case.job(level, *solvers).with_settings(*settings), None
        if case.step:
            after = reach_window(self.store, case, level, self.starts.get(case.name))
            steps = self.steps if level < FINE_LEVEL[case.dim] else self.fine_steps
            job = job.until(after.summary["time"] + steps * case.step)
        name = f"{case.name}-level{level}-{name}"
        return self.store.measure(name, job, after, time_limit)

    def solve(self, case: Case, level: int, solver: str) -> Measurement:
        settings = ["Solver/Newton/Reuse preconditioner=false"]
        return self._measure(case, level, solver, SOLVERS[solver], settings)

    def vary(
        self,
        case: Case,
        level: int,
        name: str,
        changes: dict[str, object],
        patience: float | None = None,
    ) -> Measurement:
        """The published solver with other multigrid parameters.

        It is stopped after `patience` times the published solver's time.
        """
        published = self.solve(case, level, "multigrid")
        used = published.run.parameters
        wanted = {f"Solver/Multigrid/{k}": str(v) for k, v in changes.items()}
        settings = [f"{k}={v}" for k, v in wanted.items() if used.get(k) != v]
        if not settings:
            return published
        limit = patience * published.seconds if patience else None
        return self._measure(case, level, name, ("published",), settings, limit)

    def condition_numbers(self, case: Case, level: int) -> Measurement:
        """A run apart, as the estimates would spoil the times of another."""
        settings = ["Output/Condition numbers=true"]
        return self._measure(case, level, "condition", ("direct",), settings)


def figures(result: Measurement) -> dict[str, float]:
    """What the tables say of a run; nothing if it failed."""
    if result.failure:
        return {}
    rows, summary = result.rows, result.run.summary
    linear, newton = rows["linear_iterations"], rows["newton_iterations"]
    solves = max(sum(newton), 1)
    reduction = sum(
        n * math.log(rate) for n, rate in zip(linear, rows["convergence_rate"]) if n
    )
    seconds = summary["seconds"]
    in_linear = sum(seconds.get(phase, 0) for phase in LINEAR_PHASES)
    once = sum(seconds.get(phase, 0) for phase in ONE_TIME_PHASES)
    return {
        "Unknowns": summary["unknowns"],
        **({} if result.run.steady else {"Steps": len(newton)}),
        paper.RATE: math.exp(reduction / sum(linear)) if any(linear) else 0,
        paper.GMRES: sum(linear) / solves,
        paper.NEWTON: statistics.mode(newton),
        paper.LINEAR_TIME: in_linear / solves,
        paper.TOTAL_TIME: (seconds["total"] - once) / len(newton),
        paper.SOLVER_MEMORY: summary["solver_memory_mb"],
        paper.PEAK_MEMORY: summary["peak_memory_mb"],
    }
