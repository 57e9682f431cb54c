"""Data in the mesh file, and the formulas that name them."""

import re

import numpy as np
import pytest
from cases import assert_close, message
from closed_forms import add_data, boundary, box, fields, probe, rubber, run, solid
from harness import Run
from pytest import approx

LOAD = 1e-5


def bar(folder, dim, body, cells="automatic", **options):
    return run(
        folder,
        dim,
        {"Mesh": {"Cells": cells}},
        body,
        boundary(["x0", "y0", "z0"][:dim], "symmetry"),
        boundary(["y1", "z1"][: dim - 1], "free"),
        boundary("x1", "traction", [LOAD, 0, 0][:dim]),
        probe("A", [2, 0, 0][:dim]),
        **options,
    )


def make_bar(folder, dim):
    box(folder, [[0, 0.3, 1, 1.4, 2], [0, 0.2, 0.5], [0, 0.5]][:dim], region=solid)
    return folder / "mesh.msh"


def elastic(factor):
    return rubber(0.5, Poisson_ratio=0, Stiffness_factor=factor)


@pytest.mark.parametrize("cells", ["hexahedra", "simplices"])
@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("title", ["NodeData", "ElementNodeData", "ElementData"])
def test_a_bar_has_the_stiffness_of_its_data(tmp_path, title, dim, cells):
    mesh = make_bar(tmp_path, dim)
    add_data(mesh, "NodeData", "other", lambda x: 7)
    add_data(mesh, title, "Young's modulus", lambda x: 1 + x[0])
    result = bar(tmp_path, dim, elastic("2*Young_s_modulus"), cells, levels=2, ranks=2)
    compliance = np.log(3)
    if title == "ElementData":
        compliance = 0.3 / 1.15 + 0.7 / 1.65 + 0.4 / 2.2 + 0.6 / 2.7
    assert result["A.displacement_x"] == approx(LOAD * compliance / 2, rel=1e-4)
    assert fields(result.output)["stress"][:, 0] == approx(LOAD, rel=0.02)


@pytest.mark.parametrize("poisson", [0.3, 0.5])
def test_the_factor_multiplies_all_of_the_energy(tmp_path, poisson):
    make_bar(tmp_path, 2)
    energy = {"Output/Quantities": "strain_energy"}
    scaled, plain = (
        bar(tmp_path, 2, body, settings=energy).summary["values"]
        for body in (
            rubber(1, Poisson_ratio=poisson, Stiffness_factor="2e-5"),
            rubber(2e-5, Poisson_ratio=poisson),
        )
    )
    assert plain["A.displacement_x"] > 0.1
    assert_close(scaled, plain, 1e-7)


@pytest.mark.parametrize("cells", ["hexahedra", "simplices"])
def test_fibres_follow_a_vector_on_the_mesh(tmp_path, cells):
    add_data(make_bar(tmp_path, 2), "NodeData", "a0", lambda x: [1, x[0] - x[1], 0])
    values = []
    for direction in "a0", "a0_x; a0_y", "1; x - y", "1; 0":
        fibres = {"K1": 1e-3, "K2": 1, "Fiber_direction_1": direction}
        body = rubber(1e-4, Model="Holzapfel-Gasser-Ogden", **fibres)
        values.append(bar(tmp_path, 2, body, cells)["A.displacement_x"])
    assert values[:2] == approx([values[2]] * 2, rel=1e-7)
    assert values[3] < 0.8 * values[2]


@pytest.mark.parametrize(
    "factor, words",
    [
        ("stifness", "Did you mean 'stiffness'?"),
        ("stiffness - 5", "must be positive"),
        ("half", "have no finite value in element"),
        ("twice", "twice"),
        ("stiffness*t", "not on time"),
    ],
)
def test_bad_data_are_refused_only_if_they_are_named(tmp_path, factor, words):
    mesh = make_bar(tmp_path, 2)
    add_data(mesh, "NodeData", "stiffness", lambda x: 2)
    add_data(mesh, "ElementData", "half", lambda x: 1 if x[0] < 1 else None)
    for value in 1, 2:
        add_data(mesh, "NodeData", "twice", lambda x: value)
    mesh.write_text(mesh.read_text() + "$NodeData\nnonsense\n$EndNodeData\n")
    assert words in message(bar(tmp_path, 2, elastic(factor), status=2))

    listing = bar(tmp_path, 2, elastic("stiffness"), flags=["--check"]).stdout
    assert "Data: half, stiffness, twice" in listing


def test_formulas_accept_each_name_that_check_lists(tmp_path):
    mesh = make_bar(tmp_path, 2)
    labels = ["Größe", "Grüße", "x", "t", "Max", "µe", "2nd", "long" * 40]
    for k, label in enumerate(labels):
        add_data(mesh, "NodeData", label, lambda x: 2**k)
    listing = Run([mesh], tmp_path / "out", flags=["--check"]).stdout
    names = re.search(r"Data: (.*)", listing)[1].split(", ")
    assert "Gr__e_2 is from the file's 'Grüße'" in listing

    # The sum is 255 only if each of the data comes once.
    result = bar(tmp_path, 2, elastic(f"({' + '.join(names)})/255"))
    assert result["A.displacement_x"] == approx(2 * LOAD, rel=1e-4)
