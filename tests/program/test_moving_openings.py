"""Openings and closed chambers that move."""

import numpy as np
import pytest
from cases import message
from closed_forms import (
    boundary,
    box,
    by_region,
    fields,
    fluid,
    in_time,
    probe,
    rubber,
    run,
    sides,
    surfaces,
    vector,
)
from distorted import distortion
from pytest import approx

SCHEMES = ["backward Euler", "BDF2", "Crank-Nicolson"]
VOLUME = {"Output": {"Quantities": "fluid_volume"}}
TURNING = ["x*cos(t) - y*sin(t) - x", "x*sin(t) + y*cos(t) - y"]


def sac(folder, dim, *parts, **options):
    """A rubber cup of water on the plane y = 0, and open at x = 0."""
    edges = [[0, 0.03, 0.06, 0.062], [0, 0.01, 0.012], [0, 0.01]][:dim]
    box(
        folder,
        edges,
        region=lambda c: "solid" if c[0] > 0.06 or c[1] > 0.01 else "fluid",
        surface=by_region,
    )
    planes = [
        f"{r}_{side}" for r in ("fluid", "solid") for side in ["y0"] + sides(dim)[4:]
    ]
    return run(
        folder,
        dim,
        fluid(1000, 1e-2),
        rubber(1e6, 1100),
        boundary(planes, "symmetry"),
        boundary("solid_x1 solid_y1", "free"),
        surfaces("fluid_x0"),
        VOLUME,
        *parts,
        levels=2,
        **options,
    )


@pytest.mark.parametrize(
    "dim, scheme, ranks", [(2, s, 1) for s in SCHEMES] + [(3, "BDF2", 2)]
)
def test_a_carried_sac_gains_just_what_flows_in(tmp_path, dim, scheme, ranks):
    volume = 6e-4 * 0.01 ** (dim - 2)
    table = sac(
        tmp_path,
        dim,
        boundary("fluid_x0", "flow rate", 0.01 * volume),
        boundary("solid_x0", "displacement", ["-0.005*(1 - cos(pi*t))", 0, 0][:dim]),
        in_time(scheme, 0.1, 0.6),
        ranks=ranks,
    ).table()
    tolerance = 2e-5 if scheme == "Crank-Nicolson" else 1e-7
    assert table["fluid_volume"] / volume == approx(
        1 + 0.01 * table["time"], abs=tolerance
    )
    assert table["fluid_x0.flow_rate"] == approx(-0.01 * volume, rel=1e-6)


def test_a_sac_on_a_spring_swings_with_its_water(tmp_path):
    """Here the opening's motion is an unknown."""
    mass = 1000 * 6e-4 + 1100 * (0.062 * 0.012 - 6e-4)
    table = sac(
        tmp_path,
        2,
        {"Fluid": {"Initial velocity": "0.01; 0"}},
        {"Solid solid": {"Initial velocity": "0.01; 0", "Shear modulus": 1e8}},
        boundary("fluid_x0", "flow rate", 0),
        boundary("solid_x0", "support", Stiffness=mass / 0.002),
        probe("A", [0.061, 0]),
        in_time("Crank-Nicolson", 0.05, 1),
    ).table()
    assert table["fluid_volume"] == approx(6e-4, rel=1e-7)
    assert table["newton_iterations"][3:].max() <= 4

    # The inlet itself pushes the water with a pressure, so the spring carries
    # only a part of the mass: the swing lies between those of all and of none.
    assert 0 < table["A.velocity_x"][-1] < 0.01


def pipe(folder, *parts):
    edges = [[0, 1, 2], [0, 0.5, 1]]
    box(folder, edges, warp=distortion(edges, seed=4))
    return run(folder, 2, *parts, probe("A", [0, 0.5]), surfaces("x0", "x1"))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_poiseuille_flow_in_a_pipe_that_drifts(tmp_path, scheme):
    """A Windkessel and its backflow term feel only the flow relative to the pipe."""

    def solve(u, v):
        return pipe(
            tmp_path,
            fluid(1, 1, Initial_velocity=[u, v]),
            boundary("x0", "flow rate", 0.5),
            boundary("y0 y1", "displacement", [f"{u}*t", f"{v}*t"]),
            boundary(
                "x1",
                "windkessel",
                Proximal_resistance=2,
                Distal_resistance=6,
                Compliance=0,
            ),
            in_time(scheme, 0.2, 1),
        )

    at_rest, moving = solve(0, 0), solve(-3, 1)
    assert moving["x1.flow_rate"] == approx(0.5, rel=1e-5)
    assert vector(moving, "A.velocity", 2) == approx([0.75 - 3, 1], rel=1e-5)
    assert moving["x1.force_x"] == approx((2 + 6) * 0.5, rel=1e-5)
    assert moving["x0.mean_pressure"] == approx(at_rest["x0.mean_pressure"], rel=1e-5)


def test_an_inflow_turns_with_its_pipe(tmp_path):
    result = pipe(
        tmp_path,
        fluid(1e-6, 1),
        boundary("x0", "flow rate", 1),
        boundary("y0 y1", "displacement", TURNING),
        boundary("x1", "free"),
        in_time("Crank-Nicolson", 0.05, 2),
    )
    along = np.array([np.cos(2), np.sin(2)])
    assert vector(result, "A.velocity", 2) == approx((1.5 - 0.5) * along, abs=2e-3)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_turning_tank_is_accepted_unless_it_shrinks(tmp_path, scheme):
    def solve(motion, **options):
        edges = [[-1, 0, 1], [-0.5, 0, 0.5]]
        box(tmp_path, edges, warp=distortion(edges, seed=5, curved=True))
        walls = boundary(sides(2), "displacement", motion)
        return run(
            tmp_path,
            2,
            fluid(1, 1e3),
            walls,
            probe("A", [0.6, 0]),
            in_time(scheme, 0.1, 0.5),
            **options,
        )

    speed = np.hypot(*vector(solve(TURNING), "A.velocity", 2))
    assert speed == approx(0.6, rel=5e-3)
    shrinking = [f"{TURNING[0]} - 0.01*t*x", TURNING[1]]
    assert "bring in" in message(solve(shrinking, status=2))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_turning_steel_raises_no_pressure(tmp_path, scheme):
    """A square of steel turns by a tenth of a radian in a closed box of syrup."""
    edges = [1e-3 * np.array([-3, -1, 1, 3])] * 2
    box(tmp_path, edges, region=lambda c: "solid" if abs(c).max() < 1e-3 else "fluid")
    result = run(
        tmp_path,
        2,
        fluid(1000, 10),
        rubber(8e10, 7800, Poisson_ratio=0.3, Body_force="-2e4*y; 2e4*x"),
        boundary(sides(2), "wall"),
        probe("A", [1e-3, 0]),
        surfaces("interface"),
        in_time(scheme, 0.02, 0.12),
        levels=2,
    )
    assert result["A.displacement_y"] > 5e-5
    stresses = abs(
        fields(result.output)["pressure"][fields(result.output)["solid"] == 0]
    )
    assert (
        abs(result.table()["interface.mean_pressure"]).max()
        < 3 * np.ptp(stresses)
        < 1e3
    )
