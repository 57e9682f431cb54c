"""The cases of the validation: their refinements, and their published values.

Turek and Hron's are from the Featflow group's tables, with the later values for
FSI2 and FSI3. Displacements are in mm, and forces in N.
"""

from dataclasses import dataclass, field
from typing import Iterable, NamedTuple

# The column of each quantity, and the factor to the unit above.
QUANTITIES = {
    "x": ("A.displacement_x", 1e3),
    "y": ("A.displacement_y", 1e3),
    "drag": ("body.force_x", 1.0),
    "lift": ("body.force_y", 1.0),
}

TITLES = {
    "x": "Displacement of A in x [mm]",
    "y": "Displacement of A in y [mm]",
    "drag": "Drag [N]",
    "lift": "Lift [N]",
}

# How close an oscillation should come. Featflow's own amplitudes move by 1 to 5 %
# between its two finest meshes.
TARGETS = {
    "x amplitude": 0.04,
    "y amplitude": 0.04,
    "frequency": 0.015,
    "drag mean": 0.02,
    "lift amplitude": 0.06,
}


class Rung(NamedTuple):
    level: int
    step: float = 0  # 0 if steady

    def __str__(self) -> str:
        return f"Level {self.level}" + f", {self.step:g}" * bool(self.step)


def finest(rungs: Iterable[Rung]) -> Rung:
    return max(rungs, key=lambda rung: (rung.level, -rung.step))


@dataclass(frozen=True)
class Ladder:
    file: str  # below prm/, without its suffix
    quantities: tuple[str, ...]
    rungs: tuple[Rung, ...]
    published: dict[str, float] = field(default_factory=dict)

    # The quantity whose period is that of the whole motion, if that is periodic.
    clock: str = ""

    # Each later rung goes on from the last that is no finer in space, for at least
    # so many periods. With none it starts from rest.
    periods: int = 0

    # Rungs that go on in the same way, but to a time.
    later_ends: dict[Rung, float] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.file.rpartition("/")[2]


def _steady(file: str, first_level: int, **published: float) -> Ladder:
    rungs = tuple(Rung(first_level + k) for k in range(3))
    return Ladder(file, tuple(published), rungs, published)


def _rungs(*pairs: tuple[int, float]) -> tuple[Rung, ...]:
    return tuple(Rung(*pair) for pair in pairs)


def _waves(frequency: float, **waves: tuple[float, float]) -> dict[str, float]:
    values = {"frequency": frequency}
    for name, (mean, amplitude) in waves.items():
        values |= {f"{name} mean": mean, f"{name} amplitude": amplitude}
    return values


ALL = tuple(QUANTITIES)
FSI1 = {"x": 0.02270493, "y": 0.8208773, "drag": 14.29426, "lift": 0.763746}
RICHTER = {"x": 0.0595, "drag": 1.33}

LADDERS = {
    ladder.name: ladder
    for ladder in (
        _steady("turek_hron/cfd1", 3, drag=14.2929, lift=1.11905),
        _steady("turek_hron/cfd2", 3, drag=136.700, lift=10.5343),
        _steady("turek_hron/csm1", 3, x=-7.18767, y=-66.1023),
        _steady("turek_hron/csm2", 3, x=-0.469000, y=-16.9739),
        _steady("turek_hron/fsi1", 3, **FSI1),
        _steady("turek_hron/fsi1_triangles", 2, **FSI1),
        _steady("richter_3d", 2, **RICHTER),
        Ladder("richter_3d_tetrahedra", tuple(RICHTER), (Rung(1), Rung(2)), RICHTER),
        Ladder(
            "turek_hron/csm3",
            ("x", "y"),
            _rungs((3, 0.01), (3, 0.005), (5, 0.005)),
            _waves(1.0995, x=(-14.305, 14.305), y=(-63.607, 65.160)),
            clock="y",
        ),
        Ladder(
            "turek_hron/cfd3",
            ("drag", "lift"),
            _rungs((3, 0.005), (3, 0.0025), (4, 0.0025)),
            _waves(4.3956, drag=(439.45, 5.6183), lift=(-11.893, 437.81)),
            clock="lift",
            periods=5,
        ),
        Ladder(
            "turek_hron/fsi2",
            ALL,
            _rungs((3, 0.01), (3, 0.005), (3, 0.0025), (4, 0.005)),
            _waves(
                1.93,
                x=(-14.85, 12.70),
                y=(1.30, 81.6),
                drag=(215.06, 77.65),
                lift=(0.61, 237.8),
            ),
            clock="y",
            periods=5,
        ),
        Ladder(
            "turek_hron/fsi3",
            ALL,
            _rungs((3, 0.005), (3, 0.0025), (4, 0.0025)),
            _waves(
                5.46,
                x=(-2.88, 2.72),
                y=(1.47, 34.99),
                drag=(460.5, 27.74),
                lift=(2.50, 153.91),
            ),
            clock="y",
            periods=5,
        ),
        Ladder("fsi1_2d", ALL, (Rung(4), Rung(5), Rung(6))),
        Ladder("fsi1_3d", ("x", "drag"), (Rung(3), Rung(4), Rung(5))),
        Ladder(
            "fsi2_2d",
            ALL,
            _rungs((3, 1 / 40), (3, 1 / 80), (3, 1 / 160), (4, 1 / 160), (3, 1 / 320)),
            clock="y",
            periods=5,
        ),
        Ladder(
            "fsi3_2d",
            ALL,
            _rungs((3, 0.01), (3, 0.005), (3, 0.0025), (4, 0.0025)),
            clock="y",
            periods=5,
        ),
        Ladder(
            "fsi2_3d",
            ("x", "drag"),
            _rungs((2, 0.01), (2, 0.05), (3, 0.1), (3, 0.05), (4, 0.05)),
            # The flow hardly changes after the case's end at t = 4.
            later_ends={Rung(4, 0.05): 5},
        ),
    )
}
