"""Refinement/Goal: the estimate against known answers, and how a run ends."""

import re

import numpy as np
import pytest
import sympy as sp
from cases import bump, message, poiseuille
from closed_forms import (
    boundary,
    box,
    by_region,
    fields,
    fluid,
    probe,
    report,
    ring,
    rubber,
    run,
    sides,
    surfaces,
)
from harness import ENVIRONMENT, ROOT, Run
from pytest import approx
from test_manufactured import (
    FLUID_DENSITY,
    MODULUS,
    POSITION,
    SOLID_DENSITY,
    VISCOSITY,
    Solution,
    formula,
)

x, y, z = POSITION


def goal(name, tolerance):
    return {"Refinement": {"Goal": name, "Tolerance": tolerance}}


def check_estimates(result, exact, tolerance):
    """From the third cycle on, each is within a factor of two of the true error."""
    summary = result.summary
    name, cycles = summary["refinement"]["goal"], summary["refinement"]["cycles"]
    ratios = [c["error_estimate"] / (float(exact) - c["value"]) for c in cycles]
    report(f"{name} with {summary['unknowns']} unknowns", ratios)
    assert len(ratios) >= 3
    assert all(0.5 < ratio < 2 for ratio in ratios[2:])
    assert result[name] == approx(float(exact), rel=tolerance, abs=0)
    assert summary["error_estimates"] == {name: cycles[-1]["error_estimate"]}
    assert summary["unknowns"] == cycles[-1]["unknowns"]
    assert result.stderr == ""


@pytest.mark.parametrize(
    "name, tolerance",
    [("A.velocity_x", 1e-5), ("y0.force_y", 1e-6), ("x0.mean_pressure", 1e-4)],
)
def test_kovasznays_flow(tmp_path, name, tolerance):
    reynolds = 20
    decay = reynolds / 2 - sp.sqrt(reynolds**2 / 4 + 4 * sp.pi**2).n()
    wave = sp.exp(decay * x)
    u = 1 - wave * sp.cos(2 * sp.pi * y)
    v = decay / (2 * sp.pi) * wave * sp.sin(2 * sp.pi * y)
    p = -(wave**2) / 2
    p -= sp.integrate(p, (x, 0, 1))
    exact = {
        "A.velocity_x": u.subs({x: 0.3, y: 0.2}),
        "y0.force_y": sp.integrate(
            (2 * v.diff(y) / reynolds - p).subs(y, 0), (x, 0, 1)
        ),
        "x0.mean_pressure": p.subs(x, 0),
    }

    box(tmp_path, [np.linspace(0, 1, 4)] * 2)
    result = run(
        tmp_path,
        2,
        fluid(1, 1 / reynolds),
        boundary("x0 x1 y1", "velocity", formula([u, v], 2)),
        boundary("y0", "symmetry"),
        probe("A", [0.3, 0.2]),
        surfaces("x0", "y0"),
        goal(name, tolerance),
    )
    check_estimates(result, exact[name], tolerance)


@pytest.mark.parametrize(
    "name, tolerance", [("A.displacement_y", 1e-5), ("interface.force_x", 3e-4)]
)
def test_a_manufactured_interaction(tmp_path, name, tolerance):
    exact = Solution(2)
    traction = sp.lambdify(x, exact.piola[0, 1].subs(y, 0))
    points, weights = np.polynomial.legendre.leggauss(30)
    truth = {
        "A.displacement_y": exact.displacement[1].subs({x: 0.5, y: -0.25}),
        "interface.force_x": weights @ traction(points),
    }

    box(
        tmp_path,
        [[-1, 0, 1], [-0.5, 0, 0.5]],
        region=lambda centre: "solid" if centre[1] < 0 else "fluid",
        surface=by_region,
    )
    result = run(
        tmp_path,
        2,
        fluid(FLUID_DENSITY, VISCOSITY, Body_force=formula(exact.fluid_force, 2)),
        rubber(MODULUS, SOLID_DENSITY, Body_force=formula(exact.solid_force, 2)),
        boundary("fluid_x0 fluid_x1 fluid_y1", "velocity", formula(exact.velocity, 2)),
        boundary("solid_x0 solid_x1", "displacement", formula(exact.displacement, 2)),
        boundary("solid_y0", "traction", formula(-exact.piola[:, 1], 2)),
        probe("A", [0.5, -0.25]),
        surfaces("interface"),
        goal(name, tolerance),
        levels=3,
    )
    check_estimates(result, truth[name], tolerance)


@pytest.mark.parametrize(
    "dim, name, tolerance, ranks",
    [
        (2, "A.velocity_y", 1e-6, 1),
        (2, "A.velocity_x", 1e-4, 2),
        (3, "A.velocity_y", 4e-3, 1),
    ],
)
def test_stokes_flow_round_a_corner(tmp_path, dim, name, tolerance, ranks):
    """Its stream function is r^(1 + a) f(angle), and its pressure is unbounded."""
    a, opening = 0.5444837367824639, 3 * np.pi / 2
    angle = sp.atan2(x + y, y - x) * -1 + opening / 2
    f = np.cos(a * opening) * (
        sp.sin((1 + a) * angle) / (1 + a) - sp.sin((1 - a) * angle) / (1 - a)
    )
    f += sp.cos((1 - a) * angle) - sp.cos((1 + a) * angle)
    stream = (x**2 + y**2) ** ((1 + a) / 2) * f
    velocity = [stream.diff(y), -stream.diff(x), 0]

    box(
        tmp_path,
        [[-1, 0, 1], [-1, 0, 1], [0, 1]][:dim],
        region=lambda centre: None if centre[0] > 0 > centre[1] else "fluid",
    )
    point = [-0.5, 0.5, 0.5][:dim]
    result = run(
        tmp_path,
        dim,
        fluid(1e-12, 1),
        boundary(sides(2), "velocity", formula(velocity, dim)),
        boundary("untagged", "wall"),
        boundary(sides(dim)[4:], "symmetry"),
        probe("A", point),
        goal(name, tolerance),
        ranks=ranks,
    )
    exact = velocity["xy".index(name[-1])].subs({x: point[0], y: point[1]})
    check_estimates(result, exact, tolerance)


@pytest.mark.parametrize(
    "case, name, published",
    [("cfd1", "body.force_x", 14.2929), ("csm1", "A.displacement_y", -66.1023e-3)],
)
def test_published_benchmarks(tmp_path, case, name, published):
    settings = {"Mesh/Levels": 1, "Refinement/Goal": name, "Refinement/Tolerance": 1e-4}
    result = Run([ROOT / "prm" / "turek_hron" / f"{case}.prm"], tmp_path, settings)
    assert result[name] == approx(published, rel=1e-4)
    assert result.summary["unknowns"] < 40000


def test_a_prestressed_tube_gets_its_unloaded_shape_on_each_mesh(tmp_path):
    """The reference is the limit of uniform levels, whose error halves with each."""
    ring(tmp_path, [1, 1.5], n=2)
    parts = rubber(10), boundary("y0 y1", "symmetry"), boundary("x1", "free")
    parts += probe("A", [1, 0]), {"Prestress": {"Pressure": 1}}
    parts += boundary("x0", "pressure", 1.2), goal("A.displacement_x", 1e-4)
    result = run(tmp_path, 2, *parts)
    fine, finer = (
        run(tmp_path, 2, *parts[:-1], levels=n)["A.displacement_x"] for n in (6, 7)
    )
    check_estimates(result, 2 * finer - fine, 1e-4)


def test_an_exact_solution_needs_one_cycle(tmp_path):
    result = Run(
        [poiseuille(tmp_path)], tmp_path / "out", {"Refinement/Goal": "a.Velocity_x"}
    )
    assert len(result.summary["refinement"]["cycles"]) == 1
    assert abs(result.summary["error_estimates"]["A.velocity_x"]) < 1e-8
    assert "mesh's own geometry" in result.stdout and result.stderr == ""


def test_a_goal_that_is_zero_ends_the_run(tmp_path):
    result = Run(
        [poiseuille(tmp_path)], tmp_path / "out", {"Refinement/Goal": "A.velocity_y"}
    )
    assert "zero but for rounding" in result.stderr
    assert result.summary["unknowns"] < 2000


@pytest.mark.parametrize("ranks", [1, 2])
def test_the_limit_on_unknowns_gives_the_best_result_so_far(tmp_path, ranks):
    settings = {
        "Refinement/Goal": "body.force_x",
        "Refinement/Tolerance": 1e-9,
        "Refinement/Maximum unknowns": 5000,
        "Constants": "U = 0.01",
    }
    result = Run([bump(tmp_path)], tmp_path / "out", settings, ranks=ranks)
    summary = result.summary
    assert 4000 < summary["unknowns"] <= 5000 and summary["status"] == "finished"
    assert len(summary["warnings"]) == 1 and "Maximum unknowns" in result.stderr
    cycles = summary["refinement"]["cycles"]
    assert len(
        re.findall(r"^ +\d+ +\d+ +\d+ +\S+ +[-+]\d", result.stdout, re.M)
    ) == len(cycles)
    assert result["body.force_x"] == cycles[-1]["value"]
    assert len(result.table()["step"]) == 1


def test_a_mesh_that_cannot_be_solved_is_taken_back(tmp_path):
    """At its foot the bump folds onto the floor, which fine cells cannot follow."""
    settings = {"Refinement/Goal": "body.force_x", "Refinement/Tolerance": 1e-9}
    settings["Refinement/Maximum unknowns"] = 20000
    result = Run([bump(tmp_path)], tmp_path / "out", settings)
    assert "finer mesh could not be solved" in result.stdout + result.stderr
    assert "not known to be within" in result.stderr
    last = result.summary["refinement"]["cycles"][-1]
    assert (result["body.force_x"], result.summary["cells"]) == (
        last["value"],
        last["cells"],
    )
    assert len(fields(result.output).points) == 9 * last["cells"]


@pytest.mark.parametrize("megabytes, has_estimate", [(205, False), (260, True)])
def test_so_does_a_lack_of_memory(tmp_path, monkeypatch, megabytes, has_estimate):
    monkeypatch.setitem(ENVIRONMENT, "SLURM_MEM_PER_NODE", str(megabytes))
    settings = {"Refinement/Goal": "body.force_x", "Refinement/Tolerance": 1e-9}
    settings["Constants"] = "U = 0.01"
    result = Run([bump(tmp_path)], tmp_path / "out", settings)
    assert "the memory would not do" in result.stderr
    assert ("error_estimates" in result.summary) == has_estimate
    assert result["body.force_x"] > 0


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"Refinement/Goal": "body.forse_x"}, "Did you mean 'body.force_x'"),
        ({"Refinement/Goal": "body.force_x, A.pressure"}, "one goal"),
        ({"Mesh/Cells": "simplices"}, "Mesh/Cells = hexahedra"),
        ({"Time/Scheme": "BDF2", "Time/Step": 1, "Time/End": 1}, "steady runs only"),
        ({"Solver/Multigrid/Coarse matrices": "Galerkin"}, "uniform refinement"),
    ],
)
def test_refusals(tmp_path, settings, words):
    settings = {"Refinement/Goal": "body.force_x", **settings}
    result = Run([bump(tmp_path)], tmp_path / "out", settings, status=2)
    assert words in message(result)
    assert not result.output.exists()
