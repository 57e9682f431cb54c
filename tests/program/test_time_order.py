"""The order of the time schemes, on a coupled problem with a moving mesh.

A block and the fluid beside it stretch along x by exp(s(t)), and thin to keep
their volume. The elements hold these fields exactly, so all error is the time
scheme's. Either walls move with the fluid, or it flows through its mesh and through
openings. These bend and bear no shear, so that fluid has next to no viscosity.
"""

import numpy as np
import pytest
from closed_forms import (
    boundary,
    box,
    by_region,
    fields,
    fluid,
    in_time,
    probe,
    report,
    rubber,
    run,
    sides,
    surfaces,
    vector,
)
from pytest import approx

MODULUS = 3

# The logarithm of the stretch and its derivatives: formulas, in Python as well.
S = "(0.3*sin(2*t) + 0.1*(1 - cos(3*t)))"
RATE = "(0.6*cos(2*t) + 0.3*sin(3*t))"
CHANGE = "(0.9*cos(3*t) - 1.2*sin(2*t))"

NAMES = "A.displacement_x", "A.velocity_x", "interface.force_x", "B.pressure"


def errors(folder, time, walls=False, dim=2, poisson=0.5):
    """The table, and the errors of NAMES in each row relative to their ranges."""
    viscosity = 0.4 if walls else 1e-9
    powers = [1] + [-1 / (dim - 1)] * (dim - 1)

    def solid_stress(k):
        return f"{MODULUS}*(exp({2 * k}*{S}) - 1)"

    # The solid has no pressure, since a compressible one could not bear any.
    pressure = f"({2 * viscosity}*{RATE} - {solid_stress(1)})"
    growth = [f"({k}*{CHANGE} + {k * k}*{RATE}*{RATE})" for k in powers]
    start = [f"{0.6 * k}*{x}" for k, x in zip(powers, "xyz")]
    box(
        folder,
        [[0, 1, 2.5], [0, 1], [0, 1]][:dim],
        region=lambda centre: "solid" if centre[0] < 1 else "fluid",
        surface=by_region,
    )
    moved = [f"exp({k}*{S})*{x}" for k, x in zip(powers, "xyz")]
    motion = [f"{place} - {x}" for place, x in zip(moved, "xyz")]
    outside = ("displacement", motion) if walls else ("pressure", pressure)
    low, high = sides(dim)[2::2], sides(dim)[3::2]
    result = run(
        folder,
        dim,
        fluid(
            1.5,
            viscosity,
            Body_force=[f"{g}*{x}" for g, x in zip(growth, "xyz")],
            Initial_velocity=start,
        ),
        rubber(
            MODULUS,
            2,
            Poisson_ratio=poisson,
            Body_force=[f"{g}*{place}" for g, place in zip(growth, moved)],
            Initial_velocity=start,
        ),
        boundary(
            ["solid_x0"] + [f"{r}_{s}" for r in ("solid", "fluid") for s in low],
            "symmetry",
        ),
        boundary(
            [f"solid_{s}" for s in high], "pressure", "-" + solid_stress(powers[1])
        ),
        boundary([f"fluid_{s}" for s in ["x1", *high]], *outside),
        probe("A", [1, 0.5, 0.5][:dim]),
        probe("B", [1.5, 0.5, 0.5][:dim]),
        surfaces("interface"),
        time,
        {"Output": {"Fields every": 0}},
        settings={"Solver/Newton/Step tolerance": 1e-9},
    )
    rows = result.table()
    exact = [
        eval(formula, {"sin": np.sin, "cos": np.cos, "exp": np.exp, "t": rows["time"]})
        for formula in (
            f"exp({S}) - 1",
            f"{RATE}*exp({S})",
            f"{solid_stress(1)}/exp({S})",
            pressure,
        )
    ]
    return rows, np.array([abs(rows[n] - e) / np.ptp(e) for n, e in zip(NAMES, exact)])


@pytest.mark.parametrize(
    "scheme, options, case, order",
    [
        ("Crank-Nicolson", {}, {}, 2),
        ("Crank-Nicolson", {}, {"walls": True}, 2),
        ("Crank-Nicolson", {}, {"poisson": 0.3, "dim": 3}, 2),
        ("BDF2", {}, {}, 2),
        ("BDF2", {}, {"walls": True, "poisson": 0.3}, 2),
        ("backward Euler", {}, {}, 1),
        ("Crank-Nicolson", {"Theta": 0.75}, {}, 1),
    ],
)
def test_order(tmp_path, scheme, options, case, order):
    """By the largest error in any row; for force and pressure, after the start."""
    worst = []
    for step in 1 / 40, 1 / 80:
        rows, error = errors(tmp_path, in_time(scheme, step, 1, **options), **case)
        error[2:, rows["time"] < 0.5] = 0
        worst.append(error.max(axis=1))
    orders = np.log2(worst[0] / worst[1])
    report("errors", worst[1])
    report("orders", orders)
    assert np.all(orders > order - 0.2)
    assert orders[0] == approx(order, abs=0.1)
    assert worst[1].max() < (5e-3 if order == 2 else 0.05)


@pytest.mark.parametrize("scheme", ["Crank-Nicolson", "BDF2"])
def test_first_rows_converge(tmp_path, scheme):
    """The pressure answers to a second derivative, which the start must not spoil."""
    coarse, fine = (
        errors(tmp_path, in_time(scheme, step, 0.5), walls=True)[1][2:].max(axis=1)
        for step in (1 / 40, 1 / 160)
    )
    report("errors", [coarse, fine])
    assert np.all(fine < coarse / 3)


def test_error_grows_with_theta(tmp_path):
    """To first order it is proportional to Theta - 1/2; 1 is backward Euler."""
    euler, one, between = (
        errors(tmp_path, time)[1][0].max()
        for time in (
            in_time("backward Euler", 1 / 100, 1),
            in_time("Crank-Nicolson", 1 / 100, 1, Theta=1),
            in_time("Crank-Nicolson", 1 / 100, 1, Theta=0.7),
        )
    )
    assert (one / euler, between / euler) == approx((1, 0.4), abs=0.02)


@pytest.mark.parametrize("scheme", ["Crank-Nicolson", "BDF2"])
def test_error_tolerance_lowers_the_error(tmp_path, scheme):
    worst = []
    for options in {}, {"Error_tolerance": 1e-4}, {"Error_tolerance": 1e-6}:
        rows, error = errors(tmp_path, in_time(scheme, 0.2, 1, **options))
        assert rows["time"] == approx([0.2, 0.4, 0.6, 0.8, 1])
        worst.append(error.max(axis=1))
        report(f"steps and errors {options}", [rows["substeps"].sum(), *worst[-1]])

    # An error of h^3 in each step adds up to h^2: a factor of 100^(2/3) = 22.
    assert np.all(worst[1] < worst[0] / 3)
    assert np.all(worst[2] < worst[1] / 10)


def test_a_first_order_scheme_takes_the_steps_that_its_order_asks_for(tmp_path):
    """An error of h^2 in each step asks for ten times the steps for 1/100 of it."""
    steps, worst = [], []
    for tolerance in 1e-2, 1e-4:
        time = in_time("backward Euler", 0.25, 1, Error_tolerance=tolerance)
        rows, error = errors(tmp_path, time)
        steps.append(rows["substeps"][1:].sum())
        worst.append(error[0].max())
    assert 6 < steps[1] / steps[0] < 12 and worst[1] < worst[0] / 5


@pytest.mark.parametrize(
    "dim, scheme", [(2, "Crank-Nicolson"), (2, "backward Euler"), (3, "BDF2")]
)
def test_uniform_flow_stays_uniform_on_a_moving_mesh(tmp_path, dim, scheme):
    """A block drifts with the flow, and drags the mesh of a fixed box along."""
    velocity = [0.4, 0.25, 0.1][:dim]
    box(
        tmp_path,
        [[0, 1, 2, 3]] * dim,
        region=lambda centre: "solid" if np.all(centre == 1.5) else "fluid",
    )
    result = run(
        tmp_path,
        dim,
        fluid(2, 0.1, Initial_velocity=velocity),
        rubber(5, Initial_velocity=velocity),
        boundary([side for side in sides(dim) if side != "x1"], "velocity", velocity),
        boundary("x1", "free"),
        probe("A", [1] * dim),
        in_time(scheme, 0.5, 1),
        levels=4 - dim,
    )
    grid = fields(result.output)
    assert vector(result, "A.displacement", dim) == approx(velocity, abs=1e-6)
    assert result.table()["least_mesh_jacobian"][-1] < 0.7
    assert abs(grid["velocity"][:, :dim] - velocity).max() < 1e-6
    assert abs(grid["pressure"]).max() < 1e-5
