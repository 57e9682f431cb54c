"""Planes of symmetry that are not quite flat, and surfaces that are no planes."""

import numpy as np
import pytest
from cases import message
from closed_forms import (
    affine,
    boundary,
    box,
    fields,
    fluid,
    last_line,
    line,
    probe,
    rubber,
    run,
    sides,
    solid,
    vector,
)
from distorted import rotation
from pytest import approx


def rough(size, seed=0):
    random = np.random.default_rng(seed)
    return lambda point: point + random.uniform(-size, size, len(point))


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("noise", [1e-9, 3e-6])
@pytest.mark.parametrize("turned", [False, True])
def test_a_block_slides_on_uneven_planes(tmp_path, dim, noise, turned):
    turn, shake = rotation(dim, 1) if turned else np.eye(dim), rough(noise)
    edges = [np.linspace(0, 0.01, 6), np.linspace(0, 0.004, 4), [0, 0.002, 0.004]][:dim]
    box(tmp_path, edges, region=solid, warp=lambda point: turn @ shake(point))
    corner = np.array([0.008, 0, 0][:dim])
    result = run(
        tmp_path,
        dim,
        rubber(1e6, Poisson_ratio=0.25),
        boundary(sides(dim)[::2], "symmetry"),
        boundary(sides(dim)[1::2], "pressure", 100),
        probe("A", turn @ corner),
    )
    strain = -100 / (dim * 1e6 + 2e6)
    moved = vector(result, "A.displacement", dim)
    assert moved == approx(strain * turn @ corner, abs=2e-3 * 0.008 * abs(strain))
    assert result.summary["warnings"] == []


@pytest.mark.parametrize("dim", [2, 3])
def test_pressure_drives_no_flow_along_an_uneven_plane(tmp_path, dim):
    edges = [np.linspace(0, 0.01, 6), [0, 0.002, 0.004], [0, 0.002]][:dim]
    box(tmp_path, edges, warp=rough(3e-6))
    result = run(
        tmp_path,
        dim,
        fluid(1000, 1e-3),
        boundary("x0 x1", "pressure", 1e4),
        boundary("y1", "wall"),
        boundary(["y0"] + sides(dim)[4:], "symmetry"),
        line([0.001, 0, 0][:dim], [0.009, 0, 0][:dim], 40),
        levels=2,
    )
    assert abs(fields(result.output)["velocity"]).max() < 1e-8
    assert last_line(result)["pressure"] == approx([1e4] * 40)


def bent_floor(folder, heights, second_order=False, **options):
    xs = np.arange(len(heights))

    def height(x):
        return (
            np.polyval(np.polyfit(xs, heights, 2), x)
            if second_order
            else np.interp(x, xs, heights)
        )

    box(folder, [xs, [0, 2]], region=solid, warp=lambda p: [p[0], p[1] + height(p[0])])
    stretch = boundary("x0 x1 y1", "displacement", affine([[0.01, 0], [0, 0]]))
    return run(
        folder,
        2,
        rubber(1, Poisson_ratio=0.3),
        boundary("y0", "symmetry"),
        stretch,
        **options
    )


def test_a_curved_surface_is_refused_with_its_place(tmp_path):
    arch = [0, 0.3, 0.4, 0.3, 0]
    assert "curved at (" in message(bent_floor(tmp_path, arch, status=2))
    assert "face at (0.5" in message(
        bent_floor(tmp_path, arch, second_order=True, status=2)
    )


def test_two_planes_may_meet_but_a_slight_bend_is_pointed_out(tmp_path):
    assert bent_floor(tmp_path, [0, 0, 0, 0.5, 1]).summary["warnings"] == []
    (warning,) = bent_floor(tmp_path, [0, 0, 0, 0.05, 0.1]).summary["warnings"]
    assert "bends by 2.9 degrees at (2, 0)" in warning
