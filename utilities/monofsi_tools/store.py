"""Keeps runs on disk, so that a series of them can stop and go on."""

import hashlib
import json
import shutil
from dataclasses import dataclass
from pathlib import Path

from .errors import ToolError
from .program import Job
from .results import Columns, Run, peak, read_text, split_name

RECORD = "outcome.json"
SOLVER_FAILED = 3


@dataclass(frozen=True)
class Measurement:
    path: Path
    seconds: float  # of the whole process
    failure: str  # empty if the run finished
    earlier_steps: int  # rows inherited from the run that this one continued

    @property
    def run(self) -> Run:
        return Run(self.path)

    @property
    def rows(self) -> Columns:
        return {k: v[self.earlier_steps :] for k, v in self.run.columns.items()}

    def finished(self) -> Run:
        if self.failure:
            raise ToolError(f"The run in {self.path} failed: {self.failure}")
        return self.run


def difference(first: Measurement, second: Measurement) -> float:
    """The largest in any displacement or force, relative to that value's peak."""
    ours, theirs = first.rows, second.rows
    return max(
        abs(column[-1] - theirs[name][-1]) / peak(column)
        for name, column in ours.items()
        if split_name(name)[1] in ("displacement", "force") and any(column)
    )


class Store:
    def __init__(self, directory: Path) -> None:
        self.directory = directory

    def _place(self, name: str, job: Job, after: Run | None) -> Path:
        """A changed parameter gives another directory."""
        inputs = [*map(read_text, job.files), sorted(job.settings), job.ranks]
        inputs.append(after.path.name if after else "")
        digest = hashlib.sha256(repr(inputs).encode()).hexdigest()
        return self.directory / f"{name}-{digest[:8]}"

    def measure(
        self,
        name: str,
        job: Job,
        after: Run | None = None,
        time_limit: float | None = None,
        again: bool = False,
    ) -> Measurement:
        """Runs a job in one piece, unless that has been done.

        With `after`, the job resumes a copy of that run. Unlike a new start
        from its checkpoint, this takes no short steps first.
        """
        path = self._place(name, job, after)
        steps = after.summary["steps"] if after else 0
        if not again and (path / RECORD).exists():
            return Measurement(path, **json.loads(read_text(path / RECORD)))

        shutil.rmtree(path, ignore_errors=True)
        if after:
            shutil.copytree(after.path, path)
        path.mkdir(parents=True, exist_ok=True)
        print(f"{name} ...", end=" ", flush=True)
        outcome = job.run(path, ["--resume"] if after else [], time_limit)
        failure = "" if outcome.status == 0 else outcome.complaint
        print(failure or f"{outcome.seconds:.1f} s", flush=True)
        if outcome.status == 2:
            raise ToolError(f"The solver refused its input: {failure}")
        if not failure and Run(path).summary["status"] != "finished":
            raise KeyboardInterrupt
        for checkpoint in path.glob("checkpoint*"):
            checkpoint.unlink()

        # That a solver fails is a result. A full disk or memory is none.
        record = dict(seconds=outcome.seconds, failure=failure, earlier_steps=steps)
        if outcome.status in (0, SOLVER_FAILED, None):
            (path / "outcome.part").write_text(json.dumps(record))
            (path / "outcome.part").replace(path / RECORD)
        return Measurement(path, outcome.seconds, failure, steps)

    def reach(self, name: str, job: Job, end: float | None = None) -> Run:
        """Runs a job for its last state, from wherever it was interrupted.

        A later call with a later `end` carries the same run on.
        """
        path = self._place(name, job, None)

        def is_done() -> bool:
            summary = Run(path).summary if (path / "summary.json").exists() else {}
            if summary.get("status") != "finished":
                return False
            return end is None or summary["time"] >= end * (1 - 1e-8)

        if not is_done():
            print(f"{name} ...", end=" ", flush=True)
            outcome = (job.until(end) if end else job).run(path, ["--resume"])
            print(f"{outcome.seconds:.1f} s", flush=True)
            if outcome.status != 0:
                raise ToolError(f"The run in {path} failed: {outcome.complaint}")
            if not is_done():
                raise KeyboardInterrupt
        return Run(path)
