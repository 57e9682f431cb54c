"""Crank-Nicolson keeps the energy of a solid that swings or tumbles freely."""

import numpy as np
import pytest
from closed_forms import (
    boundary,
    box,
    in_time,
    probe,
    report,
    rubber,
    run,
    sides,
    solid,
)
from pytest import approx

# All have a shear modulus of 1 at rest, but for the fibres.
LAWS = {
    "incompressible": {"Model": "neo-Hookean", "Shear modulus": 1},
    "compressible": {"Model": "neo-Hookean", "Shear modulus": 1, "Poisson ratio": 0.3},
    "Kirchhoff": {
        "Model": "Saint Venant-Kirchhoff",
        "Shear modulus": 1,
        "Poisson ratio": 0.4,
    },
    "Mooney-Rivlin": {"Model": "Mooney-Rivlin", "C1": 0.3, "C2": 0.2},
    "Yeoh": {"Model": "Yeoh", "C1": 0.5, "C2": 0.3, "C3": 0.2},
    "Holzapfel": {
        "Model": "Holzapfel-Gasser-Ogden",
        "Shear modulus": 1,
        "K1": 0.5,
        "K2": 2,
        "Fiber direction 1": "1; 0.3",
    },
}
ENERGIES = {
    "Output": {"Quantities": "kinetic_energy, strain_energy", "Fields every": 0}
}


@pytest.mark.parametrize("law", LAWS)
def test_swinging_beam(tmp_path, law):
    """Fifty periods or more, of 19 to 25 steps; the swing is a third of the length.

    The laws that stiffen feed overtones, and need twice the steps for them.
    """
    step = 1.25 if law in ("Yeoh", "Holzapfel") else 2.5
    length, speed = 4, 0.19
    box(tmp_path, [[0, 2, length], [0, 1]], region=solid)
    result = run(
        tmp_path,
        2,
        {
            "Solid solid": {
                **LAWS[law],
                "Density": 1,
                "Initial velocity": [
                    f"{-2 * speed / length**2}*x*(y - 0.5)",
                    f"{speed}*(x/{length})^2",
                ],
            }
        },
        boundary("x0", "wall"),
        boundary("x1 y0 y1", "free"),
        in_time("Crank-Nicolson", step, 3200),
        probe("A", [length, 0.5]),
        ENERGIES,
    )
    rows = result.table()
    tip = rows["A.displacement_y"]
    periods = np.sum((tip[:-1] < 0) & (tip[1:] >= 0))
    start = speed**2 / 2 * (length / 5 + 1 / (9 * length))
    drift = abs((rows["kinetic_energy"] + rows["strain_energy"]) / start - 1).max()
    report("periods, swing, drift", [periods, tip.max() / length, drift])
    assert periods >= 50
    assert tip.max() > length / 4
    assert rows["strain_energy"].max() > 0.9 * start
    assert drift < 0.01


def test_tumbling_block(tmp_path):
    """Ten turns in 3D, of some 20 steps each, with a stretch from the spin."""
    omega = 0.5
    box(tmp_path, [[-1, 1], [-0.5, 0.5], [-0.3, 0.3]], region=solid)
    result = run(
        tmp_path,
        3,
        {
            "Solid solid": {
                **LAWS["Mooney-Rivlin"],
                "Density": 1,
                "Initial velocity": f"-{omega}*y; {omega}*x - 0.1*z; 0.1*y",
            }
        },
        boundary(sides(3), "free"),
        in_time("Crank-Nicolson", 0.5, 130),
        ENERGIES,
    )
    rows = result.table()
    start = 1.2 / 2 * (omega**2 * (1 + 0.25) + 0.01 * (0.25 + 0.09)) / 3
    energy = rows["kinetic_energy"] + rows["strain_energy"]
    report("drift", abs(energy / start - 1).max())
    assert energy == approx(start, rel=0.01)


@pytest.mark.parametrize("model", ["neo-Hookean", "Saint Venant-Kirchhoff"])
@pytest.mark.parametrize("strain", [1e-11, 1e-8, 1e-5, 2e-4])
def test_a_tiny_strain_has_the_energy_of_linear_elasticity(tmp_path, model, strain):
    young, poisson = 2e11, 0.3
    stress = strain * young / (1 - poisson**2)
    box(tmp_path, [[0, 0.4, 1], [0, 1]], region=solid)
    result = run(
        tmp_path,
        2,
        rubber(young / (2 + 2 * poisson), Model=model, Poisson_ratio=poisson),
        boundary("x0 y0", "symmetry"),
        boundary("y1", "free"),
        boundary("x1", "traction", [stress, 0]),
        {"Output": {"Quantities": "strain_energy"}},
    )
    expected = stress * strain / 2
    assert result["strain_energy"] == approx(expected, rel=1e-4 + 5 * strain, abs=0)
