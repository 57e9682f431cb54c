"""Kelvin and Voigt's damping."""

import numpy as np
import pytest
from closed_forms import (
    boundary,
    box,
    fields,
    in_time,
    probe,
    rubber,
    run,
    sides,
    solid,
    surfaces,
)
from pytest import approx

SCHEMES = ["backward Euler", "BDF2", "Crank-Nicolson"]


@pytest.mark.parametrize("scheme, error", zip(SCHEMES, [2e-2, 5e-4, 5e-4]))
def test_a_strip_creeps(tmp_path, scheme, error):
    """In plane strain, an incompressible strip has the stress 4 (mu e + eta de/dt)."""
    mu, eta, load = 1e3, 500, 0.4
    box(tmp_path, [[0, 1], [0, 1]], region=solid)
    result = run(
        tmp_path,
        2,
        rubber(mu, 1e-4, Viscosity=eta),
        boundary("x0 y0", "symmetry"),
        boundary("x1", "traction", [load, 0]),
        boundary("y1", "free"),
        probe("A", [1, 0]),
        in_time(scheme, 0.02, 1),
    )
    table, final = result.table(), load / (4 * mu)
    creep = final * (1 - np.exp(-table["time"] * mu / eta))
    assert table["A.displacement_x"] == approx(creep, abs=error * final)
    assert fields(result.output)["stress"][:, 0] == approx(load, rel=1e-3)


def test_a_beam_decays_at_its_rate(tmp_path):
    """Without Poisson's effect, the damping is eta/mu times the stiffness."""
    mu, eta, length, height = 1e6, 2e3, 1, 0.02
    box(tmp_path, [np.linspace(0, length, 13), [0, height]], region=solid)
    k = 1.875104 / length
    omega = k**2 * np.sqrt(2 * mu * height**2 / 12)
    mode = f"cosh({k}*x) - cos({k}*x) - 0.734096*(sinh({k}*x) - sin({k}*x))"
    period = 2 * np.pi / omega
    table = run(
        tmp_path,
        2,
        rubber(
            mu, Poisson_ratio=0, Viscosity=eta, Initial_velocity=[0, f"1e-3*({mode})"]
        ),
        boundary("x0", "wall"),
        boundary("x1 y0 y1", "free"),
        probe("A", [length, height / 2]),
        in_time("Crank-Nicolson", period / 100, 2 * period),
    ).table()
    decay = eta / mu * omega**2 / 2
    damped, t = np.sqrt(omega**2 - decay**2), table["time"]
    swing = 2e-3 / damped * np.exp(-decay * t) * np.sin(damped * t)
    assert np.exp(-decay * t[-1]) < 0.8
    assert table["A.displacement_y"] == approx(swing, abs=0.01 * swing.max())


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_rigid_rotation_is_not_felt(tmp_path, scheme):
    """With the energy and the mass this small, any stress is the viscous one."""
    box(tmp_path, [[0, 0.4, 1], [0, 1]], region=solid)
    turn = ["x*cos(t) - y*sin(t) - x", "x*sin(t) + y*cos(t) - y"]
    result = run(
        tmp_path,
        2,
        rubber(1e-6, 1e-9, Poisson_ratio=0.2, Viscosity=100),
        boundary(sides(2), "displacement", turn),
        surfaces("x1"),
        in_time(scheme, 0.3, 3),
    )
    table = result.table()
    assert np.hypot(table["x1.force_x"], table["x1.force_y"]).max() < 1e-6
    assert abs(fields(result.output)["stress"]).max() < 1e-6
