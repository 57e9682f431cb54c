"""Fits the tagged faces and the sets of nodes to the cells of the joined mesh."""

from typing import NamedTuple

import numpy as np

from ..errors import ToolError
from .parts import Block, Part, Tag, faces_of, number_rows
from .shapes import Array


class _Neighbours(NamedTuple):
    """What lies beside each of some faces."""

    n_cells: Array
    is_between_regions: Array
    n_inner_faces: int  # of the whole mesh, with as many corners as these


def _classes(cells: list[Block]) -> list[Array]:
    """A number for each cell of each block. Cells in the same regions share it."""
    starts = np.cumsum([0, *(len(block.nodes) for block in cells)])
    classes = np.zeros(starts[-1], np.int64)
    n_classes = 1
    for tag in dict.fromkeys(tag for block in cells for tag in block.groups):
        members = np.concatenate(
            [
                start + b.groups[tag]
                for start, b in zip(starts, cells)
                if tag in b.groups
            ]
        )
        distinct, numbers = np.unique(classes[members], return_inverse=True)
        classes[members] = n_classes + numbers
        n_classes += len(distinct)
    return np.split(classes, starts[1:-1])


def _neighbours(cells: list[Block], corners: Array) -> _Neighbours:
    size = corners.shape[1]
    firsts, numbers = number_rows(
        np.sort(np.concatenate([corners, faces_of(cells, size)]))
    )
    asked, of_cells = numbers[: len(corners)], numbers[len(corners) :]
    counts = np.bincount(of_cells, minlength=len(firsts))

    # The class of the cell that has each face, in the order of faces_of().
    classes = np.concatenate(
        [np.empty(0, np.int64)]
        + [
            own
            for block, own in zip(cells, _classes(cells))
            for face in block.shape.face_corners()
            if len(face) == size
        ]
    )
    class_at_face = np.zeros(len(firsts), np.int64)
    class_at_face[of_cells] = classes
    is_between = np.zeros(len(firsts), bool)
    is_between[of_cells[class_at_face[of_cells] != classes]] = True
    return _Neighbours(counts[asked], is_between[asked], int((counts == 2).sum()))


def check_surfaces(mesh: Part, dim: int) -> None:
    """Refuses tagged faces that no cell has. FEniCS gives every face a mark, so a mark
    that most inner faces have is taken off them, unless they all lie between regions.
    """
    cells = [block for block in mesh.blocks if block.shape.dim == dim]
    for block in (block for block in mesh.blocks if block.shape.dim < dim):
        n_cells, is_between, n_inner_faces = _neighbours(cells, block.corners)
        for tag, members in block.groups.items():
            if loose := (n_cells[members] == 0).sum():
                raise ToolError(
                    f"{loose} faces of the surface '{tag}' are no faces of cells. "
                    "Check that the files belong together, and have the same unit of "
                    "length."
                )
            inner = members[n_cells[members] == 2]
            is_common = len(inner) > max(n_inner_faces / 2, 1)
            if tag.name is None and is_common and not is_between[inner].all():
                block.groups[tag] = members[n_cells[members] == 1]
                mesh.notes.append(
                    f"The mark {tag} is dropped from inner faces: most have it."
                )
        block.groups = {tag: group for tag, group in block.groups.items() if len(group)}
        if loose := (n_cells == 0).sum():
            what = f"{loose} {block.shape.plural}"
            mesh.leave_out("they are neither cells nor faces of cells", [what])


def add_node_sets(mesh: Part, dim: int) -> None:
    """A set of nodes becomes the boundary faces whose corners are all in it. If there
    are none, it becomes such faces between regions."""
    cells = [block for block in mesh.blocks if block.shape.dim == dim]
    taken = {tag for b in mesh.blocks if b.shape.dim < dim for tag in b.groups}
    outer, between = [], []
    for size in (2, 3, 4) if mesh.node_sets else ():
        faces = faces_of(cells, size)
        faces = faces[np.sort(number_rows(np.sort(faces))[0])]
        neighbours = _neighbours(cells, faces)
        outer.append(faces[neighbours.n_cells == 1])
        between.append(faces[neighbours.is_between_regions])

    without_faces = []
    for tag, nodes in mesh.node_sets.items():
        on_boundary, inside = (
            [some for faces in kind if len(some := faces[np.isin(faces, nodes).all(1)])]
            for kind in (outer, between)
        )
        if on_boundary and inside:
            mesh.notes.append(
                f"The set of nodes {tag} stands for faces on the boundary only, not "
                f"for the {sum(map(len, inside))} between regions that it also covers."
            )
        clashes = any(
            tag.name == other.name if tag.name else tag.number == other.number
            for other in taken
        )
        for faces in on_boundary or inside:
            mesh.add_faces(Tag(f"{tag}_nodes") if clashes else tag, faces)
        if not on_boundary and not inside:
            without_faces.append(str(tag))
    mesh.leave_out(
        "these sets of nodes cover no face of a region's surface", without_faces
    )
