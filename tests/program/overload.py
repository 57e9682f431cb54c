"""Random cases whose motion grows until the mesh must fail.

Each knows from a closed form, or from its geometry, whether a row is right. A run
may end with a warning or with exit 3, but the rows before that must be right.
"""

import re

import numpy as np
from closed_forms import (
    boundary,
    box,
    by_region,
    fluid,
    in_time,
    merge_nodes,
    probe,
    rubber,
    run,
    vector,
)


def common(random):
    cells = str(random.choice(["hexahedra", "simplices"]))
    return {"Mesh": {"Cells": cells}, "Output": {"Fields every": 0}}


def winding_drum(folder, random):
    """A drum turns inside a fixed one, and winds up the mesh between them.

    The flow is Couette's, whatever the mesh does.
    """
    outer, across, around = (
        random.uniform(1.5, 3),
        random.integers(3, 6),
        random.integers(12, 25),
    )
    box(
        folder,
        [np.geomspace(1, outer, across + 1), np.linspace(0, 2 * np.pi, around + 1)],
        warp=lambda p: [p[0] * np.cos(p[1]), p[0] * np.sin(p[1])],
    )
    merge_nodes(folder / "mesh.msh")
    result = run(
        folder,
        2,
        common(random),
        fluid(1e-6, 1),
        boundary(
            "x0",
            "displacement",
            ["x*(cos(t) - 1) - y*sin(t)", "x*sin(t) + y*(cos(t) - 1)"],
        ),
        boundary("x1", "wall"),
        probe("A", [np.sqrt(outer), 0]),
        in_time("BDF2", 0.1, 6),
        status=None,
    )
    table = result.table()
    x, y = vector(table, "A.displacement", 2) + [[np.sqrt(outer)], [0]]
    spin = (outer**2 / (x**2 + y**2) - 1) / (outer**2 - 1)
    error = np.hypot(*(vector(table, "A.velocity", 2) - spin * [-y, x]))
    return result, error < 0.05


def closing_gap(folder, random):
    """A block on the floor of a channel is pulled towards the roof."""
    height, width = random.uniform(0.3, 0.7), random.uniform(0.2, 0.8)
    n = random.integers(2, 4)
    box(
        folder,
        [
            [0, 0.5, *np.linspace(1, 1 + width, n + 1), 2.4, 3],
            [0, height / 2, *np.linspace(height, 1, n + 1)],
        ],
        region=lambda c: "solid" if 1 < c[0] < 1 + width and c[1] < height else "fluid",
        surface=by_region,
    )
    result = run(
        folder,
        2,
        common(random),
        fluid(1, 10 ** random.uniform(-2, -0.5)),
        rubber(200, Body_force=[0, f"{4000 / height**2}*t"]),
        boundary("fluid_x0 fluid_x1", "free", Backflow_stabilization=1),
        boundary("fluid_y0 solid_y0", "wall"),
        boundary("fluid_y1", str(random.choice(["wall", "symmetry"]))),
        probe("A", [1 + width / 2, height]),
        in_time(str(random.choice(["BDF2", "backward Euler"])), 0.05, 0.6),
        status=None,
    )
    return result, result.table()["A.displacement_y"] < 1 - height


def dry_arm(folder, random):
    """The upper arm of a dry fork is bent down onto the lower one.

    The lower arm's upper side is a wall, or its lower side a plane of symmetry.
    """
    gap, length = random.uniform(0.1, 0.4), random.uniform(1, 2)
    has_wall = random.random() < 0.5
    upper = 0.1 + gap

    def region(c):
        is_lower = c[1] < 0.1 and has_wall
        return "solid" if c[0] < 0.2 or c[1] > upper or is_lower else None

    def inner(c):
        on_top_of_lower = has_wall and np.isclose(c[1], 0.1)
        return "held" if on_top_of_lower else "free"

    box(
        folder,
        [[0, *np.linspace(0.2, length, 7)], [0, 0.1, upper, upper + 0.1]],
        region=region,
        surface=lambda side, name, c: {"x0": "held", "y0": "base"}.get(side, "free"),
        inner=inner,
    )
    result = run(
        folder,
        2,
        common(random),
        rubber(1e3, density=1e-3, Body_force=[0, f"{-4e4 / length**4}*t"]),
        boundary("held", "wall"),
        boundary("base", "wall" if has_wall else "symmetry"),
        boundary("free", "free"),
        probe("A", [length, upper]),
        in_time("backward Euler", 0.05, 1),
        status=None,
    )
    room = gap if has_wall else upper
    return result, result.table()["A.displacement_y"] > -1.001 * room


FAMILIES = [winding_drum, closing_gap, dry_arm]


def check(seed, folder):
    """Returns how the run has ended."""
    family = FAMILIES[seed % len(FAMILIES)]
    result, is_right = family(folder, np.random.default_rng([26, seed]))
    assert result.status in (0, 3), result.stderr

    warned = [
        float(match[1])
        for text in result.summary["warnings"]
        if (match := re.match(r"At t = (\S+) the mesh is so distorted", text))
    ]
    assert len(warned) <= 1
    trusted = result.table()["time"] < min(warned, default=np.inf)
    assert trusted.any() and is_right[trusted].all(), family.__name__
    return "exit 3" if result.status == 3 else "warned" if warned else "right"
