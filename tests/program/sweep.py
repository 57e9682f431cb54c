"""Random small cases, each solved by the default solver and by the direct one.

    python3 tests/program/sweep.py FIRST LAST

prints a row for each seed in that range.
"""

import dataclasses
import sys
import tempfile
from pathlib import Path

import numpy as np
from closed_forms import (
    boundary,
    box,
    by_region,
    fields,
    fluid,
    in_time,
    probe,
    run,
    surfaces,
    vector,
)
from distorted import distortion

DIRECT = {"Solver/Linear/Method": "direct"}


class Case:
    """Water-like flow through a channel of 1 cm with an elastic wall or flap.

    All its numbers vary at once, each evenly in its logarithm.
    """

    def __init__(self, seed):
        random = np.random.default_rng([13, seed])

        def between(low, high):
            return float(np.exp(random.uniform(np.log(low), np.log(high))))

        self.seed = seed
        self.dim = 3 if random.random() < 0.2 else 2
        self.shape = random.choice(["wall", "flap"])
        self.ranks = int(random.choice([1, 1, 1, 2, 3]))
        self.density = 1000 * between(1e-3, 1e4)
        self.modulus = between(1e3, 8e10)
        self.poisson = (
            0.3 if self.modulus > 1e8 else float(random.choice([0.5, 0.5, 0.4]))
        )
        self.reynolds = between(0.1, 1000)
        self.slenderness = between(3, 1000)
        self.aspect = between(1, 1000) if random.random() < 0.5 else 1
        self.step = between(1e-8, 1) if random.random() < 0.6 else None
        self.scheme = random.choice(["backward Euler", "BDF2", "Crank-Nicolson"])
        self.ambient = float(random.choice([0, 0, 1e4, 1e5]))
        if self.poisson < 0.5:
            self.ambient = min(self.ambient, 0.05 * self.modulus)
        self.stabilization = random.choice(["none", "SUPG"])
        self.tolerance = 1e-6 if self.step else 1e-8

        # The flow's stress bends the solid by up to a tenth of the channel.
        power = 3 if self.shape == "flap" else 1.5
        stress = between(1e-3, 0.1) * self.modulus / self.slenderness**power
        drag = 1 + 50 / self.reynolds
        self.speed = min(np.sqrt(stress / (1000 * drag)), 1.0)

        # A pressure has 16 digits, and the flow's own must be among them.
        self.ambient = min(self.ambient, 1e7 * stress)

    def __str__(self):
        return " ".join(
            f"{name}={value:.2g}" if isinstance(value, float) else f"{name}={value}"
            for name, value in vars(self).items()
        )

    def write_mesh(self, folder):
        """Returns the surfaces, and a point of the solid that moves."""
        thickness = 0.01 / self.slenderness
        layer = [0.005 / self.aspect] if self.aspect > 2 else []
        if self.shape == "wall":
            edges = [
                np.linspace(0, 0.03, 4),
                [-thickness, -thickness / 2, 0, *layer, 0.005, 0.01],
            ]
            point = [0.012, 0]
        else:
            edges = [
                [0, 0.01, 0.01 + thickness / 2, 0.02, 0.03],
                [0, *layer, 0.005, 0.01],
            ]
            point = [0.01, 0.005]

        def region(centre):
            if self.shape == "wall":
                return "solid" if centre[1] < 0 else "fluid"
            return (
                "solid"
                if 0.01 < centre[0] < edges[0][2] and centre[1] < 0.005
                else "fluid"
            )

        edges = (edges + [[0, 0.005]])[: self.dim]
        box(
            folder,
            edges,
            region=region,
            surface=by_region,
            warp=distortion(edges, self.seed),
        )
        return (point + [0])[: self.dim]

    def coarse_level(self):
        """By default MUMPS would take all but the finest level of so small a case.

        The cycle is sent down to the file's dozen cells instead, unless the flow
        is steady and so fast that they cannot represent it.
        """
        is_fast = self.step is None and self.reynolds > 500
        return {} if is_fast else {"Solver/Multigrid/Coarse unknowns": 0}

    def solve(self, folder, settings=None, ranks=None):
        point, others = self.write_mesh(folder), ["0"] * (self.dim - 1)
        growth = f"*(1 - cos(t/{2 * self.step}))" if self.step else ""
        # Within a very short step, the flow cannot get far.
        speed = (
            self.speed * min(1, self.step * self.speed / 0.001)
            if self.step
            else self.speed
        )
        walls, outside = ["fluid_y1"], ["fluid_x1"]
        if self.shape == "wall":
            walls += ["solid_x0", "solid_x1"]
            outside += ["solid_y0"]
        else:
            walls += ["fluid_y0", "solid_y0"]
        planes = ["fluid_z0", "solid_z0", "fluid_z1", "solid_z1"] * (self.dim - 2)
        return run(
            folder,
            self.dim,
            fluid(
                1000, 10 * self.speed / self.reynolds, Stabilization=self.stabilization
            ),
            {
                "Solid solid": {
                    "Density": self.density,
                    "Shear modulus": self.modulus,
                    "Poisson ratio": self.poisson,
                }
            },
            boundary(
                "fluid_x0", "velocity", [f"{6e4 * speed}*y*(0.01 - y){growth}", *others]
            ),
            boundary(walls, "wall"),
            boundary(outside, "pressure", self.ambient),
            boundary(planes, "symmetry"),
            probe("solid", point),
            probe("fluid", [0.016, 0.007, 0.002][: self.dim]),
            surfaces("interface", "fluid_x0"),
            in_time(self.scheme, self.step, 2 * self.step) if self.step else {},
            {"Output": {"Fields every": 1000}},
            levels=6
            - self.dim
            - (self.dim == 3 and self.shape == "wall" and self.aspect > 2),
            settings={**self.coarse_level(), **(settings or {})},
            ranks=ranks or self.ranks,
            status=None,
        )


@dataclasses.dataclass
class Comparison:
    """`difference` is in tolerances, and None unless both solvers succeed."""

    default: object
    direct: object
    difference: float | None = None
    worst: str = ""

    @property
    def is_good(self):
        if self.direct.status != 0:
            return self.direct.status == 3
        # A reference that rounding keeps from the tolerance says so, and is none.
        has_reference = "Rounding" not in self.direct.stderr
        return self.default.status == 0 and (self.difference <= 10 or not has_reference)


def compare(seed, folder):
    """Each value is measured against the size of its field."""

    case = Case(seed)
    result = Comparison(case.solve(folder), case.solve(folder, DIRECT, ranks=1))
    if result.default.status != 0 or result.direct.status != 0:
        return result

    grid = fields(result.direct.output)
    pressure = abs(grid["pressure"][grid["solid"] == 0]).max()
    sizes = {
        "solid.displacement": abs(grid["displacement"]).max(),
        "fluid.displacement": abs(grid["displacement"]).max(),
        "solid.velocity": abs(grid["velocity"]).max(),
        "fluid.velocity": abs(grid["velocity"]).max(),
        "interface.force": pressure * result.direct["interface.area"],
    }
    errors = {
        name: abs(
            vector(result.default, name, case.dim)
            - vector(result.direct, name, case.dim)
        ).max()
        / size
        for name, size in sizes.items()
    }
    for name in ("fluid.pressure", "fluid_x0.mean_pressure"):
        errors[name] = abs(result.default[name] - result.direct[name]) / pressure
    result.worst = max(errors, key=errors.get)
    result.difference = errors[result.worst] / case.tolerance
    return result


def describe(result):
    def work(one):
        counts = one.summary["solver"] if (one.output / "summary.json").exists() else {}
        events = {
            "adapt": "slow here",
            "halve": "Retrying",
            "ramp": "Loads at",
            "hold": "held back",
        }
        notes = [
            f"{name} {one.stdout.count(text)}"
            for name, text in events.items()
            if text in one.stdout
        ]
        notes += ["rounding"] * ("Rounding" in one.stderr)
        return (
            f"exit {one.status}, {counts.get('newton_iterations')} Newton, "
            f"rate {counts.get('convergence_rate', 0):.2f} {' '.join(notes)}"
        )

    difference = (
        ""
        if result.difference is None
        else f"{result.difference:.2g} in {result.worst}"
    )
    verdict = "good" if result.is_good else "BAD"
    runs = f"default {work(result.default)} | direct {work(result.direct)}"
    return f"{verdict} {difference} | {runs}"


if __name__ == "__main__":
    for number in range(int(sys.argv[1]), int(sys.argv[2])):
        with tempfile.TemporaryDirectory() as scratch:
            print(
                number,
                describe(compare(number, Path(scratch))),
                "|",
                Case(number),
                flush=True,
            )
