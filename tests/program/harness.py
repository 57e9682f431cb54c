"""Runs the program on small cases that the tests write themselves."""

import csv
import itertools
import json
import os
import subprocess
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("MONOFSI", str(ROOT / "build" / "monofsi"))
TIMEOUT = float(os.environ.get("MONOFSI_TIMEOUT", 300))

# Open MPI's conditions for more ranks than cores, and for containers.
ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    **os.environ,
}


def command(files, output, settings=None, flags=(), ranks=1):
    words = [PROGRAM, *map(str, files), "--output", str(output), *flags]
    for name, value in (settings or {}).items():
        words += ["--set", f"{name}={value}"]
    if ranks > 1:
        words = [os.environ.get("MPIEXEC", "mpirun"), "-np", str(ranks), *words]
    return words


class Run:
    """A run that has ended, with `status`, `stdout` and `stderr`.

    It must end with the given `status`, unless that is None.
    """

    def __init__(self, files, output, settings=None, flags=(), ranks=1, status=0):
        self.output = Path(output)
        done = subprocess.run(
            ["timeout", "-s", "KILL", str(TIMEOUT)]
            + command(files, output, settings, flags, ranks),
            env=ENVIRONMENT,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        self.status, self.stdout, self.stderr = (
            done.returncode,
            done.stdout,
            done.stderr,
        )
        assert status in (None, self.status), self.stdout[-3000:] + self.stderr

    @property
    def summary(self):
        return json.loads((self.output / "summary.json").read_text())

    def __getitem__(self, name):
        return self.summary["values"][name]

    def table(self, name="statistics.csv"):
        with open(self.output / name, newline="") as file:
            header, *rows = csv.reader(file)
        numbers = np.array(rows, dtype=float).reshape(-1, len(header))
        return dict(zip(header, numbers.T))


_serial = itertools.count()


def solve(folder, text, settings=None, **options):
    """Runs parameters given as text, with paths relative to `folder`."""
    case = Path(folder) / f"case-{next(_serial)}.prm"
    case.write_text(text)
    return Run([case], case.with_suffix(""), settings, **options)


def write_box(path, edges, region=None, surface=None, warp=None, inner=None):
    """Writes a Gmsh file of second-order cells between the given coordinates.

    `region(centre)` names a cell's region, or leaves the cell out with None.
    `surface(side, region, centre)` names a face of the box, where `side` is
    "x0", "x1", "y0" and so on; by default that is its name. `inner(centre)`
    names a face towards a cell that is left out. `warp(point)` moves the nodes,
    after the naming.
    """
    dim = len(edges)
    region = region or (lambda centre: "fluid")
    surface = surface or (lambda side, name, centre: side)
    grid = [np.interp(np.arange(2 * len(e) - 1) / 2, range(len(e)), e) for e in edges]
    nodes, groups, elements = {}, {}, []

    def at(index):
        return np.array([g[i] for g, i in zip(grid, index)])

    def add(name, corner, axes):
        kind, order = _GMSH[len(axes)]
        numbers = []
        for digits in order.split():
            index = list(corner)
            for axis, digit in zip(axes, digits):
                index[axis] += int(digit)
            numbers.append(nodes.setdefault(tuple(index), len(nodes) + 1))
        tag = groups.setdefault((len(axes), name), len(groups) + 1)
        elements.append([kind, 2, tag, tag, *numbers])

    for corner in itertools.product(*(range(0, len(g) - 1, 2) for g in grid)):
        middle = np.add(corner, 1)
        name = region(at(middle))
        if name is None:
            continue
        add(name, corner, range(dim))
        for axis, side in itertools.product(range(dim), (0, 1)):
            start, centre = list(corner), list(middle)
            start[axis] = centre[axis] = corner[axis] + 2 * side
            along = [k for k in range(dim) if k != axis]
            if start[axis] == side * (len(grid[axis]) - 1):
                add(surface("xyz"[axis] + str(side), name, at(centre)), start, along)
            elif inner and region(at(2 * np.array(centre) - middle)) is None:
                add(inner(at(centre)), start, along)

    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$PhysicalNames", len(groups)]
    lines += [f'{d} {tag} "{name}"' for (d, name), tag in groups.items()]
    lines += ["$EndPhysicalNames", "$Nodes", len(nodes)]
    for index, number in nodes.items():
        point = [*(warp(at(index)) if warp else at(index)), 0][:3]
        lines.append(f"{number} " + " ".join(repr(float(x)) for x in point))
    lines += ["$EndNodes", "$Elements", len(elements)]
    lines += [" ".join(map(str, [i, *e])) for i, e in enumerate(elements, 1)]
    Path(path).write_text("\n".join(map(str, lines)) + "\n$EndElements\n")


# Gmsh's element types, and its order of their nodes on a 3 x 3 x 3 lattice.
_GMSH = {
    1: (8, "0 2 1"),
    2: (10, "00 20 22 02 10 21 12 01 11"),
    3: (
        12,
        "000 200 220 020 002 202 222 022 100 010 001 210 201 120 221 021 "
        "102 012 212 122 110 101 011 211 121 112 111",
    ),
}
