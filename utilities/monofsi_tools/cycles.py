"""One period of an oscillation, from a run or from a series of the Featflow group."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .errors import ToolError
from .ladders import QUANTITIES
from .results import Run, read_text

# Arrays under "time" and the names of quantities, in their units.
Series = dict[str, Any]

PHASES = np.linspace(0, 1, 400, endpoint=False)


def series_of(run: Run) -> Series:
    series = {"time": np.array(run.columns["time"])}
    for name, (column, factor) in QUANTITIES.items():
        if column in run.columns:
            series[name] = factor * np.array(run.columns[column])
    return series


def read_featflow(path: Path) -> Series:
    """A .point file: time, step, two volumes, drag and lift on the flag and on
    the cylinder, and the tip's velocity and displacement."""
    rows: list[list[float]] = []
    for number, line in enumerate(read_text(path).splitlines(), 1):
        if not (words := line.split()):
            continue
        try:
            row = [float(word) for word in words]
        except ValueError:
            row = []
        if len(row) != 12 or not np.isfinite(row).all():
            raise ToolError(f"{path}:{number}: expected 12 numbers.")
        if rows and row[0] <= rows[-1][0]:
            raise ToolError(f"{path}:{number}: the time does not increase.")
        rows.append(row)
    if not rows:
        raise ToolError(f"{path} is empty.")
    c = np.array(rows).T
    forces = {"drag": c[4] + c[6], "lift": c[5] + c[7]}
    return {"time": c[0], "x": 1e3 * c[10], "y": 1e3 * c[11], **forces}


@dataclass(frozen=True)
class Cycle:
    start: float
    period: float
    values: Series  # at PHASES

    def distance(self, reference: "Cycle", name: str) -> float:
        """The root mean square of the difference, over the reference's amplitude."""
        ours, theirs = self.values[name], reference.values[name]
        return float(np.sqrt(np.mean((ours - theirs) ** 2)) / (np.ptp(theirs) / 2))


def cycle_near(series: Series, clock: str, time: float) -> Cycle | None:
    """The period that starts nearest to a time, as `clock` rises through its mean."""
    t, y = series["time"], series[clock]
    late = y[len(y) // 2 :]
    y = y - (late.max() + late.min()) / 2

    # Ripples near the mean are no periods.
    rises, was_low = [], False
    for i in range(1, len(t)):
        was_low |= y[i - 1] < -np.ptp(late) / 8
        if was_low and y[i - 1] < 0 <= y[i]:
            rises.append(float(np.interp(0, y[i - 1 : i + 1], t[i - 1 : i + 1])))
            was_low = False
    if len(rises) < 2:
        return None
    start, end = min(zip(rises, rises[1:]), key=lambda pair: abs(pair[0] - time))
    times = start + PHASES * (end - start)
    values = {name: np.interp(times, t, column) for name, column in series.items()}
    return Cycle(start, end - start, values)
