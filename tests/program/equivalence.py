"""Random cases, each against itself in other units, places and numberings.

The case is a bend of a channel whose outer wall is elastic.
"""

import numpy as np
from closed_forms import (
    add_data,
    boundary,
    box,
    by_region,
    in_time,
    probe,
    run,
    surfaces,
    vector,
)
from distorted import Frame, rotation
from pytest import approx
from test_smoothing import make_faceted

# Metres, micrometres, and millimetres with kilograms and milliseconds, for a
# case whose own units are a millimetre, 10 ms and a milligram.
COMMON_UNITS = [(1e-3, 1e-2, 1e-6), (1e3, 1e-2, 1e-6), (1, 10, 1e-6)]


def renumber(path, random, turns_cells):
    """Shuffles the nodes and the elements of a file that `box` has written."""
    lines = path.read_text().splitlines()
    nodes = slice(lines.index("$Nodes") + 2, lines.index("$EndNodes"))
    elements = slice(lines.index("$Elements") + 2, lines.index("$EndElements"))
    numbers = random.permutation(len(lines[nodes])) + 1

    rows = [line.split() for line in lines[nodes]]
    rows = [[numbers[int(n) - 1], *point] for n, *point in rows]
    lines[nodes] = [" ".join(map(str, row)) for row in sorted(rows)]

    rows = [line.split() for line in random.permutation(lines[elements])]
    for number, row in enumerate(rows, 1):
        own = [numbers[int(n) - 1] for n in row[5:]]
        if turns_cells and row[1] in ("3", "10"):
            turn = random.integers(4)
            own = [*np.roll(own[:4], turn), *np.roll(own[4:8], turn), *own[8:]]
        rows[number - 1] = " ".join(map(str, [number, *row[1:5], *map(int, own)]))
    lines[elements] = rows
    path.write_text("\n".join(lines) + "\n")


class Bend:
    """The seed picks the features, so that any four in a row have each."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng([27, seed])
        self.dim = 3 if seed % 8 == 5 else 2
        self.has = {
            name: bool(np.random.default_rng([k, seed // 2]).permutation(2)[seed % 2])
            for k, name in enumerate(["prestress", "smoothing", "fibres", "simplices"])
        }
        self.has["goal"] = seed % 4 == 0
        self.has["time"] = seed % 4 == 2
        self.has["simplices"] &= not self.has["goal"]
        self.viscosity = 10 ** random.uniform(-1.5, 0)
        self.modulus = 10 ** random.uniform(3, 5)
        self.direct = random.random() < 0.25

    def __str__(self):
        features = " ".join(name for name, has in self.has.items() if has)
        return f"{self.dim}D {features}" + " direct" * self.direct

    def other_frame(self):
        """Other units, turned, mirrored in half of the cases, and moved away."""
        random = self.random
        units = 10 ** random.uniform([-6, -4, -12], [6, 4, 9])
        if random.random() < 0.5:
            units = COMMON_UNITS[random.integers(3)]
        turn = rotation(self.dim, random.integers(1000))
        turn[:, 0] *= random.choice([-1, 1])
        distance = units[0] * 10 ** random.uniform(0, 3)
        return Frame(turn, *units, origin=distance * random.normal(size=self.dim))

    def write_mesh(self, folder, f, is_renumbered):
        def bend(p):
            return f.point([p[0] * np.cos(p[1]), p[0] * np.sin(p[1]), *p[2:]])

        edges = [[1, 1.3, 1.6, 1.7], np.linspace(0, np.pi / 2, 7), [0, 0.4]]
        box(
            folder,
            edges[: self.dim],
            region=lambda c: "solid" if c[0] > 1.6 else "fluid",
            surface=by_region,
            warp=bend,
        )
        path = folder / "mesh.msh"
        if self.has["smoothing"]:
            make_faceted(path)

        # The cut into simplices follows the numbering, and is another mesh.
        if is_renumbered and not self.has["simplices"]:
            renumber(path, self.random, turns_cells=self.dim == 2)

        def fibre(point):
            x, y = (f.turn.T @ (point[: self.dim] - f.origin))[:2] / f.length
            own = np.array([-y + 0.2 * x, x + 0.2 * y, 0.8])
            own[: self.dim] = f.turn @ own[: self.dim]
            return own * (self.random.choice([-1, 1]) if is_renumbered else 1)

        add_data(path, "NodeData", "fibre", fibre)

    def solve(self, folder, frame=None, **options):
        f = frame or Frame(np.eye(self.dim))
        self.write_mesh(folder, f, is_renumbered=frame is not None)
        pressure = 2e-3 * self.modulus
        wall = {"Density": f.unit(-3, 0, 1), "Shear modulus": self.modulus * f.stress}
        if self.has["fibres"]:
            wall |= {"Model": "Holzapfel-Gasser-Ogden", "Fiber direction 1": "fibre"}
            wall |= {"K1": self.modulus * f.stress, "K2": 3, "Dispersion": 0.1}
        rise = "min(T/0.2, 1)" if self.has["time"] else "1"
        mesh = {"Cells": "simplices" if self.has["simplices"] else "automatic"}
        if self.has["smoothing"]:
            mesh["Smooth surfaces"] = "fluid_x0, interface, solid_x1"
        parts = [
            {"Mesh": mesh, "Solid solid": wall, "Output": {"Fields every": 0}},
            {
                "Fluid": {
                    "Density": f.unit(-3, 0, 1),
                    "Viscosity": self.viscosity * f.unit(-1, -1, 1),
                }
            },
            boundary(
                "fluid_y0", "flow rate", f.scalar(f"0.3*{rise}", f.unit(self.dim, -1))
            ),
            boundary("fluid_y1", "pressure", f.pressure(f"{pressure}*(1 + {rise})/2")),
            boundary("fluid_x0 solid_y0 solid_y1", "wall"),
            boundary("solid_x1", "free"),
            probe("A", f.point([1.1, 1.22, 0.2][: self.dim])),
            probe("F", f.point([1.2, 0.7, 0.1][: self.dim])),
            surfaces("interface", "fluid_y0"),
        ]
        if self.dim == 3:
            parts.append(boundary("fluid_z0 solid_z0 fluid_z1 solid_z1", "symmetry"))
        if self.has["prestress"]:
            parts.append({"Prestress": {"Pressure": pressure / 2 * f.stress}})
        if self.has["time"]:
            parts.append(in_time("BDF2", 0.05 * f.time, 0.3 * f.time))
        if self.has["goal"]:
            goal = {"Goal": "fluid_y0.mean_pressure", "Tolerance": 3e-3}
            parts.append({"Refinement": goal})
        settings = {
            "Solver/Newton/Step tolerance": 1e-8 if self.has["time"] else 1e-6,
            "Solver/Linear/Method": "direct" if self.direct else "multigrid",
            "Solver/Multigrid/Coarse unknowns": 6000 if self.direct else 0,
        }
        levels = 1 if self.dim == 3 else 2
        return run(
            folder, self.dim, *parts, levels=levels, settings=settings, **options
        )


def check(seed, folder):
    case = Bend(seed)
    plain, f = case.solve(folder), case.other_frame()
    other = case.solve(folder, f)
    note = f"{case}; units {f.length:.0e}, {f.time:.0e}, {f.mass:.0e}"

    # Cells whose errors are all but equal may be refined in another order.
    tolerance = 3e-3 if case.has["goal"] else 1e-5
    for name, unit in {
        "A.displacement": f.length,
        "F.velocity": f.unit(1, -1),
        "interface.force": f.stress * f.unit(case.dim - 1),
    }.items():
        expected = vector(plain, name, case.dim)
        found = f.turn.T @ vector(other, name, case.dim) / unit
        size = np.linalg.norm(expected)
        assert found == approx(expected, abs=tolerance * size), f"{name}: {note}"
    name = "fluid_y0.mean_pressure"
    assert other[name] / f.stress == approx(plain[name], rel=tolerance), note

    assert len(other.summary["warnings"]) == len(plain.summary["warnings"]), note
    for count in "newton_iterations", "linear_iterations":
        expected = plain.summary["solver"][count]
        assert other.summary["solver"][count] == approx(expected, rel=0.4, abs=4), note
