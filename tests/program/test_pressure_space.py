"""Pressure gradients on cells that are not parallelograms."""

import numpy as np
import pytest
from closed_forms import (
    boundary,
    box,
    fields,
    fluid,
    in_time,
    last_line,
    line,
    needs_cubes,
    probe,
    run,
    sides,
    surfaces,
    vector,
)
from distorted import distortion
from pytest import approx


def blood_between_plates(folder, dim, gravity, space="physical"):
    """The errors of velocity and pressure in Poiseuille's flow."""
    edges = [[0, 0.01, 0.02, 0.03], [0, 0.004, 0.008], [0, 0.005, 0.01]][:dim]
    box(folder, edges, warp=distortion(edges, seed=dim))
    result = run(
        folder,
        dim,
        fluid(1060, 3.5e-3, Body_force=[0, -gravity, 0][:dim]),
        boundary("x0 x1", "velocity", ["0.2*y*(0.008 - y)/0.004^2", 0, 0][:dim]),
        boundary("y0 y1", "wall"),
        boundary(sides(dim)[4:], "symmetry"),
        line([0, 0, 0.001][:dim], [0.03, 0.008, 0.009][:dim], 23),
        {"Solver": {"Pressure space": space}},
        levels=4 - dim,
    )
    along = last_line(result)
    x, y = along["x"], along["y"]
    pressure = 0.4 * 3.5e-3 / 0.004**2 * (0.015 - x) + 1060 * gravity * (0.004 - y)
    velocity = vector(along, "velocity", dim)
    velocity[0] -= 0.2 * y * (0.008 - y) / 0.004**2
    return abs(velocity).max() / 0.2, abs(along["pressure"] - pressure).max()


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("gravity", [0, 9.81])
def test_poiseuille_flow_is_exact_on_a_straight_sided_mesh(tmp_path, dim, gravity):
    assert max(blood_between_plates(tmp_path, dim, gravity)) < 1e-7


@needs_cubes
def test_the_papers_space_is_still_there(tmp_path):
    assert 1e-5 < blood_between_plates(tmp_path, 2, 0, "reference")[0] < 1e-2


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("scheme", ["steady", "BDF2", "Crank-Nicolson"])
def test_still_water_stays_still_and_weighs_on_its_tank(tmp_path, dim, scheme):
    edges = [[0, 0.05, 0.1], [0, 0.1, 0.2], [0, 0.05, 0.1]][:dim]
    box(tmp_path, edges, warp=distortion(edges, seed=1, curved=True))
    gravity = np.array([2, -9.81, 1][:dim])
    growth = "" if scheme == "steady" else "*(1 + t)"
    result = run(
        tmp_path,
        dim,
        fluid(1000, 1e-3, Body_force=[f"{g}{growth}" for g in gravity]),
        boundary(sides(dim), "wall"),
        surfaces(*sides(dim)),
        probe("A", [0.01] * dim),
        in_time(scheme, 0.25, 1) if growth else {},
        levels=2,
    )
    gravity *= 2 if growth else 1
    centre, volume = np.array([0.05, 0.1, 0.05][:dim]), 0.02 * 0.1 ** (dim - 2)
    assert abs(fields(result.output)["velocity"]).max() < 1e-10
    assert result["A.pressure"] == approx(1000 * gravity @ (0.01 - centre))
    assert result["y0.mean_pressure"] == approx(-100 * gravity[1])
    total = sum(vector(result, f"{side}.force", dim) for side in sides(dim))
    assert total == approx(1000 * volume * gravity, rel=1e-10)


def test_water_falls_freely(tmp_path):
    edges = [[0, 0.05, 0.1], [0, 0.1, 0.2]]
    box(tmp_path, edges, warp=distortion(edges, seed=2, curved=True))
    result = run(
        tmp_path,
        2,
        fluid(1000, 1e-3, Body_force="0; -9.81"),
        boundary("x0 x1", "symmetry"),
        boundary("y0 y1", "free"),
        probe("A", [0.03, 0.02]),
        in_time("Crank-Nicolson", 0.002, 0.01),
    )
    assert vector(result, "A.velocity", 2) == approx([0, -0.0981], abs=1e-8)
    assert result["A.pressure"] == approx(0, abs=1e-3)
