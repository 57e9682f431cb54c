"""Small meshes and cases for the tests that compare with closed forms."""

import os
import sys

import numpy as np
import pytest
from harness import ROOT, solve, write_box

sys.path.insert(0, str(ROOT / "utilities"))
from monofsi_tools import vtu  # noqa: E402

fields = vtu.read_last

# CTest runs some files a second time, with their cells cut into simplices.
CELLS = os.environ.get("MONOFSI_CELLS", "automatic")
needs_cubes = pytest.mark.skipif(CELLS == "simplices", reason="written for cubes")

# And a third time, refined in random spots, so that nodes hang everywhere.
SPOTS = "(sin(9876*x + 5432*y + 3210*z) > 0.96)"
WHERE = SPOTS if os.environ.get("MONOFSI_SPOTS") else 0
needs_one_mesh = pytest.mark.skipif(WHERE != 0, reason="the spots move with the mesh")


def box(folder, edges, **options):
    write_box(folder / "mesh.msh", edges, **options)


def solid(centre):
    return "solid"


def by_region(side, region, centre):
    return f"{region}_{side}"


def sides(dim):
    return [axis + end for axis in "xyz"[:dim] for end in "01"]


def ring(folder, radii, dim=2, n=6, region=solid):
    """A quarter of a tube: x0 inside, x1 outside, y0 and y1 on the axes."""
    box(
        folder,
        [radii, np.linspace(0, np.pi / 2, n + 1), [0, 0.5]][:dim],
        region=region,
        warp=lambda p: [p[0] * np.cos(p[1]), p[0] * np.sin(p[1]), *p[2:]],
    )


def pipe(folder, along, quarters):
    """1, 2 or 4 quarters of a pipe of radius 1 round the z axis.

    Its surfaces are z0, z1, `wall` and, unless it is whole, `cut`. The cells are
    those of a cross, whose arms are bent until they meet.
    """
    half = [0, 0.5, 1, 1.5, 2]
    whole = [-x for x in half[:0:-1]] + half

    def bend(point):
        base = np.clip(point[:2], -1, 1)
        depth = max(abs(point[:2]).max() - 1, 0)
        on_circle = np.sin(np.pi / 4 * base)
        k = np.argmax(abs(point[:2]))
        on_circle[k] = base[k] * np.cos(np.pi / 4 * base[1 - k])
        inner = 0.55 * (0.7 * base + 0.3 * base * np.sqrt(1 - base[::-1] ** 2 / 2))
        return [*((1 - depth) * inner + depth * on_circle), point[2]]

    def surface(side, region, centre):
        if side[0] == "z":
            return side
        return "wall" if abs(centre[:2]).max() == 2 else "cut"

    box(
        folder,
        [whole if quarters > 1 else half, whole if quarters > 2 else half, along],
        region=lambda centre: "fluid" if abs(centre[:2]).min() < 1 else None,
        surface=surface,
        warp=bend,
    )
    merge_nodes(folder / "mesh.msh")


def merge_nodes(path):
    lines = path.read_text().splitlines()
    first_at, merged = {}, {}
    for line in lines[lines.index("$Nodes") + 2 : lines.index("$EndNodes")]:
        number, *point = line.split()
        place = tuple(round(float(x), 9) for x in point)
        merged[number] = first_at.setdefault(place, number)
    for i in range(lines.index("$Elements") + 2, lines.index("$EndElements")):
        words = lines[i].split()
        lines[i] = " ".join(words[:5] + [merged[word] for word in words[5:]])
    path.write_text("\n".join(lines) + "\n")


def add_data(path, title, name, function):
    """Appends a section with `function(point)` at nodes or at cells' centres."""
    lines = path.read_text().splitlines()

    def rows(section):
        first, end = lines.index(f"${section}") + 2, lines.index(f"$End{section}")
        return [line.split() for line in lines[first:end]]

    points = {row[0]: np.array(row[1:], float) for row in rows("Nodes")}
    cells = {row[0]: [points[n] for n in row[5:]] for row in rows("Elements")}
    if title == "NodeData":
        entries = {n: np.ravel(function(x)) for n, x in points.items()}
    elif title == "ElementData":
        entries = {e: np.ravel(function(np.mean(x, 0))) for e, x in cells.items()}
    else:
        entries = {e: [len(x), *map(function, x)] for e, x in cells.items()}
    entries = {key: row for key, row in entries.items() if None not in list(row)}
    width = np.size(function(np.zeros(3)))
    lines += [f"${title}", 1, f'"{name}"', 1, 0, 3, 0, width, len(entries)]
    lines += [" ".join(map(str, [key, *row])) for key, row in entries.items()]
    path.write_text("\n".join(map(str, lines + [f"$End{title}\n"])))


def boundary(surfaces, kind, value=None, **more):
    """A `Boundary` section; underscores in a keyword stand for spaces."""
    names = surfaces.split() if isinstance(surfaces, str) else surfaces
    entries = {"Surfaces": ", ".join(names), "Type": kind}
    if value is not None:
        entries["Value"] = value
    entries.update({name.replace("_", " "): v for name, v in more.items()})
    return {f"Boundary {names[0]}": entries} if names else {}


def probe(label, point):
    return {f"Probe {label}": {"Point": ", ".join(map(str, point))}}


def surfaces(*names):
    return {f"Surface {name}": {"Surfaces": name} for name in names}


def line(start, end, points=11):
    ends = [", ".join(map(str, point)) for point in (start, end)]
    return {"Line L": {"Start": ends[0], "End": ends[1], "Points": points}}


def in_time(scheme, step, end, **more):
    entries = {name.replace("_", " "): value for name, value in more.items()}
    return {"Time": {"Scheme": scheme, "Step": step, "End": end, **entries}}


def fluid(density, viscosity, **more):
    entries = {name.replace("_", " "): value for name, value in more.items()}
    return {"Fluid": {"Density": density, "Viscosity": viscosity, **entries}}


def rubber(modulus, density=1, **more):
    """A neo-Hookean solid in the region `solid`."""
    entries = {"Model": "neo-Hookean", "Density": density, "Shear modulus": modulus}
    entries.update({name.replace("_", " "): value for name, value in more.items()})
    return {"Solid solid": entries}


def run(folder, dim, *parts, levels=1, **options):
    """Solves on the folder's mesh. Each part maps sections to their entries."""
    text = [f"set Dimension = {dim}"]
    mesh = {"File": "mesh.msh", "Levels": levels, "Cells": CELLS}
    for part in ({"Mesh": mesh, "Refinement": {"Where": WHERE}}, *parts):
        for section, entries in part.items():
            text.append(f"subsection {section}")
            for name, value in entries.items():
                if isinstance(value, (list, tuple, np.ndarray)):
                    value = "; ".join(map(str, value))
                text.append(f"  set {name} = {value}")
            text.append("end")
    return solve(folder, "\n".join(text) + "\n", **options)


def vector(values, name, dim):
    """The components of a monitored value, from a run or from its table."""
    return np.array([values[f"{name}_{axis}"] for axis in "xyz"[:dim]])


def last_line(result):
    return result.table(sorted(result.output.glob("fields/line-L-*.csv"))[-1])


def affine(matrix):
    """The formulas of the matrix times the position."""
    return [" + ".join(f"({a})*{x}" for a, x in zip(row, "xyz")) for row in matrix]


def integral(function, start, end):
    points, weights = np.polynomial.legendre.leggauss(40)
    half = (end - start) / 2
    return half * weights @ [function(start + half * (1 + x)) for x in points]


def report(name, values):
    """Prints a measurement, which `pytest -s` shows."""
    print(f"\n{name}:", *(f"{value:.3g}" for value in np.ravel(values)))
