"""Finds and runs the solver."""

import os
import shlex
import shutil
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

from .errors import ToolError

PACKAGE = Path(__file__).resolve().parent
CHECKOUT = PACKAGE.parents[1]

# Open MPI's conditions for more ranks than cores, and for containers.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}


def find_program() -> str:
    if named := os.environ.get("MONOFSI"):
        if found := shutil.which(named):
            return found
        raise ToolError(f"MONOFSI is {named}, which is no program.")

    # Installed, this package is PREFIX/share/monofsi/monofsi_tools.
    for place in (CHECKOUT / "build", CHECKOUT.parent / "bin"):
        if found := shutil.which(str(place / "monofsi")):
            return found
    raise ToolError("Cannot find the solver. Build it, or set MONOFSI to its path.")


@dataclass(frozen=True)
class Outcome:
    status: int | None  # None if the time limit passed
    seconds: float  # of the whole process
    output: str
    errors: str

    @property
    def complaint(self) -> str:
        if self.status is None:
            return f"stopped after {self.seconds:.0f} s"
        if self.status < 0:
            return f"killed by signal {-self.status}, perhaps for lack of memory"
        return self.errors.strip() or f"exit status {self.status}"


@dataclass(frozen=True)
class Job:
    """Parameter files, and assignments "PATH=VALUE" that override them."""

    files: tuple[Path, ...]
    settings: tuple[str, ...] = ()
    ranks: int = 1

    def with_settings(self, *settings: str) -> "Job":
        """Replaces earlier assignments to the same parameters."""
        latest = {s.partition("=")[0].strip(): s for s in self.settings + settings}
        return Job(self.files, tuple(latest.values()), self.ranks)

    def until(self, time: float) -> "Job":
        return self.with_settings(f"Time/End={time:.9g}")

    def starting_from(self, run: Path) -> "Job":
        place = f"Time/Start from={run.resolve()}"
        return self.with_settings("Time/Start=checkpoint", place)

    def arguments(self) -> list[str]:
        words = [str(file) for file in self.files]
        return words + [word for s in self.settings for word in ("--set", s)]

    def run(
        self, output: Path, flags: Sequence[str] = (), time_limit: float | None = None
    ) -> Outcome:
        words = [find_program(), *self.arguments(), "--output", str(output), *flags]
        if self.ranks > 1:
            launcher = os.environ.get("MPIEXEC", "mpirun")
            start = [launcher] if shutil.which(launcher) else shlex.split(launcher)
            words = [*start, "-np", str(self.ranks), *words]

        started = time.perf_counter()
        process = subprocess.Popen(
            words,
            env={**MPI_ENVIRONMENT, **os.environ},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            errors="replace",
        )
        try:
            text, errors = process.communicate(timeout=time_limit)
        except subprocess.TimeoutExpired:
            _stop(process, patience=1)
            return Outcome(None, time_limit or 0, "", "")
        except KeyboardInterrupt:
            _stop(process, patience=60)
            raise
        return Outcome(process.returncode, time.perf_counter() - started, text, errors)


def shipped_job(files: Sequence[str], level: int, step: float, ranks: int) -> Job:
    """Files below prm/, without suffixes, and without output of fields."""
    settings = [f"Mesh/Levels={level}", "Output/Fields every=0"]
    settings += [f"Time/Step={step}"] if step else []
    paths = (CHECKOUT / "prm" / f"{file}.prm" for file in files)
    return Job(tuple(paths), tuple(settings), ranks)


def _stop(process: "subprocess.Popen[str]", patience: float) -> None:
    """Leaves the solver some seconds to write a checkpoint."""
    process.terminate()
    try:
        process.communicate(timeout=patience)
    except (subprocess.TimeoutExpired, KeyboardInterrupt):
        process.kill()
        process.wait()
