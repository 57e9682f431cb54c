"""Fibres have no sign, may be absent, and in 2D may leave the plane."""

import numpy as np
import pytest
from closed_forms import add_data, boundary, box, probe, ring, rubber, run, solid
from pytest import approx
from test_smoothing import make_faceted

K1, K2, STRETCH = 50, 5, 1.05


def tissue(direction, dispersion=0):
    more = {"K1": K1, "K2": K2, "Dispersion": dispersion}
    return rubber(
        1, Model="Holzapfel-Gasser-Ogden", Fiber_direction_1=direction, **more
    )


def strip(folder, dim, body, *parts, **options):
    return run(
        folder,
        dim,
        body,
        boundary(["x0", "y0", "z0"][:dim], "symmetry"),
        boundary(["y1", "z1"][: dim - 1], "free"),
        boundary("x1", "displacement", [2 * (STRETCH - 1), "free", "free"][:dim]),
        {"Surface end": {"Surfaces": "x1"}, "Output": {"Quantities": "strain_energy"}},
        *parts,
        **options,
    )


def make_strip(folder, dim, is_linear=True):
    box(folder, [[0, 0.6, 1, 2], [0, 0.4, 1], [0, 1]][:dim], region=solid)
    if is_linear:
        make_faceted(folder / "mesh.msh")
    return folder / "mesh.msh"


def plane_strain_energy(along, across_plane, dispersion=0):
    """Per volume, for a fibre with these components along x and z."""
    s = STRETCH**2 + STRETCH**-2 - 2
    fibre = (along**2 * STRETCH**2 + across_plane**2) / (
        along**2 + across_plane**2
    )
    e = dispersion * s + (1 - 3 * dispersion) * (fibre - 1)
    return s / 2 + K1 / (2 * K2) * np.expm1(K2 * e**2)


@pytest.mark.parametrize(
    "dim, cells, is_linear",
    [(2, "hexahedra", False), (2, "simplices", True), (3, "simplices", True)],
)
@pytest.mark.parametrize("formula", ["a0", "2*a0_x; 2*a0_y; 2*a0_z", "angle"])
def test_a_fibre_may_be_reversed_at_any_node(tmp_path, dim, cells, is_linear, formula):
    if formula == "angle":
        formula = "cos(angle*pi/180); sin(angle*pi/180); 0"
    forces = []
    for flips in [0], [0, 1]:
        mesh, random = make_strip(tmp_path, dim, is_linear), np.random.default_rng(2)

        def angle(x):
            return 0.3 * x[0] - 0.2 * x[1] + np.pi * random.choice(flips)

        add_data(mesh, "NodeData", "angle", lambda x: np.degrees(angle(x)))
        add_data(
            mesh,
            "NodeData",
            "a0",
            lambda x: np.sin(angle(x) + np.pi / 2 * np.r_[1, 0, 0]) * [1, 1, 0],
        )
        result = strip(tmp_path, dim, tissue(formula), {"Mesh": {"Cells": cells}})
        forces.append(result["end.force_x"])
    assert forces[1] == approx(forces[0], rel=1e-7)
    assert abs(forces[0]) > 1


@pytest.mark.parametrize("direction", ["a0", "3; 0; 4"])
def test_in_plane_strain_a_fibre_may_leave_the_plane(tmp_path, direction):
    add_data(make_strip(tmp_path, 2), "NodeData", "a0", lambda x: [3, 0, 4])
    result = strip(tmp_path, 2, tissue(direction, 0.1))
    assert result["strain_energy"] == approx(2 * plane_strain_energy(3, 4, 0.1))


def test_data_of_two_components_lie_in_the_plane(tmp_path):
    mesh = make_strip(tmp_path, 2)
    add_data(mesh, "NodeData", "a0_x", lambda x: np.sign(x[0] - 0.8))
    add_data(mesh, "NodeData", "a0_y", lambda x: 0)
    result = strip(tmp_path, 2, tissue("a0"))
    assert result["strain_energy"] == approx(2 * plane_strain_energy(1, 0))


@pytest.mark.parametrize("direction", ["a0", "y < 0.4; 0"])
def test_a0_zero_direction_means_no_fibres(tmp_path, direction):
    """Two layers stretch alike. The dispersed part of the fibres is absent too."""
    add_data(
        make_strip(tmp_path, 2), "ElementData", "a0", lambda x: [1 * (x[1] < 0.4), 0, 0]
    )
    result = strip(tmp_path, 2, tissue(direction, 0.2))
    matrix = (STRETCH**2 + STRETCH**-2 - 2) / 2
    expected = 2 * (0.4 * plane_strain_energy(1, 0, 0.2) + 0.6 * matrix)
    assert result["strain_energy"] == approx(expected)


def test_a_prestressed_section_with_helical_fibres_equals_a_slice_in_3d(tmp_path):
    """The outer layer has no fibres."""
    inner = "(x^2 + y^2 < 1.1^2)"
    fibres = f"-y*{inner}; x*{inner}; {inner}"
    mirrored = {
        "Solid solid": {"Fiber direction 2": f"-y*{inner}; x*{inner}; -{inner}"}
    }
    found = []
    for dim in 2, 3:
        ring(tmp_path, [1, 1.1, 1.2], dim)
        result = run(
            tmp_path,
            dim,
            tissue(fibres, 0.1),
            mirrored,
            boundary("x0", "pressure", 0.3),
            boundary("x1", "free"),
            boundary(["y0", "y1", "z0", "z1"][: 2 * dim - 2], "symmetry"),
            {"Prestress": {"Pressure": 0.2}},
            probe("A", [1, 0, 0][:dim]),
        )
        found.append(result["A.displacement_x"])
    assert found[0] == approx(found[1], rel=1e-6) and found[0] > 1e-3
