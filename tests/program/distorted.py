"""Seeded random meshes and cases, and the frames in which they can be written."""

import dataclasses
import itertools
import re

import numpy as np
from closed_forms import boundary, box, by_region, in_time, probe, run, surfaces


def distortion(edges, seed, curved=False, keep=()):
    """A warp for `box` that moves the vertices at random, within the box.

    With `curved` it also bends the edges. `keep` lists (axis, coordinate) for
    inner planes that are to stay where they are.
    """
    random, dim = np.random.default_rng(seed), len(edges)
    sizes = [np.diff(e).min() for e in edges]
    fixed = [(k, e[end]) for k, e in enumerate(edges) for end in (0, -1)] + list(keep)
    at_vertices = random.uniform(-0.2, 0.2, [len(e) for e in edges] + [dim]) * sizes
    bends = random.uniform(-0.03, 0.03, [2 * len(e) for e in edges] + [dim]) * sizes

    def along_planes(move, point):
        move = move.copy()
        for axis, coordinate in fixed:
            if np.isclose(point[axis], coordinate, rtol=0, atol=1e-9 * sizes[axis]):
                move[axis] = 0
        return move

    def warp(point):
        index = [
            round(2 * np.interp(x, e, range(len(e)))) for x, e in zip(point, edges)
        ]
        moves = [
            along_planes(at_vertices[v], [e[i] for e, i in zip(edges, v)])
            for v in itertools.product(*({i // 2, (i + 1) // 2} for i in index))
        ]
        bend = along_planes(bends[tuple(index)], point) if curved else 0
        return point + np.mean(moves, axis=0) + bend

    return warp


def rotation(dim, seed):
    matrix = np.linalg.qr(np.random.default_rng(seed).normal(size=(dim, dim)))[0]
    matrix[0] *= np.linalg.det(matrix)
    return matrix


@dataclasses.dataclass
class Frame:
    """Axes, units, a uniform motion and an ambient pressure for a case.

    A case's own numbers and formulas are in X, Y, Z and T.
    """

    turn: np.ndarray
    length: float = 1.0
    time: float = 1.0
    mass: float = 1.0
    drift: tuple = (0, 0, 0)
    ambient: float = 0.0
    origin: np.ndarray | float = 0.0

    def unit(self, length=0, time=0, mass=0):
        return self.length**length * self.time**time * self.mass**mass

    @property
    def stress(self):
        return self.unit(-1, -2, 1)

    def point(self, point):
        return self.length * self.turn @ point + self.origin

    def scalar(self, formula, unit=1.0):
        names = {"T": f"(t/{self.time})", "Z": "0"}
        origin = self.origin + np.zeros(len(self.turn))
        for name, column in zip("XYZ", self.turn.T / self.length):
            terms = [f"{a}*({x} - {o})" for a, x, o in zip(column, "xyz", origin)]
            names[name] = "(" + " + ".join(terms) + ")"
        return (
            f"{unit}*(" + re.sub(r"[XYZT]", lambda m: names[m[0]], str(formula)) + ")"
        )

    def vector(self, formulas, unit=1.0):
        return [
            " + ".join(self.scalar(f, unit * a) for a, f in zip(row, formulas))
            for row in self.turn
        ]

    def velocity(self, formulas):
        moving = [f"{f} + {v}" for f, v in zip(formulas, self.drift)]
        return self.vector(moving, self.unit(1, -1))

    def displacement(self, formulas):
        moving = [f"{f} + {v}*T" for f, v in zip(formulas, self.drift)]
        return self.vector(moving, self.length)

    def pressure(self, formula):
        return self.scalar(f"{formula} + {self.ambient}", self.stress)


LAWS = {
    "neo-Hookean": {"Shear modulus": 60},
    "Mooney-Rivlin": {"C1": 20, "C2": 10},
    "Yeoh": {"C1": 30, "C2": 20, "C3": 10},
    "Holzapfel-Gasser-Ogden": {"Shear modulus": 50, "K1": 20},
    "Saint Venant-Kirchhoff": {"Shear modulus": 60},
}
CHOICES = {
    "law": list(LAWS),
    "fluid": ["Newtonian", "Carreau-Yasuda", "SUPG"],
    "inlet": ["velocity", "flow rate", "pressure"],
    "outlet": ["free", "pressure", "windkessel"],
    "top": ["wall", "symmetry", "displacement", "velocity"],
    "base": ["wall", "displacement", "support", "traction", "symmetry", "pressure"],
    "scheme": ["steady", "backward Euler", "BDF2", "Crank-Nicolson"],
}
SOLID_DENSITY, GRAVITY, STEP, N_STEPS = 3.0, np.array([0.3, -2.0, 0.4]), 0.05, 6


class Channel:
    """A channel with one cell of solid on its floor, and gravity.

    The seed distorts the mesh and picks from `CHOICES`, so that a few seeds in a
    row use every choice. `choices` narrows them.
    """

    def __init__(self, dim, seed, **choices):
        self.dim = dim
        self.edges = [[0, 1, 1.6, 2.5], [0, 0.5, 1], [0, 0.6]][:dim]
        self.warp = distortion(self.edges, seed, curved=seed % 3 > 0)
        self.picks = {}
        for salt, (name, options) in enumerate({**CHOICES, **choices}.items()):
            turn = np.random.default_rng([salt, dim, seed // len(options)])
            self.picks[name] = turn.permutation(options)[seed % len(options)]

        if self.picks["scheme"] == "steady" and dim == 2:
            # A solid that nothing holds has no steady state.
            if self.picks["base"] in ("traction", "symmetry", "pressure"):
                self.picks["base"] = "wall"

        # The solid's nodes, with x running slowest.
        lattice = [[1, 1.3, 1.6], [0, 0.25, 0.5], [0, 0.3, 0.6]][:dim]
        self.nodes = np.array(
            [self.warp(np.array(p)) for p in itertools.product(*lattice)]
        )
        self.fluid_faces = ["fluid_x0", "fluid_x1", "fluid_y0", "fluid_y1"]
        self.solid_faces = ["solid_y0"]
        if dim == 3:
            self.fluid_faces += ["fluid_z0", "fluid_z1"]
            self.solid_faces += ["solid_z0", "solid_z1"]

    def node_masses(self):
        """The integrals of the density times the solid's shape functions."""
        x, w = np.polynomial.legendre.leggauss(3)
        values = np.array([x * (x - 1) / 2, 1 - x**2, x * (x + 1) / 2]).T
        slopes = np.array([x - 0.5, -2 * x, x + 0.5]).T

        def product(factors):
            return (
                factors[0]
                if len(factors) == 1
                else np.kron(factors[0], product(factors[1:]))
            )

        axes = range(self.dim)
        gradients = [
            product([slopes if j == k else values for j in axes]) for k in axes
        ]
        volumes = np.linalg.det(np.stack([g @ self.nodes for g in gradients], axis=2))
        weights = product([w] * self.dim) * volumes
        return SOLID_DENSITY * weights @ product([values] * self.dim)

    def materials(self, f):
        common = {"Body force": f.vector(GRAVITY[: self.dim], f.unit(1, -2))}
        if any(f.drift):
            common["Initial velocity"] = f.velocity([0] * self.dim)
        viscosity = 0.2 * f.unit(-1, -1, 1)
        fluid = {"Density": f.unit(-3, 0, 1), "Viscosity": viscosity, **common}
        if self.picks["fluid"] == "SUPG":
            fluid["Stabilization"] = "SUPG"
        elif self.picks["fluid"] == "Carreau-Yasuda":
            fluid["Model"], fluid["Infinite shear viscosity"] = (
                "Carreau-Yasuda",
                viscosity / 4,
            )
            fluid["Relaxation time"], fluid["Power index"] = f.time, 0.6

        law = self.picks["law"]
        solid = {name: value * f.stress for name, value in LAWS[law].items()}
        solid.update(
            {"Model": law, "Density": SOLID_DENSITY * f.unit(-3, 0, 1), **common}
        )
        if law == "Saint Venant-Kirchhoff":
            solid["Poisson ratio"] = 0.3
        if law == "Holzapfel-Gasser-Ogden":
            solid["K2"], solid["Fiber direction 1"] = 2, f.vector([1, "1 + X", 0.5])
        return {"Fluid": fluid, "Solid solid": solid}

    def condition(self, f, names, kind):
        ramp = "1" if self.picks["scheme"] == "steady" else "(1 - cos(6*T))/2"
        if any(f.drift) and kind == "wall":
            return boundary(names, "displacement", f.displacement([0] * self.dim))
        if any(f.drift) and kind == "free" or f.ambient and kind == "free":
            kind, ramp = "pressure", "0"

        inlet = names == "fluid_x0"
        value, more = None, {}
        if kind == "velocity":
            shape = "3*Y*(1 - Y)" if inlet else "0.4*X*(2.5 - X)"
            value = f.velocity([f"{shape}*{ramp}", 0, 0])
        elif kind == "displacement":
            value = f.displacement([0, f"0.02*X*(2.5 - X)*{ramp}", 0])
        elif kind == "flow rate":
            value = f.scalar(f"0.3*{ramp}", f.unit(self.dim, -1))
        elif kind == "pressure":
            value = f.pressure(f"({4 if inlet else 1} - Y)*{ramp}")
        elif kind == "traction":
            value = f.vector([f"X*{ramp}", f"2*{ramp}", 0], f.stress)
        elif kind == "support":
            more = {"Stiffness": 90 * f.stress / f.length}
            if self.picks["scheme"] != "steady":
                more["Damping"] = 4 * f.stress / f.unit(1, -1)
        elif kind == "windkessel":
            resistance = f.stress / f.unit(self.dim, -1)
            more = {
                "Proximal_resistance": 2 * resistance,
                "Distal_resistance": 5 * resistance,
                "Compliance": 0.05 * f.time / resistance,
                "Distal_pressure": f.pressure(0),
                "Initial_pressure": f.ambient * f.stress,
            }
        return boundary(names, kind, value, **more)

    def solve(self, folder, frame=None, levels=1, **options):
        f = frame or Frame(np.eye(self.dim))
        box(
            folder,
            self.edges,
            region=lambda c: "solid" if 1 < c[0] < 1.6 and c[1] < 0.5 else "fluid",
            surface=by_region,
            warp=lambda point: f.point(self.warp(point)),
        )
        kinds = {
            "fluid_x0": self.picks["inlet"],
            "fluid_x1": self.picks["outlet"],
            "fluid_y0": "wall",
            "fluid_y1": self.picks["top"],
            "solid_y0": self.picks["base"],
        }
        if self.dim == 3:
            kinds.update({"fluid_z0 solid_z0": "symmetry", "fluid_z1 solid_z1": "wall"})
        parts = [self.condition(f, names, kind) for names, kind in kinds.items()]
        parts += [probe(f"N{i}", f.point(node)) for i, node in enumerate(self.nodes)]
        if (scheme := self.picks["scheme"]) != "steady":
            parts.append(in_time(scheme, STEP * f.time, N_STEPS * STEP * f.time))
        return run(
            folder,
            self.dim,
            self.materials(f),
            *parts,
            probe("F", f.point([2.1, 0.6, 0.2][: self.dim])),
            surfaces("interface", *self.fluid_faces, *self.solid_faces),
            {"Output": {"Quantities": "fluid_volume", "Fields every": 0}},
            levels=levels,
            settings={"Solver/Newton/Step tolerance": 1e-9},
            **options,
        )
