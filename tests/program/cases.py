"""Small cases, and ways of running them, for the tests of a user's view."""

import contextlib
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from harness import ENVIRONMENT, PROGRAM, ROOT, TIMEOUT, command, write_box

sys.path.insert(0, str(ROOT / "utilities"))
from monofsi_tools import vtu  # noqa: E402

# Open MPI would search for networks, and sleep for two seconds after an error.
ENVIRONMENT.setdefault("OMPI_MCA_pml", "ob1")
ENVIRONMENT.setdefault("OMPI_MCA_btl", "self,vader")
ENVIRONMENT.setdefault("OMPI_MCA_odls_base_sigkill_timeout", "0")

SOLVERS = ROOT / "prm" / "solvers"

# The columns that depend on the solver's path and not on the solution.
WORK = ["newton_iterations", "linear_iterations", "jacobians", "convergence_rate"]

BUMP = """\
set Dimension = {dim}
set Constants = U = 1
subsection Mesh
  set File   = bump.msh
  set Levels = 2
end
subsection Fluid
  set Density   = 1
  set Viscosity = 0.1
end
subsection Solid bump
  set Model         = neo-Hookean
  set Density       = 2
  set Shear modulus = 100
end
subsection Boundary inlet
  set Type  = velocity
  set Value = {inflow}
end
subsection Boundary outlet
  set Type = free
end
subsection Boundary fixed
  set Surfaces = walls, clamp
  set Type     = wall
end
subsection Probe A
  set Point = {point}
end
subsection Surface body
  set Surfaces = interface
end
"""

# Poiseuille's flow is one of the element's functions, so it comes out exactly.
POISEUILLE = """\
set Constants = U = 2, mu = 0.5
subsection Mesh
  set File = pipe.msh
end
subsection Fluid
  set Density   = 3
  set Viscosity = mu
end
subsection Boundary ends
  set Surfaces = x0, x1
  set Type     = velocity
  set Value    = 6*U*y*(1 - y); 0
end
subsection Boundary walls
  set Surfaces = y0, y1
  set Type     = wall
end
subsection Probe A
  set Point = 0.5, 0.25
end
"""

BLOCK = """\
subsection Mesh
  set File = block.msh
end
subsection Solid block
  set Model         = neo-Hookean
  set Density       = 1
  set Shear modulus = 1
end
subsection Boundary x0
  set Type = symmetry
end
subsection Boundary y0
  set Type = symmetry
end
subsection Boundary y1
  set Type = free
end
subsection Boundary x1
  set Type  = displacement
  set Value = 0.5; free
end
subsection Probe A
  set Point = 1, 1
end
"""


def _write(folder, name, text):
    Path(folder).mkdir(parents=True, exist_ok=True)
    case = Path(folder) / f"{name}.prm"
    case.write_text(text, encoding="utf-8")
    return case


def bump(folder, dim=2, in_time=False):
    """A channel of 3 x 2 cells, and one deep, with an elastic bump on its floor.

    In time the inflow rises smoothly from rest.
    """

    def region(centre):
        return "bump" if 1 < centre[0] < 1.5 and centre[1] < 0.5 else "fluid"

    def surface(side, name, centre):
        if name == "bump":
            return "clamp" if side != "z0" else "plane"
        return {"x0": "inlet", "x1": "outlet", "z0": "plane"}.get(side, "walls")

    text = BUMP.format(
        dim=dim,
        inflow="6*U*y*(1 - y)"
        + ("*(1 - 4*z^2)" if dim == 3 else "")
        + ("*(1 - cos(pi*t))/2" if in_time else "")
        + "; 0" * (dim - 1),
        point=", ".join(["1.25", "0.5", "0"][:dim]),
    )
    if dim == 3:
        text += "subsection Boundary plane\n  set Type = symmetry\nend\n"
    if in_time:
        text += (
            "subsection Time\n  set Scheme = Crank-Nicolson\n"
            "  set Step   = 0.05\n  set End    = 0.5\nend\n"
        )
    case = _write(folder, "bump", text)
    edges = [[0, 1, 1.5, 2.5], [0, 0.5, 1], [0, 0.5]][:dim]
    write_box(case.with_suffix(".msh"), edges, region, surface)
    return case


def poiseuille(folder):
    """Flow through 2 x 1, with a mean velocity U and a pressure of zero mean."""
    case = _write(folder, "pipe", POISEUILLE)
    write_box(case.with_suffix(".msh"), [[0, 1, 2], [0, 0.5, 1]])
    return case


def block(folder):
    """A rubber unit square of two cells, stretched uniformly along x."""
    case = _write(folder, "block", BLOCK)
    write_box(case.with_suffix(".msh"), [[0, 0.5, 1], [0, 1]], lambda _: "block")
    return case


def times(scheme, step, end):
    return {"Time/Scheme": scheme, "Time/Step": step, "Time/End": end}


def call(*words, cwd, status=0, **options):
    """Runs the program with just these arguments."""
    done = subprocess.run(
        [PROGRAM, *map(str, words)],
        cwd=cwd,
        env=ENVIRONMENT,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=TIMEOUT,
        **options,
    )
    assert done.returncode == status, done.stdout[-3000:] + done.stderr
    return done


def message(run):
    """The one error message of a run. mpirun adds remarks of its own."""
    lines = run.stderr.splitlines()
    own = [line for line in lines if line.startswith("monofsi: ")]
    assert len(own) == 1, run.stderr
    return own[0]


def contents(folder):
    return {p: p.read_bytes() for p in Path(folder).rglob("*") if p.is_file()}


def frames(output):
    """The times in solution.pvd, after reading each of its files."""
    listed = vtu.frames(output)
    for _, file in listed:
        assert np.isfinite(vtu.read(file)["velocity"]).all()
    return [instant for instant, _ in listed]


def assert_close(values, expected, tolerance):
    """Compares numbers or columns by name, each vector on its own scale."""
    assert list(values) == list(expected)
    for name in set(expected) - set(WORK):
        stem = name[:-1] if name[-2:] in ("_x", "_y", "_z") else name
        scale = max(np.abs(v).max() for k, v in expected.items() if k.startswith(stem))
        if name.endswith("flow_rate"):
            # A surface's net flow may be a small difference of large ones.
            rates = [v for k, v in expected.items() if k.endswith("flow_rate")]
            scale = np.abs(rates).max()
        np.testing.assert_allclose(
            values[name],
            expected[name],
            rtol=0,
            atol=tolerance * scale + 1e-11,
            err_msg=name,
        )


class Background:
    """A run in a session of its own, which ends with the `with` block."""

    def __init__(self, files, output, settings=None, flags=(), ranks=1):
        self.output = Path(output)
        self.console = self.output.with_suffix(".console")
        with open(self.console, "w") as console:
            self.process = subprocess.Popen(
                command(files, output, settings, flags, ranks),
                env=ENVIRONMENT,
                stdin=subprocess.DEVNULL,
                stdout=console,
                stderr=subprocess.STDOUT,
                start_new_session=True,
            )

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.kill()

    def rows(self):
        try:
            return (self.output / "statistics.csv").read_text().count("\n") - 1
        except FileNotFoundError:
            return -1

    def wait_until(self, condition):
        deadline = time.monotonic() + TIMEOUT
        while not condition():
            assert self.process.poll() is None, self.console.read_text()
            assert time.monotonic() < deadline
            time.sleep(0.0005)

    def members(self):
        """mpirun gives each rank a process group, but leaves it in the session."""
        found = []
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with contextlib.suppress(OSError):
                state, _, _, session = stat.read_text().rpartition(")")[2].split()[:4]
                if int(session) == self.process.pid and state != "Z":
                    found.append(int(stat.parent.name))
        return found

    def kill(self):
        if self.process.poll() is not None:
            return
        while members := self.members():
            for member in members:
                with contextlib.suppress(ProcessLookupError):
                    os.kill(member, signal.SIGKILL)
            time.sleep(0.001)
        self.process.wait()
