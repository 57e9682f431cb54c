"""What must hold in any case, tried on random distorted and curved meshes.

MONOFSI_SEEDS sets the number of seeds for a longer search.
"""

import os

import numpy as np
import pytest
from closed_forms import (
    WHERE,
    boundary,
    box,
    by_region,
    fields,
    fluid,
    in_time,
    needs_cubes,
    needs_one_mesh,
    probe,
    rubber,
    run,
    sides,
    vector,
)
from distorted import CHOICES, GRAVITY, LAWS, STEP, Channel, Frame, distortion, rotation
from pytest import approx

N_SEEDS = int(os.environ.get("MONOFSI_SEEDS", 6))
SEEDS = [(dim, seed) for dim in (2, 3) for seed in range(N_SEEDS)]
IN_TIME = CHOICES["scheme"][1:]


def assert_same(frame, table, expected, dim, shifted=()):
    """Takes a table back from a frame, and compares it with one in none."""
    units = {
        "displacement": frame.length,
        "velocity": frame.unit(1, -1),
        "force": frame.stress * frame.unit(dim - 1),
        "pressure": frame.stress,
        "mean_pressure": frame.stress,
        "flow_rate": frame.unit(dim, -1),
        "area": frame.unit(dim - 1),
    }
    for column in expected:
        label, _, kind = column.removesuffix("_x").partition(".")
        if kind not in units or kind in shifted:
            continue
        if column.endswith("_x"):
            got = frame.turn.T @ vector(table, f"{label}.{kind}", dim)
            wanted = vector(expected, f"{label}.{kind}", dim)
        else:
            got, wanted = table[column], expected[column]
        assert got / units[kind] == approx(wanted, rel=2e-6, abs=2e-6), column


@pytest.mark.skipif(N_SEEDS < 6, reason="too few seeds")
def test_the_seeds_use_every_law_and_condition():
    cases = [Channel(dim, seed) for dim, seed in SEEDS]
    for name, options in CHOICES.items():
        assert {case.picks[name] for case in cases} == set(options)


@needs_cubes
@pytest.mark.parametrize("dim, seed", SEEDS)
def test_forces_on_the_solid_change_its_momentum(tmp_path, dim, seed):
    case = Channel(dim, seed)
    if WHERE and case.picks["scheme"] != "steady":
        pytest.skip("the probes give the momentum of unrefined cells only")
    table = case.solve(tmp_path, ranks=1 + (seed % 3 == 1)).table()
    masses = case.node_masses()
    force = vector(table, "interface.force", dim)[:, -1] + masses.sum() * GRAVITY[:dim]
    for name in case.solid_faces:
        force -= vector(table, f"{name}.force", dim)[:, -1]

    # Each scheme's own difference quotient, at the last row.
    momentum = sum(
        m * vector(table, f"N{i}.velocity", dim) for i, m in enumerate(masses)
    )
    weights = {"steady": [0], "backward Euler": [-1, 1]}.get(
        case.picks["scheme"], [0.5, -2, 1.5]
    )
    assert force == approx(momentum[:, -len(weights) :] @ weights / STEP, abs=1e-7)


@pytest.mark.parametrize("dim, seed", SEEDS)
def test_inflow_less_outflow_is_the_change_of_volume(tmp_path, dim, seed):
    """The whole channel drifts, and its openings with it."""
    case = Channel(
        dim,
        seed,
        scheme=["BDF2", "Crank-Nicolson"],
        top=["displacement"],
        base=["wall", "displacement"],
    )
    table = case.solve(tmp_path, Frame(np.eye(dim), drift=(2, 1, 0))).table()
    inflow = -table["fluid_x0.flow_rate"] - table["fluid_x1.flow_rate"]
    growth = np.gradient(table["fluid_volume"], STEP)
    assert inflow[2:-1] == approx(growth[2:-1], abs=0.08 * abs(growth).max())
    assert abs(growth).max() > 0.03


@needs_one_mesh
@pytest.mark.parametrize("dim, seed", SEEDS)
def test_a_rotation_and_other_units_change_nothing(tmp_path, dim, seed):
    case = Channel(dim, seed)
    units = 10 ** np.random.default_rng(seed).uniform([-4, -3, -8], [3, 3, 6])
    frame, levels = Frame(rotation(dim, seed), *units), 4 - dim
    expected = case.solve(tmp_path, levels=levels).table()
    assert_same(frame, case.solve(tmp_path, frame, levels).table(), expected, dim)


@pytest.mark.parametrize("dim, seed", SEEDS)
def test_a_uniform_motion_changes_nothing(tmp_path, dim, seed):
    """Both frames move, since a mesh that need not move is held on the openings."""
    case = Channel(
        dim,
        seed,
        scheme=IN_TIME,
        top=["wall", "displacement"],
        base=["wall", "displacement", "traction", "pressure"],
    )
    slow, fast = np.array([1e-3, 1e-3, 0]), np.array([-3, 2, 0])
    expected = case.solve(tmp_path, Frame(np.eye(dim), drift=tuple(slow))).table()
    table = case.solve(tmp_path, Frame(np.eye(dim), drift=tuple(fast))).table()
    for column in table:
        kind, _, axis = column.partition(".")[2].partition("_")
        if kind in ("velocity", "displacement"):
            duration = table["time"] if kind == "displacement" else 1
            table[column] = table[column] - (fast - slow)["xyz".index(axis)] * duration

    # A wall's flow rate is the volume that it sweeps, which the frame adds to.
    assert_same(Frame(np.eye(dim)), table, expected, dim, shifted=["flow_rate"])
    for column in ("fluid_x0.flow_rate", "fluid_x1.flow_rate"):
        assert table[column] == approx(expected[column], abs=1e-6)


@pytest.mark.parametrize("dim, seed", SEEDS)
def test_an_ambient_pressure_changes_nothing_else(tmp_path, dim, seed):
    case = Channel(
        dim,
        seed,
        law=list(LAWS)[:-1],
        base=["wall", "displacement", "symmetry", "pressure"],
    )
    expected = case.solve(tmp_path).table()
    table = case.solve(tmp_path, Frame(np.eye(dim), ambient=500)).table()
    for column in table:
        if column.endswith("pressure"):
            table[column] = table[column] - 500
    assert_same(Frame(np.eye(dim)), table, expected, dim, shifted=["force"])


@pytest.mark.parametrize("dim, seed", SEEDS)
def test_water_rests_on_a_solid_that_it_bends(tmp_path, dim, seed):
    """The floor sags by a good part of a cell, and moves the water's mesh."""
    edges = [[0, 0.03, 0.07, 0.1], [-0.02, 0, 0.04, 0.1], [0, 0.03, 0.06]][:dim]
    warp = distortion(edges, seed, curved=True)
    box(
        tmp_path,
        edges,
        region=lambda c: "solid" if c[1] < 0 else "fluid",
        surface=by_region,
        warp=warp,
    )
    walls = [
        f"{r}_{side}"
        for r in ("fluid", "solid")
        for side in sides(dim)
        if side[0] != "y"
    ]
    gravity, is_open = [0, -9.81, 0][:dim], seed % 2 == 0
    scheme = CHOICES["scheme"][seed % 4]
    result = run(
        tmp_path,
        dim,
        fluid(1000, 1e-3, Body_force=gravity),
        rubber(6e3, 1200, Body_force=gravity),
        boundary(walls, "wall"),
        boundary("solid_y0", "free"),
        boundary("fluid_y1", "free" if is_open else "wall"),
        probe("A", [0.05, 0.06, 0.03][:dim]),
        probe("B", [0.02, 0.1, 0.01][:dim]),
        in_time(scheme, 0.1, 0.3, Start="steady state") if scheme != "steady" else {},
        levels=4 - dim,
    )
    grid = fields(result.output)
    assert abs(grid["displacement"]).max() > (5e-3 if is_open else 1e-6)
    assert abs(grid["velocity"]).max() < 1e-7
    depth = 0.04 - result["A.displacement_y"]
    assert result["A.pressure"] - result["B.pressure"] == approx(9810 * depth, rel=1e-7)
    assert not is_open or result["B.pressure"] == approx(0, abs=1e-5)
