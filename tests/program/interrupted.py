"""Random runs in time, each against itself stopped and resumed at random times."""

import numpy as np
from cases import assert_close
from closed_forms import fields
from distorted import CHOICES, N_STEPS, STEP, Channel
from harness import Run
from pytest import approx

AVERAGES = ["mean_wall_shear_stress", "oscillatory_shear_index"]


def in_order(grid, name):
    """A field by undeformed position, since the ranks decide the order of cells."""
    places = np.round(grid.undeformed + 1 / np.pi, 4)
    return grid[name][np.lexsort([np.round(grid[name], 3), *places.T])]


def check(seed, folder):
    random = np.random.default_rng([28, seed])
    case = Channel(3 if seed % 8 == 7 else 2, seed, scheme=CHOICES["scheme"][1:])
    case.solve(folder, flags=["--check"])
    files = [max(folder.glob("case-*.prm"), key=lambda path: path.stat().st_mtime)]

    n_steps = 2 * N_STEPS
    start = random.uniform(0, n_steps - 1) * STEP
    settings = {
        "Time/End": n_steps * STEP,
        "Mesh/Cells": random.choice(["automatic", "simplices"]),
        "Output/Average from": start,
        "Output/Fields every": 1000,
        "Solver/Newton/Step tolerance": 1e-9,
    }
    if random.random() < 0.3:
        settings["Time/Error tolerance"] = 0.01
    whole = Run(files, folder / "whole", settings)

    # Until the averages are due, the parts may have any other start for them.
    stops = np.sort(random.choice(np.arange(1, n_steps), 2, replace=False))
    for stop in stops * STEP:
        early = {"Time/End": stop}
        if stop < start:
            early["Output/Average from"] = random.uniform(0, 2 * start)
        ranks = int(random.choice([1, 1, 1, 2]))
        Run(files, folder / "parts", settings | early, ["--resume"], ranks)
    parts = Run(files, folder / "parts", settings, ["--resume"])

    assert parts.summary["warnings"] == whole.summary["warnings"]
    assert_close(parts.table(), whole.table(), 1e-6)
    for name in AVERAGES:
        found, expected = (in_order(fields(r.output), name) for r in (parts, whole))
        assert expected.max() > 0 or name != AVERAGES[0]
        assert found == approx(expected, abs=1e-4 * max(expected.max(), 1)), name
