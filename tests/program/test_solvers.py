"""Neither the solver nor the number of ranks changes the answer."""

import cases
import numpy as np
import pytest
from cases import SOLVERS, vtu
from harness import Run
from pytest import approx

# Otherwise MUMPS would take over all the coarse levels of such small cases.
ALL_LEVELS = {"Solver/Multigrid/Coarse unknowns": 0}


def displacements(run):
    """Of each frame, in an order that does not depend on the ranks."""
    result = []
    for _, file in vtu.frames(run.output):
        grid = vtu.read(file)
        order = np.lexsort(np.round(1024 * grid.undeformed).T)
        result.append(grid["displacement"][order])
    return result


def assert_same_displacement(run, reference):
    ours, expected = displacements(run), displacements(reference)
    assert len(ours) == len(expected) > 0
    for a, b in zip(ours, expected):
        assert abs(a - b).max() < 1e-6 * abs(b).max()


def iterations(run):
    return run.summary["solver"]["linear_iterations"]


class Bump:
    def __init__(self, folder, dim):
        self.case, self.count = cases.bump(folder, dim), 0
        self.settings = {
            **ALL_LEVELS,
            **cases.times("Crank-Nicolson", 0.05, 0.1),
            "Time/Start": "steady state",
            "Mesh/Levels": 5 - dim,
            "Solid bump/Body force": "100*t" + "; 0" * (dim - 1),
            "Solver/Newton/Step tolerance": 1e-8,
        }
        self.direct, self.default = self.run("direct"), self.run()

    def run(self, solver=None, ranks=1, settings=None):
        """The steady state, as the first fields, and two steps from there."""
        self.count += 1
        return Run(
            [self.case] + ([SOLVERS / f"{solver}.prm"] if solver else []),
            self.case.parent / f"run-{self.count}",
            self.settings | (settings or {}),
            ranks=ranks,
        )


@pytest.fixture(scope="module", params=[2, 3], ids=["2D", "3D"])
def bump(request, tmp_path_factory):
    return Bump(tmp_path_factory.mktemp("bump"), request.param)


def test_default_solver(bump):
    steady, later = displacements(bump.direct)
    assert abs(later - steady).max() > 0.01 * abs(steady).max() > 0
    assert_same_displacement(bump.default, bump.direct)


def test_published_solver(bump):
    assert_same_displacement(bump.run("published"), bump.direct)


@pytest.mark.parametrize("ranks", [2, 3, 5])
def test_ranks(bump, ranks):
    run = bump.run(ranks=ranks)
    assert run.summary["ranks"] == ranks
    assert_same_displacement(run, bump.direct)
    assert run["body.force_x"] == approx(bump.direct["body.force_x"], rel=1e-6)
    assert iterations(run) <= 1.3 * iterations(bump.default)


@pytest.mark.parametrize("bump", [2], indirect=True, ids=["2D"])
@pytest.mark.parametrize("solver, ranks", [("published", 3), ("direct", 2)])
def test_other_solvers_on_several_ranks(bump, solver, ranks):
    assert_same_displacement(bump.run(solver, ranks), bump.direct)


def test_both_ways_of_differentiating_take_the_same_path(bump):
    run = bump.run(settings={"Solver/Newton/Differentiation": "deal.II helpers"})
    assert_same_displacement(run, bump.default)
    assert iterations(run) == approx(iterations(bump.default), abs=2)


@pytest.mark.parametrize("levels", [1, 3])
def test_more_ranks_than_coarse_cells(tmp_path, levels):
    settings = {**ALL_LEVELS, "Mesh/Levels": levels}
    run = Run([cases.block(tmp_path)], tmp_path / "out", settings, ranks=3)
    grid = vtu.read_last(run.output)
    assert len(grid.points) == 9 * 2 * 4 ** (levels - 1)
    assert grid.points == approx(grid.undeformed * [1.5, 1 / 1.5, 1], abs=1e-6)
    assert run["A.displacement_y"] == approx(1 / 1.5 - 1)


@pytest.mark.parametrize("dim, coarse, fine", [(2, 2, 5), (3, 2, 3)])
def test_iterations_stay_flat(tmp_path, dim, coarse, fine):
    case = cases.bump(tmp_path, dim)
    settings = {**ALL_LEVELS, "Solid bump/Shear modulus": 1000}
    few, many = (
        Run([case], tmp_path / "out", {**settings, "Mesh/Levels": n}).summary["solver"]
        for n in (coarse, fine)
    )
    assert many["linear_iterations"] <= 1.3 * few["linear_iterations"] + 2
    assert many["newton_iterations"] <= few["newton_iterations"] + 1
    assert many["convergence_rate"] < 0.3


def test_refining_round_a_sharp_corner_needs_no_ramp(tmp_path):
    # The bump's top moves by an eighth of its width.
    run = Run([cases.bump(tmp_path)], tmp_path / "out", {"Mesh/Levels": 5})
    assert "Loads at" not in run.stdout


@pytest.mark.parametrize("solver", [None, "published", "direct"])
def test_solver_memory_explains_the_growth_of_the_process(tmp_path, solver):
    files = [cases.bump(tmp_path)] + ([SOLVERS / f"{solver}.prm"] if solver else [])
    settings = {"Solid bump/Shear modulus": 1000, "Output/Fields every": 0}
    small, large = (
        Run(files, tmp_path / "out", {**settings, "Mesh/Levels": n}).summary
        for n in (2, 5)
    )
    counted, seen = (
        large[key] - small[key] for key in ("solver_memory_mb", "peak_memory_mb")
    )
    assert 0.3 * seen < counted < seen
