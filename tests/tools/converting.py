"""What the tests of the converter share: small meshes, and ways to see the result."""

import contextlib
import io
import itertools
import re
import subprocess
from unittest import mock

import numpy as np
from conftest import PROGRAM, ROOT
from monofsi_tools.convert import main
from pytest import approx


def convert(folder, *arguments, status=0):
    """Converts into out.msh within this process, and returns what that printed."""
    words = ["convert", *map(str, arguments), "-o", str(folder / "out.msh")]
    said = io.StringIO()
    with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
        with mock.patch("sys.argv", words):
            outcome = main()
    assert status in (outcome, None), said.getvalue()
    return said.getvalue()


def refusal(folder, *arguments):
    return convert(folder, *arguments, status=2)


def monofsi(folder, *words, status=0):
    done = subprocess.run(
        ["timeout", "-s", "KILL", "100", PROGRAM, *words, "--output", folder / "run"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def measured(folder):
    """The name and the size of each group of out.msh, as monofsi reads it."""
    text = monofsi(folder, folder / "out.msh", "--check")
    return [(n, float(s)) for n, s in re.findall(r"# (\S+) +\d+ +\d+ +(\S+)", text)]


def sizes(folder, *arguments):
    """The volume or area of each group of the converted mesh."""
    convert(folder, *arguments)
    return dict(measured(folder))


def data(folder):
    """Each array of out.msh, as the points at which it has values and those values.
    The point of a cell is the mean of its nodes."""
    points, result = {}, {}
    text = (folder / "out.msh").read_text()
    for title, body in re.findall(r"(?s)\$(\w+)\n(.*?)\$End", text):
        rows = [line.split() for line in body.splitlines()]
        if title == "Nodes":
            points["NodeData"] = {r[0]: np.array(r[1:], float) for r in rows[1:]}
        elif title == "Elements":
            points["ElementData"] = {
                r[0]: np.mean([points["NodeData"][n] for n in r[5:]], 0)
                for r in rows[1:]
            }
        elif title in points:
            name = rows[1][0].strip('"')
            assert name not in result
            values = np.array([r[1:] for r in rows[8:]], float).squeeze()
            result[name] = np.array([points[title][r[0]] for r in rows[8:]]), values
    return result


def bent(points):
    """A map of second degree whose Jacobian is 1 + 0.3 x, in 2D and in 3D."""
    x, y, *z = np.transpose(points)
    if not z:
        return np.column_stack([x, y * (1 + 0.3 * x) + 0.1 * x**2])
    return np.column_stack([x, y + 0.1 * x**2, z[0] * (1 + 0.3 * x) + 0.1 * y**2])


# Each shape's corners, and its size once it is bent. That is its own size times
# 1 + 0.3 x at its centroid.
_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
_TRIANGLE = [(0, 0), (1, 0), (0, 1)]
SHAPES = {
    "triangle": (_TRIANGLE, 1.1 / 2),
    "quadrilateral": (_SQUARE, 1.15),
    "tetrahedron": ([(*p, 0) for p in _TRIANGLE] + [(0, 0, 1)], 1.075 / 6),
    "pyramid": ([(*p, 0) for p in _SQUARE] + [(0.5, 0.5, 1)], 1.15 / 3),
    "prism": ([(*p, z) for z in (0, 1) for p in _TRIANGLE], 1.1 / 2),
    "hexahedron": ([(*p, z) for z in (0, 1) for p in _SQUARE], 1.15),
}


def element(shape, *further):
    """The nodes of a straight element. Each further node is given by the corners,
    counted from 1, in whose middle it lies."""
    corners = np.array(SHAPES[shape][0], float)
    middles = [corners[[int(c) - 1 for c in str(name)]].mean(0) for name in further]
    return np.array([*corners, *middles])


def side_by_side(elements):
    """Bends each of some elements, and sets them apart. Returns all points, and for
    each element the numbers of its nodes."""
    tables = [bent(nodes) + 3 * k for k, nodes in enumerate(elements)]
    ends = np.cumsum([len(nodes) for nodes in elements])
    return np.concatenate(tables), np.split(np.arange(ends[-1]), ends[:-1])


def assert_bent_sizes(folder, file, shapes):
    """Region k of the file must be a bent element of the k-th shape, with its nodes
    taken in the format's own order."""
    assert "lie in the order" not in convert(folder, file)
    found = dict(measured(folder))
    for k, shape in enumerate(shapes, 1):
        assert found[str(k)] == approx(SHAPES[shape][1], rel=1e-5), (k, shape)


def mixed(path, dim, order, script="", layered=2):
    """A channel of all kinds of cell. Of second order, its outlet is an arc."""
    words = ["gmsh", f"-{dim}", ROOT / "tests/mesh/data/mixed.geo", "-o", path]
    words += ["-v", "1", "-order", str(order), "-string", script]
    for name, value in dict(dimension=dim, bulge=order - 1, layered=layered).items():
        words += ["-setnumber", name, str(value)]
    subprocess.run(words, check=True)
    arc, segment = (np.pi / 8**0.5, np.pi / 8 - 0.25) if order == 2 else (1, 0)
    return approx([1, arc, 3 + segment, 6], rel=1e-3)


class Slab:
    """Tetrahedra in 2 x 1 x 1. Region 1 is x < 0.5, and region 2 the rest."""

    def __init__(self):
        lattice = list(itertools.product(range(3), range(2), range(2)))
        self.points = np.array([[(0, 0.5, 2)[i], j, k] for i, j, k in lattice], float)
        steps = [np.cumsum([0, *order]) for order in itertools.permutations([4, 2, 1])]
        self.cells = np.concatenate([steps, np.add(steps, 4)])
        self.regions = np.repeat([1, 2], 6)

        # Face k of a cell lies across from its corner k.
        self.sides = np.stack([np.delete(self.cells, k, 1) for k in range(4)], 1)
        self.faces = np.unique(self.sides.reshape(-1, 3), axis=0)

    def marks(self, faces):
        """3 at x = 0, 4 on the side y = 0, 5 between the regions, or else 0."""
        x, y, _ = self.points[faces].T
        return np.select(
            [(x == 0).all(0), (y == 0).all(0), (x == 0.5).all(0)], [3, 4, 5]
        )


SLAB = Slab()
NUMBERED = {"1": 0.5, "2": 1.5, "3": 1, "4": 2, "5": 1}
