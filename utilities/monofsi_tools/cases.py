"""The five cases of Aulisa, Bnà and Bornia, and the way to their developed flow."""

from dataclasses import dataclass

from .program import Job, shipped_job
from .results import Run
from .store import Store

# A state from a coarser mesh needs some steps to lose the jolt of the change.
SETTLING_STEPS = 6


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    dim: int
    levels: range  # on which the paper solves it
    step: float = 0  # 0 if steady
    window: float = 0  # when the paper's ten steps begin

    # The levels that lead to the window, each with the time it leaves to the next.
    approach: tuple[tuple[int, float], ...] = ()

    def job(self, level: int, *solvers: str, ranks: int = 1) -> Job:
        files = [self.name, *(f"solvers/{name}" for name in solvers)]
        return shipped_job(files, level, self.step, ranks)


CASES = {
    case.name: case
    for case in (
        Case("fsi1_2d", "FSI1-S-2D", 2, range(1, 6)),
        Case("fsi2_2d", "FSI2-T-2D", 2, range(3, 6), 0.025, 10.775, ((2, 1), (3, 0))),
        Case("fsi3_2d", "FSI3-T-2D", 2, range(3, 6), 0.01, 6.42, ((2, 0.4), (3, 0))),
        Case("fsi1_3d", "FSI1-S-3D", 3, range(1, 5)),
        Case("fsi2_3d", "FSI2-T-3D", 3, range(2, 4), 0.01, 3.6, ((2, 0),)),
    )
}


def level_of(run: Run) -> int:
    return int(run.parameters["Mesh/Levels"])


def reach_window(store: Store, case: Case, level: int, given: Run | None) -> Run:
    """A run on `level` that ends where the case's window begins.

    It comes by way of coarser levels, or from the given run. If that is past
    the window already, the window follows it.
    """

    def advance(start: Run | None, level: int, end: float) -> Run:
        job = case.job(level).until(end)
        if start:
            job = job.starting_from(start.path)
        return store.reach(f"{case.name}-level{level}-to-{end:.9g}", job)

    state, stages = None, case.approach
    if given and level_of(given) <= level:
        state, stages = given, ((level_of(given), 0),)
    settling = SETTLING_STEPS * case.step
    for stage, left in stages:
        end = case.window - settling - left
        now = state.summary["time"] if state else 0
        if stage <= level and end > now + case.step / 2:
            state = advance(state, stage, end)
    if not state:
        return advance(None, level, case.window)
    earliest = (round(state.summary["time"] / case.step) + SETTLING_STEPS) * case.step
    return advance(state, level, max(case.window, earliest))
