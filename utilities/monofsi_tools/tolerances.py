"""Chooses what a reference records of a run, and how strictly.

Newton's method stops once each field's error is below a tolerance times that
field's size. So an error scales with the field and not with the single value,
which may be zero by symmetry.
"""

import math
from collections import defaultdict

import numpy as np

from . import vtu
from .reference import Entry
from .results import Run, peak, split_name

# A refresh chooses a tolerance anew if its reason begins with this.
DEFAULT = "default: "

# From the estimated mean error of a field to the true error at one point.
MARGIN = 100

# Errors shift the phase of a long run, and with it the samples near each peak.
PERIODIC_SHARE = 1e-3


def _kind(name: str) -> str:
    quantity = split_name(name)[1]
    return "energy" if quantity.endswith("_energy") else quantity


def _field_sizes(run: Run) -> dict[str, float]:
    """Root mean squares of the last fields, if the run wrote any."""
    if not (run.path / "solution.pvd").exists():
        return {}
    grid = vtu.read_last(run.path)
    sizes = {
        name: float(np.linalg.norm(grid[name])) / math.sqrt(len(grid.points))
        for name in ("displacement", "velocity", "pressure")
    }

    # Where nothing moves, the displacement is the coordinates' rounding error.
    extent = float(np.ptp(grid.points, axis=0).max())
    sizes["displacement"] = max(sizes["displacement"], 1e-7 * extent)
    return sizes


def scales(run: Run) -> dict[str, float]:
    """For each monitored value, the size that its error is proportional to."""
    columns = {**run.lines, **run.monitored}
    peaks = {name: peak(column) for name, column in columns.items()}
    size = defaultdict(float, _field_sizes(run))
    for name, largest in peaks.items():
        size[_kind(name)] = max(size[_kind(name)], largest)

    # All values of a kind may be noise, like the velocity of a solid at rest.
    # A related kind then gives the size; on a surface, errors largely cancel.
    duration = run.columns["time"][-1] or 1
    size["velocity"] = max(size["velocity"], size["displacement"] / duration)
    result = {}
    for name, largest in peaks.items():
        kind = _kind(name)
        area = peaks.get(split_name(name)[0] + ".area", 0)
        related = {
            "flow_rate": size["velocity"] * area,
            "force": size["mean_pressure"] * area,
            "mean_pressure": size["force"] / area if area else 0,
        }
        own = largest if kind == "area" else size[kind]
        result[name] = max(own, related.get(kind, 0) / 20, 1e-20)
    return result


def _entry(section: str, name: str, value: float, error: float, why: str) -> Entry:
    return Entry(section, name, value, float(f"{error:.1e}"), DEFAULT + why)


def _periodic_entries(run: Run, errors: dict[str, float], why: str) -> list[Entry]:
    """Values that do not depend on the phase; none unless something oscillates."""
    periodic = run.summary["periodic"]
    clear = {k for k, wave in periodic.items() if wave["amplitude"] >= 10 * errors[k]}
    if not clear:
        return []

    def entry(section: str, name: str, value: float, size: float) -> Entry:
        error, reason = PERIODIC_SHARE * size, "0.1 %, as the phase may drift"
        if section != "frequency" and errors[name] > 3 * error:
            error, reason = errors[name], why
        return _entry(section, name, value, error, reason)

    entries = []
    for name, column in run.monitored.items():
        if name not in periodic:
            entries.append(entry("peak", name, peak(column), peak(column)))
            continue
        wave = periodic[name]
        size = max(wave["amplitude"], abs(wave["mean"]))
        entries.append(entry("mean", name, wave["mean"], size))
        for section in ("amplitude", "frequency") if name in clear else ():
            entries.append(entry(section, name, wave[section], wave[section]))
    return entries


def _physical_entries(run: Run) -> list[Entry]:
    parameter = "Tolerance" if run.steady else "Step tolerance"
    tolerance = float(run.parameters["Solver/Newton/" + parameter])
    factor = max(MARGIN, run.summary["steps"])
    errors = {name: factor * tolerance * size for name, size in scales(run).items()}
    why = f"{factor} x Newton's {tolerance:g} x the field's size"
    if entries := _periodic_entries(run, errors, why):
        return entries

    values = {}
    for name, column in run.monitored.items():
        values["final", name] = column[-1]
        if peak(column) > abs(column[-1]) + errors[name]:
            values["peak", name] = peak(column)
    for name, column in run.lines.items():
        values["line minimum", name] = min(column)
        values["line maximum", name] = max(column)
    for (section, name), value in values.items():
        # What is far below the tolerance is noise, and would move at each refresh.
        kept = value if abs(value) > 1e-3 * errors[name] else 0.0
        entries.append(_entry(section, name, kept, errors[name], why))
    return entries


def default_entries(run: Run) -> list[Entry]:
    entries = [
        _entry("size", name, run.summary[name], 0, "the same problem")
        for name in ("unknowns", "steps")
    ]
    for name in ("newton_iterations", "linear_iterations"):
        count = run.summary["solver"][name]
        why = f"{count} + 40 % + 2, as ranks change the smoother"
        entries.append(_entry("at most", name, math.ceil(1.4 * count) + 2, 0, why))
    return entries + _physical_entries(run)
