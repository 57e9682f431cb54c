"""Multigrid on cells that are far longer than wide."""

import numpy as np
import pytest
from harness import solve, write_box

CASE = """
    subsection Mesh
      set File = box.msh
      set Levels = 5
    end
    subsection Fluid
      set Density = 1
      set Viscosity = 2
      set Body force = 0; 50*sin(x)*y
    end
    subsection Boundary ends
      set Surfaces = x0, x1
      set Type = velocity
      set Value = 6*y*(1 - y); 0
    end
    subsection Boundary walls
      set Surfaces = y0, y1
      set Type = wall
    end
    subsection Probe A
      set Point = 7, 0.3
    end
    subsection Output
      set Fields every = 0
    end
    """


@pytest.mark.parametrize("aspect", [5, 20, 1000])
def test_the_default_solver_copes(tmp_path, aspect):
    write_box(tmp_path / "box.msh", [np.linspace(0, 2 * aspect, 5), [0, 0.5, 1]])
    run = solve(tmp_path, CASE)
    direct = solve(tmp_path, CASE, {"Solver/Linear/Method": "direct"})
    assert run["A.velocity_x"] == pytest.approx(direct["A.velocity_x"], rel=1e-6)
    assert "slow here" not in run.stdout
    assert run.summary["solver"]["convergence_rate"] < 0.5
