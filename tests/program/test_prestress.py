"""A mesh that shows its solid under pressure."""

import numpy as np
import pytest
from cases import assert_close, message
from closed_forms import (
    boundary,
    box,
    by_region,
    fields,
    fluid,
    in_time,
    integral,
    probe,
    ring,
    rubber,
    run,
    solid,
    surfaces,
)
from harness import Run
from pytest import approx

# The tube as it was imaged.
INNER, OUTER, IMAGED = 1.0, 1.2, 0.08
HELIX = 0.6  # The fibres' angle to the circumference, without load.
K1, K2 = 0.5, 2.0


def prestress(pressure, **more):
    return {"Prestress": {"Pressure": pressure, **more}}


def matrix(stretch):
    """Hoop stress less radial stress, in plane strain."""
    return stretch**2 - stretch**-2


def with_fibres(stretch):
    hoop = (stretch * np.cos(HELIX)) ** 2
    e = max(hoop + np.sin(HELIX) ** 2 - 1, 0)
    return matrix(stretch) + 4 * K1 * e * np.exp(K2 * e**2) * hoop


def root(function, low, high):
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return low


def pressure_in_tube(law, unloaded, loaded):
    """From the inner radius without load and with it."""
    outer = np.sqrt(loaded**2 + OUTER**2 - INNER**2)
    return integral(
        lambda r: law(r / np.sqrt(r**2 - loaded**2 + unloaded**2)) / r,
        loaded,
        outer,
    )


def unloaded_radius(law):
    return root(lambda a: IMAGED - pressure_in_tube(law, a, INNER), 0.4, INNER)


def tube(folder, dim, pressure, *parts, **options):
    return run(
        folder,
        dim,
        boundary("x0", "pressure", pressure),
        boundary("x1", "free"),
        boundary(["y0", "y1", "z0", "z1"][: 2 * dim - 2], "symmetry"),
        probe("A", [INNER, 0, 0][:dim]),
        *parts,
        **options,
    )


@pytest.mark.parametrize("cells", ["hexahedra", "simplices"])
@pytest.mark.parametrize(
    "pressure, unloading", [(0, "automatic"), (0.11, "automatic"), (0.11, "local")]
)
def test_a_thick_tube_goes_to_another_pressure(tmp_path, cells, pressure, unloading):
    """Nothing in it turns, so the local unloading is the whole one."""
    ring(tmp_path, [INNER, 1.1, OUTER])
    parts = (
        rubber(1),
        prestress(IMAGED, Unloading=unloading),
        {"Mesh": {"Cells": cells}},
    )
    result = tube(tmp_path, 2, pressure, *parts, levels=2, ranks=2)
    unloaded = unloaded_radius(matrix)
    radius = root(lambda a: pressure_in_tube(matrix, unloaded, a) - pressure, 0.4, 2)
    assert unloaded < 0.9
    assert result["A.displacement_x"] == approx(radius - INNER, rel=1e-3)
    assert not result.summary["warnings"]

    grid = fields(result.output)
    inflation = np.linalg.norm(grid["prestress_displacement"], axis=1)
    assert inflation.max() == approx(INNER - unloaded, rel=2e-3)


def test_fibres_are_given_in_the_imaged_shape(tmp_path):
    ring(tmp_path, [INNER, 1.1, OUTER], dim=3)
    unloaded = unloaded_radius(with_fibres)
    hoop = f"{np.cos(HELIX)}/sqrt(x^2 + y^2 - {INNER**2 - unloaded**2})"
    helices = {
        f"Fiber_direction_{k}": [f"-y*{hoop}", f"x*{hoop}", sign * np.sin(HELIX)]
        for k, sign in [(1, 1), (2, -1)]
    }
    wall = rubber(1, Model="Holzapfel-Gasser-Ogden", K1=K1, K2=K2, **helices)
    result = tube(tmp_path, 3, 0.2, wall, prestress(IMAGED))
    radius = root(lambda a: pressure_in_tube(with_fibres, unloaded, a) - 0.2, 0.4, 2)
    assert result["A.displacement_x"] == approx(radius - INNER, rel=2e-3)

    # The search for the unloaded shape has an exact Jacobian.
    search = result.stdout.split("Level  Step")[1]
    assert len(search.strip().splitlines()) <= 10


LAWS = {
    "neo-Hookean": {"Shear modulus": 1, "Poisson ratio": 0.3},
    "Saint Venant-Kirchhoff": {"Shear modulus": 3, "Poisson ratio": 0.2},
    "Mooney-Rivlin": {"C1": 0.3, "C2": 0.2},
    "Yeoh": {"C1": 0.5, "C2": 0.2, "C3": 0.1},
}


@pytest.mark.parametrize("law", LAWS)
def test_the_answer_is_that_of_the_unloaded_body(tmp_path, law):
    """A wavy plate on springs is pressed, imaged, and then shaken."""
    edges = [np.linspace(0, 2, 13), np.linspace(0, 0.5, 5)]
    body = {"Model": law, "Density": 2, "Viscosity": 0.05, **LAWS[law]}

    def plate(pressure, *parts):
        return run(
            tmp_path,
            2,
            {"Solid solid": body, "Output": {"Quantities": "strain_energy"}},
            boundary("x0 x1", "symmetry"),
            boundary("y0", "pressure", pressure),
            boundary("y1", "support", Stiffness=1, Damping=0.1),
            surfaces("y1"),
            *parts,
        )

    def shape(p):
        return [p[0], p[1] + 0.25 * np.cos(np.pi * p[0] / 2)]

    shaken = "0.3 + 0.2*sin(3*t)", in_time("BDF2", 0.1, 1, Start="steady state")
    box(tmp_path, edges, region=solid, warp=shape)
    imaged = fields(plate(0.3).output)
    truth = plate(*shaken, probe("A", shape([0, 0]))).table()

    def loaded(p):
        gaps = np.linalg.norm(imaged.undeformed[:, :2] - shape(p), axis=1)
        x, y = imaged.points[gaps.argmin(), :2]
        return [p[0] if p[0] in (0, 2) else x, y]

    box(tmp_path, edges, region=solid, warp=loaded)
    start = loaded([0, 0])
    table = plate(*shaken, probe("A", start), prestress(0.3)).table()
    shift = start[1] - shape([0, 0])[1]
    assert shift > 0.2
    assert table["A.displacement_y"] + shift == approx(truth["A.displacement_y"], 1e-3)
    for name in "A.velocity_y", "y1.force_y", "strain_energy":
        assert table[name] == approx(truth[name], abs=1e-3 * abs(truth[name]).max())


def vessel(folder, outlet, *parts, **options):
    box(
        folder,
        [np.linspace(0, 2, 5), [0, 0.25, 0.5, 0.7]],
        region=lambda centre: "fluid" if centre[1] < 0.5 else "solid",
        surface=by_region,
    )
    return run(
        folder,
        2,
        fluid(1, 0.1),
        rubber(100, Viscosity=0.5),
        boundary("fluid_x0 solid_x0 solid_x1", "wall"),
        boundary("fluid_y0", "symmetry"),
        boundary("solid_y1", "free"),
        outlet,
        prestress(0.3),
        probe("A", [1, 0.5]),
        probe("B", [0.25, 0.65]),
        *parts,
        levels=2,
        **options,
    )


OUTLETS = {
    "pressure": boundary("fluid_x1", "pressure", 0.3),
    "closed": boundary("fluid_x1", "wall"),
    "windkessel": boundary(
        "fluid_x1",
        "windkessel",
        Proximal_resistance=1,
        Distal_resistance=1,
        Compliance=1,
        Distal_pressure=0.3,
        Initial_pressure=0.3,
    ),
}


@pytest.mark.parametrize("outlet", OUTLETS)
@pytest.mark.parametrize("start", [None, "steady state", "initial velocity"])
def test_nothing_moves_at_the_imaged_load(tmp_path, outlet, start):
    time = in_time("Crank-Nicolson", 0.1, 0.6, Start=start) if start else {}
    result = vessel(tmp_path, OUTLETS[outlet], time)
    grid = fields(result.output)
    assert abs(grid["prestress_displacement"]).max() > 0.02
    assert abs(grid["displacement"]).max() < 1e-8
    assert grid["von_mises_stress"][grid["solid"] > 0].max() > 3
    assert result["A.pressure"] == approx(0.3)
    assert all("no effect" in warning for warning in result.summary["warnings"])


def test_a_prestress_survives_a_resume(tmp_path):
    pulse = boundary("fluid_x1", "pressure", "0.3 + 0.2*sin(5*t)^2")
    time = in_time("BDF2", 0.05, 0.4)
    tight = {"Solver/Newton/Step tolerance": 1e-9}
    whole = vessel(tmp_path, pulse, time, settings=tight)
    half = vessel(tmp_path, pulse, time, settings=tight | {"Time/End": 0.2})
    case = half.output.with_suffix(".prm")
    resumed = Run([case], half.output, tight, ["--resume"], ranks=2)
    assert whole["A.displacement_y"] > 1e-3
    assert_close(resumed.table(), whole.table(), 1e-6)


def test_a_shape_that_no_load_gives_is_told(tmp_path):
    """Saint Venant and Kirchhoff's solid cannot bear so much compression."""
    box(tmp_path, [[0, 1], [0, 1]], region=solid)
    result = run(
        tmp_path,
        2,
        rubber(1, Model="Saint Venant-Kirchhoff", Poisson_ratio=0),
        boundary("x0 y0 y1", "symmetry"),
        boundary("x1", "pressure", 1),
        prestress(1),
        status=3,
    )
    assert "no unloaded shape was found" in message(result)

    # The stress is s (s^2 - 1) at the stretch s, and least at s^2 = 1/3.
    reached = float(message(result).split("raised to ")[1].split()[0])
    assert reached == approx(100 * 2 / 27**0.5, abs=8)


@pytest.mark.parametrize(
    "held, outside, words",
    [("symmetry", "pressure", "'Surfaces'"), ("free", "free", "nothing holds")],
)
def test_an_open_question_is_refused(tmp_path, held, outside, words):
    ring(tmp_path, [INNER, OUTER])
    result = run(
        tmp_path,
        2,
        rubber(1),
        boundary("x0", "pressure", 0.1),
        boundary("x1", outside, 0 if outside == "pressure" else None),
        boundary("y0 y1", held),
        prestress(0.1),
        in_time("BDF2", 0.1, 0.1),
        status=2,
    )
    assert "Prestress/Pressure" in message(result) and words in message(result)


def test_a_shape_that_only_a_residual_stress_explains_gets_a_warning(tmp_path):
    """A wave of the wall is far too deep for this pressure to have left it."""
    box(
        tmp_path,
        [np.linspace(0, 1, 13), [0, 0.04]],
        region=solid,
        warp=lambda p: [
            p[0],
            p[1] - 0.1 * np.sin(np.pi * p[0]) ** 2 * np.cos(np.pi * p[0]),
        ],
    )

    def plate(unloading, *parts, **options):
        return run(
            tmp_path,
            2,
            rubber(1, Viscosity=0.1),
            boundary("x0 x1", "wall"),
            boundary("y1", "free"),
            boundary("y0", "pressure", 5e-3),
            prestress(5e-3, Unloading=unloading),
            probe("A", [0.5, 0.02]),
            *parts,
            **options,
        )

    assert "no unloaded shape" in message(plate("whole", status=3))
    result = plate("automatic", in_time("BDF2", 1, 2))
    assert "no unloaded shape" in result.summary["warnings"][0]
    assert abs(result["A.displacement_y"]) < 1e-7

    case = result.output.with_suffix(".prm")
    resumed = Run([case], result.output, {"Time/End": 4}, ["--resume"])
    assert "Finding the unloaded shape" not in resumed.stdout
    assert abs(resumed["A.displacement_y"]) < 1e-7
