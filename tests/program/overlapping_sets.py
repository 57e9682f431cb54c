"""Random meshes whose groups overlap and have awkward names, for `MESH --check`."""

import itertools
import re

import numpy as np
from harness import Run
from pytest import approx

REGIONS = ["fluid", "Fluid", "water", "solid", "Eall", "flap", "5", "7", "untagged"]
SURFACES = ["inlet", "INLET", "outlet", "walls", "Nall", "symmetry", "outer", "free"]
AWKWARD = ["interface", "in, out", "no. #2", "a/b", "x=0", "(open", "'a'", "Größe"]
AWKWARD += ["all without inlet", "back\\slash", "1", "2", "end"]


class RandomMesh:
    """A grid of cubes with holes, in Gmsh's format or in Abaqus's."""

    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.dim = dim = 2 if random.random() < 0.7 else 3
        shape = random.integers(1, 6 if dim == 2 else 4, dim)
        grid = itertools.product(*map(range, shape))
        self.cells = [c for c in grid if not any(c) or random.random() < 0.9]
        self.nodes = {}
        self.warp = random.choice([0, 0.1])

        # The faces of the cells, as sets of corners. Those inside come twice.
        self.faces = [
            self.corners(np.add(cell, side * np.eye(dim, dtype=int)[axis]), axis)
            for cell, axis, side in itertools.product(self.cells, range(dim), (0, 1))
        ]
        self.regions = self.groups([self.corners(c) for c in self.cells], REGIONS)
        self.surfaces = self.groups(self.faces, SURFACES)

    def corners(self, origin, flat_axis=None):
        """The numbers of the nodes round a cell, or round a face across an axis."""
        axes = [k for k in range(self.dim) if k != flat_axis]
        ring = [(0, 0), (1, 0), (1, 1), (0, 1)]
        steps = {1: [(0,), (1,)], 2: ring, 3: [(*r, z) for z in (0, 1) for r in ring]}
        numbers = []
        for step in steps[len(axes)]:
            index = np.array(origin)
            index[axes] += step
            numbers.append(self.nodes.setdefault(tuple(index), len(self.nodes) + 1))
        return tuple(numbers)

    def groups(self, members, names):
        result = []
        for _ in range(self.random.integers(0, 6)):
            name = self.random.choice(AWKWARD if self.random.random() < 0.3 else names)
            fraction = self.random.choice([0.1, 0.3, 0.7, 1])
            chosen = [m for m in members if self.random.random() < fraction]
            result.append((str(name), chosen))
        return result

    def points(self):
        """A shear along y bends the sides, and keeps each cell's volume at 1."""
        for index, number in self.nodes.items():
            x = [*map(float, index), 0.0][:3]
            yield number, x[0], x[1] + self.warp * x[0] ** 2, x[2]

    def write(self, folder):
        is_gmsh = self.random.random() < 0.6
        path = folder / ("mesh.msh" if is_gmsh else "mesh.inp")
        lines = self.gmsh_lines() if is_gmsh else self.abaqus_lines()
        path.write_text("\n".join(map(str, lines)) + "\n")
        return path

    def gmsh_lines(self):
        types = {2: 1, 4: 3, 8: 5}
        elements = [(0, self.corners(cell)) for cell in self.cells]
        names = []
        for dim, groups in (self.dim, self.regions), (self.dim - 1, self.surfaces):
            for tag, (name, members) in zip(self.random.permutation(8) + 1, groups):
                names.append(f'{dim} {tag} "{name}"')
                elements += [(tag, member) for member in members]
        lines = ["$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames", len(names)]
        lines += [*names, "$EndPhysicalNames\n$Nodes", len(self.nodes)]
        lines += [" ".join(map(str, point)) for point in self.points()]
        lines += ["$EndNodes\n$Elements", len(elements)]
        for i, (tag, nodes) in enumerate(elements, 1):
            lines.append(" ".join(map(str, [i, types[len(nodes)], 2, tag, 1, *nodes])))
        return lines + ["$EndElements"]

    def abaqus_lines(self):
        numbers = {self.corners(cell): i for i, cell in enumerate(self.cells, 1)}
        lines = ["*Node", *(", ".join(map(str, point)) for point in self.points())]
        lines.append("*Element, type=" + ("CPE4" if self.dim == 2 else "C3D8"))
        lines += [", ".join(map(str, [i, *nodes])) for nodes, i in numbers.items()]
        for name, members in self.regions:
            lines += [f'*Elset, elset="{name}"', *(numbers[m] for m in members)]
        for name, members in self.surfaces:
            lines += [f'*Nset, nset="{name}"', *sorted(set().union(*members))]
        return lines


def print_and_check(mesh, settings=None, **options):
    """The file that is printed for a mesh, and the report of its own check."""
    folder = mesh.parent
    printed = Run([mesh], folder / "out", settings, ["--check"], **options).stdout
    (folder / "printed.prm").write_text(printed)
    report = Run([folder / "printed.prm"], folder / "out", flags=["--check"]).stdout
    assert "The case is valid." in report
    return printed, report


def rows_of(text, title):
    """The name, tag, count and size in each row of the table with this title."""
    text = re.sub(r"(?m)^# ?", "", text)
    table = re.search(rf"(?ms)^{title} +Tag.*?\n(.*?)\n\n", text)[1]
    rows = re.findall(r"(?m)^(.*?) +(\d+) +(\d+) +([\d.e+-]+)(?:  .*)?$", table)
    return [(name, int(tag), int(n), float(size)) for name, tag, n, size in rows]


def check_random_mesh(folder, seed):
    mesh = RandomMesh(seed)
    settings = {}
    if seed % 3 == 0:
        settings = {"Mesh/Scale": 0.01, "Mesh/Cells": "simplices", "Mesh/Levels": 1}
    printed, report = print_and_check(mesh.write(folder), settings)

    cell_size = settings.get("Mesh/Scale", 1) ** mesh.dim
    if settings:
        cell_size /= 2 if mesh.dim == 2 else 6
    for _, _, n_cells, size in rows_of(printed, "Region"):
        assert size == approx(n_cells * cell_size, rel=1e-5)
    for title in "Region", "Surface":
        rows = rows_of(printed, title)
        assert rows == rows_of(report, title)
        assert len({tag for _, tag, _, _ in rows}) == len(rows)
