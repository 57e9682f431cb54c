"""Random cases, whose sensitivities are compared with differences of whole runs.

    python3 tests/program/sensitivity_sweep.py FIRST LAST

prints a row for each seed in that range.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from closed_forms import boundary, box, by_region, fluid, probe, run, surfaces
from distorted import distortion

# Of a derivative, against the largest one of its vector.
TOLERANCE = 1e-5

# The differences step by this part of the range over which a parameter matters.
STEP = 2e-3


class Case:
    """A channel, an elastic bar, or a channel with an elastic floor.

    The case is 3 long and about 1 high, and its other numbers are near 1 too. It
    is then written in random units, far from the origin, under an ambient pressure.
    Each of its numbers follows from a constant of a random value and scale.
    """

    def __init__(self, seed):
        self.random = random = np.random.default_rng([26, seed])
        self.seed = seed
        self.kind = str(random.choice(["flow", "solid", "both"]))
        self.dim = 3 if random.random() < 0.15 else 2
        self.ranks = 2 if random.random() < 0.15 else 1
        self.mesh = str(random.choice(["uniform", "spots", "spots", "simplices"]))

        self.length, self.time, self.mass = 10 ** random.uniform(-6, 3, 3)
        self.stress = self.mass / self.length / self.time**2
        self.speed = self.length / self.time
        self.density = self.mass / self.length**3
        self.origin = self.pick(0, 0, 30, 1e4) * random.uniform(-1, 1, self.dim)

        # By name: the value of a constant, and the change in it that matters.
        self.constants, self.derived = {}, {}
        self.x, self.y = (
            f"({a}/{self.length} - ({b}))" for a, b in zip("xy", self.origin)
        )
        self.ambient = 0
        self.parts = [{"Output": {"Fields every": 0}}]
        if self.kind != "solid":
            self.add_flow()
        if self.kind != "flow":
            self.add_solid()
        self.varied = list(random.choice(list(self.constants), 2, replace=False))

    def __str__(self):
        varied = " ".join(
            f"{name}={self.constants[name][0]:.3g}" for name in self.varied
        )
        return f"{self.kind} {self.dim}D {self.mesh} on {self.ranks}, by {varied}"

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def number(self, name, value, unit=1.0, span=None):
        """A formula for `value` in that `unit`, which depends on a new constant.

        Results change notably if the value changes by `span`.
        """
        span = (span or abs(value)) * unit
        value *= unit
        style = self.pick("plain", "plain", "added", "derived")
        if style == "plain":
            self.constants[name] = value, span
            return name

        scale = 10 ** self.random.uniform(-6, 6)
        start = self.pick(0.0, 1e-10 * scale, 1e-17 * scale, scale, 1e5 * scale)
        self.constants[name] = start, scale
        if style == "added":
            return f"({value!r} + {span / scale!r}*({name} - {start!r}))"
        self.derived[
            f"of_{name}"
        ] = f"{value!r} + {span!r}*sinh(({name} - {start!r})/{scale!r})"
        return f"of_{name}"

    def vector(self, *components):
        return [*components, 0][: self.dim]

    def add_probe(self, label, x, y):
        """It moves with a constant, within a cell."""
        along = self.number(f"place_{label}", self.origin[0] + x, self.length, 0.1)
        others = (self.origin[1:] + [y, 0.21][: self.dim - 1]) * self.length
        self.parts.append(probe(label, [along, *others]))

    def add_flow(self):
        ambient = self.pick(0, 0, 1e5) if self.kind == "flow" else self.pick(0, 3)
        self.ambient = ambient
        drive = self.pick(1, 1, 1, 0, 1e-10)
        thins = self.random.random() < 0.4
        viscous = self.stress * self.time
        law = {}
        if thins:
            law = {
                "Model": "Carreau-Yasuda",
                "Infinite_shear_viscosity": 0.02 * viscous,
                "Relaxation_time": self.number("relaxation", 2, self.time),
                "Power_index": self.number("index", 0.6),
            }
        weight = self.number("gravity", self.pick(0, 0.5), self.speed / self.time, 0.5)
        self.parts += [
            fluid(
                self.number("density", 1, self.density),
                self.number("viscosity", 0.3, viscous),
                Body_force=self.vector(0, f"-{weight}"),
                Stabilization=self.pick("none", "SUPG"),
                **law,
            ),
            surfaces("fluid_x0", "fluid_y1"),
        ]
        self.add_probe("F", 1.37, 0.61)

        inlet = self.pick("pressure", "velocity", "flow rate")
        if inlet == "pressure":
            value = self.number("inflow", ambient + 0.3 * drive, self.stress, 0.3)
        elif inlet == "velocity":
            speed = self.number("inflow", 0.5 * drive, self.speed, 0.1)
            value = self.vector(f"4*{speed}*{self.y}*(1 - {self.y})", 0)
        else:
            rate = self.speed * self.length ** (self.dim - 1)
            value = self.number("inflow", 0.3 * drive, rate, 0.05)
        self.parts.append(boundary("fluid_x0", inlet, value))

        if self.random.random() < 0.3:
            resistance = viscous / self.length**self.dim
            self.parts.append(
                boundary(
                    "fluid_x1",
                    "windkessel",
                    Proximal_resistance=self.number("resistance", 2, resistance),
                    Distal_resistance=resistance,
                    Compliance=self.time / resistance,
                    Distal_pressure=ambient * self.stress,
                    Backflow_stabilization=0,
                )
            )
        else:
            self.parts.append(boundary("fluid_x1", "pressure", ambient * self.stress))

        if self.kind == "flow":
            lift = self.number("lift", self.pick(0, 1e-15, 0.05), self.length, 0.2)
            self.parts += [
                boundary("fluid_y0", "wall"),
                boundary(
                    "fluid_y1", "displacement", self.vector(0, f"{lift}*{self.x}/3")
                ),
                {"Output": {"Quantities": "kinetic_energy, fluid_volume"}},
            ]
        else:
            self.parts += [boundary("fluid_y1", "wall"), surfaces("interface")]

    def add_solid(self):
        model = self.pick("neo-Hookean", "Saint Venant-Kirchhoff")
        ratios = (0.5, 0.3) if model == "neo-Hookean" else (0, 1e-10, 0.3)
        poisson = self.pick(*ratios)
        centre = self.number("centre", self.origin[0] + 1.6, self.length, 0.3)
        bump = f"exp(-((x - {centre})/{0.4 * self.length})^2)"
        modulus = 300 if self.kind == "both" else self.pick(30, 3e4)
        solid = {
            "Model": model,
            "Density": self.density,
            "Shear modulus": self.number("modulus", modulus, self.stress),
            "Poisson ratio": 0.5
            if poisson == 0.5
            else self.number("poisson", poisson, span=0.1),
        }
        height = self.number("bump", self.pick(0, 2), span=1)
        solid["Stiffness factor"] = f"1 + {height}*{bump}"
        self.parts += [
            {"Solid solid": solid},
            boundary("solid_x0", "wall"),
            surfaces("solid_x0"),
            {"Output": {"Quantities": "strain_energy"}},
        ]
        self.add_probe("S", 2.37, -0.39)

        if self.kind == "both":
            bed = self.number("bed", 100, self.stress / self.length)
            self.parts += [
                boundary("solid_x1", "wall"),
                boundary("solid_y0", "support", Stiffness=bed),
            ]
            if self.random.random() < 0.5:
                pressure = self.number("prestress", self.pick(0, 2), self.stress, 2)
                self.parts.append({"Prestress": {"Pressure": pressure}})
            return

        pull = self.number("pull", self.pick(0, 1e-10, 1), self.stress, 1)
        depth = (
            f"({self.number('level', self.origin[1] + 2, self.length, 1)} - moved_y)"
        )
        grip = self.number("grip", self.pick(0, 0.03), self.length, 1 / modulus)
        self.parts += [
            self.pick(
                boundary("solid_x1", "traction", self.vector(pull, 0)),
                boundary("solid_x1", "displacement", self.vector(grip, "free")),
            ),
            boundary(
                "solid_y0", "pressure", f"{0.01 * self.stress / self.length}*{depth}"
            ),
            boundary("solid_y1", "traction", self.vector(f"{pull}/9", 0)),
        ]

    def usual_size(self, family):
        """A value far below this is zero but for the solver's errors."""
        area = self.length ** (self.dim - 1)

        # The rounding errors of an ambient pressure drive a flow too.
        speed = (0.1 + 1e-4 * self.ambient) * self.speed
        return {
            "displacement": 1e-3 * self.length,
            "velocity": speed,
            "pressure": self.stress,
            "force": self.stress * area,
            "flow_rate": speed * area,
            "kinetic_energy": 1e-3 * self.density * self.speed**2 * area * self.length,
            "strain_energy": self.stress * area * self.length,
        }.get(family, 1e-100)

    def write_mesh(self, folder):
        heights = {"flow": [0, 0.5, 1], "solid": [-0.5, 0], "both": [-0.5, 0, 0.5, 1]}
        edges = [[0, 1, 2, 3], heights[self.kind], [0, 0.5]][: self.dim]
        bend = distortion(edges, self.seed, keep=[(1, 0)])
        box(
            folder,
            edges,
            region=lambda centre: "solid" if centre[1] < 0 else "fluid",
            surface=by_region,
            warp=lambda point: (bend(point) + self.origin) * self.length,
        )

    def solve(self, folder, changes=None, settings=None, ranks=1):
        values = {name: value for name, (value, _) in self.constants.items()}
        values = {**values, **(changes or {}), **self.derived}
        regions = {"flow": ["fluid"], "solid": ["solid"], "both": ["fluid", "solid"]}
        planes = [f"{r}_z{end}" for r in regions[self.kind] for end in "01"]
        spots = f"sin(98*{self.x} + 54*{self.y}) > 0.9"
        mesh = {
            "Mesh": {"Cells": "simplices" if self.mesh == "simplices" else "automatic"},
            "Refinement": {"Where": spots if self.mesh == "spots" else 0},
        }
        return run(
            folder,
            self.dim,
            *self.parts,
            boundary(planes * (self.dim - 2), "symmetry"),
            mesh,
            levels=4 - self.dim,
            ranks=ranks,
            settings={
                "Constants": ", ".join(f"{n} = {v}" for n, v in values.items()),
                **(settings or {}),
            },
        ).summary


def family_of(column):
    """Columns of one family have one unit, and errors of about one size."""
    name = column.rpartition(".")[2]
    name = name[:-2] if name[-2:] in ("_x", "_y", "_z") else name
    return {"mean_pressure": "pressure"}.get(name, name)


def compare(seed, folder):
    """The worst error over what is allowed, and a line that describes it."""
    case = Case(seed)
    case.write_mesh(folder)
    exactly = {"Solver/Newton/Tolerance": 1e-12, "Solver/Linear/Method": "direct"}
    varied = {"Sensitivities/Constants": ", ".join(case.varied)}
    summary = case.solve(folder, settings=varied, ranks=case.ranks)
    columns = list(summary["values"])
    same_family = np.array(
        [[family_of(a) == family_of(b) for b in columns] for a in columns]
    )

    units = np.array([case.usual_size(family_of(column)) for column in columns])

    def of_family(numbers):
        return (same_family * abs(numbers)).max(axis=1)

    results = []
    for name in case.varied:
        value, span = case.constants[name]
        h = STEP * span
        runs = {
            k: np.array(
                list(
                    case.solve(folder, {name: value + k * h}, exactly)[
                        "values"
                    ].values()
                )
            )
            for k in (-2, -1, 1, 2)
        }
        near, far = ((runs[k] - runs[-k]) / (2 * k * h) for k in (1, 2))
        expected = (4 * near - far) / 3

        # The reference has errors of its own: a part of the change that the
        # extrapolation has made, and the rounding of its runs.
        allowed = TOLERANCE * of_family(expected) + of_family(near - far) / 10
        allowed += 1e-11 * (of_family(runs[1]) + units) / h
        found = np.array([summary["sensitivities"][c][name] for c in columns], float)
        errors = np.nan_to_num(abs(found - expected) / allowed, nan=np.inf)
        k = errors.argmax()
        results.append(
            (errors[k], f"{columns[k]} by {name}: {found[k]:.8g} for {expected[k]:.8g}")
        )
    error, worst = max(results)
    return error, f"{error:.2g} in {worst} | {case}"


if __name__ == "__main__":
    for number in range(int(sys.argv[1]), int(sys.argv[2])):
        with tempfile.TemporaryDirectory() as scratch:
            error, line = compare(number, Path(scratch))
            print(number, "good" if error <= 1 else "BAD", line, flush=True)
