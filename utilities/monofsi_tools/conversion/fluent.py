"""Fluent's .msh and .cas files. They list faces, from which cells are rebuilt."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Iterator

import numpy as np

from ..errors import ToolError
from . import shapes
from .parts import Block, Part, Tag, open_unpacked
from .shapes import Array, Shape

_NODES, _CELLS, _FACES, _INTERIOR = 10, 12, 13, 2
_SECTION = re.compile(rb"^\s*\(([23]0)?(10|12|13)\s*\(([0-9a-fA-F\s]+)\)\s*(\()?", re.M)
_NAME = re.compile(rb"^\s*\((?:39|45)\s*\((\d+)\s+\S+\s+([^\s)]+)", re.M)
_TREE = re.compile(rb"^\s*\(([23]0)?58\s*\(", re.M)

# By the numbers of corners of a cell's faces.
_SHAPES = {
    tuple(sorted(map(len, shape.face_corners()))): shape
    for shape in (
        shapes.TRIANGLE,
        shapes.QUADRILATERAL,
        shapes.TETRAHEDRON,
        shapes.PYRAMID,
        shapes.PRISM,
        shapes.HEXAHEDRON,
    )
}


def _sections(text: bytes) -> Iterator[tuple[int, list[int], Array]]:
    """Each section's kind, the numbers of its head, and those of its body."""
    at = 0
    while match := _SECTION.search(text, at):
        precision, kind, at = match[1], int(match[2]), match.end()
        head = [int(word, 16) for word in match[3].split()]
        body = np.empty(0)
        if match[4] and precision:
            end = text.index(b"End of Binary Section", at)
            form = "<i4" if kind != _NODES else "<f4" if precision == b"20" else "<f8"
            body, at = np.frombuffer(text[at : text.rindex(b")", at, end)], form), end
        elif match[4]:
            end = text.index(b")", at)
            words, at = text[at:end].split(), end
            if kind == _NODES:
                body = np.array(words, float)
            else:
                body = np.array([int(word, 16) for word in words], np.int64)
        if head[0] != 0:
            yield kind, head, body


def _faces(words: list[int], size: int) -> Iterator[tuple[list[int], list[int]]]:
    """Each face's nodes, and the cells on its two sides. Zero is no cell."""
    at = 0
    while at < len(words):
        is_counted = size in (0, 5)
        n, at = words[at] if is_counted else size, at + is_counted
        yield words[at : at + n], words[at + n : at + n + 2]
        at += n + 2


def _rebuild(faces: list[list[int]]) -> tuple[Shape, list[int]]:
    shape = _SHAPES.get(tuple(sorted(map(len, faces))))
    if shape is None:
        raise ToolError(
            "it has polyhedra or hanging nodes. Mesh with tetrahedra, pyramids, "
            "prisms and hexahedra that meet face to face."
        )
    base = (min if shape is shapes.PRISM else max)(faces, key=len)
    if shape.n_corners == len(base) + 1:
        return shape, base + list(set().union(*faces).difference(base))

    # An edge leads from each corner of the base to the one across from it.
    across = {}
    for face in faces:
        for a, b in zip(face, face[1:] + face[:1]):
            if (a in base) != (b in base):
                across[a], across[b] = b, a
    top = [across[corner] for corner in base]
    return shape, base + (top if shape.dim == 3 else top[::-1])


def read(path: Path) -> list[Part]:
    with open_unpacked(path) as file:
        text = file.read()
    if _TREE.search(text):
        raise ToolError("it has been refined with hanging nodes. Export it unrefined.")
    names = {int(n): name.decode(errors="replace") for n, name in _NAME.findall(text)}

    part, points, zones = Part(path.name.split(".")[0], None), {}, []
    faces_of = defaultdict(list)
    for kind, (zone, first, last, *more), body in _sections(text):
        tag = Tag(names.get(zone), zone)
        if kind == _NODES and len(body):
            points[first] = body.reshape(last - first + 1, -1)
        elif kind == _CELLS:
            zones.append((tag, range(first, last + 1)))
        elif kind == _FACES:
            by_size = defaultdict(list)
            for nodes, cells in _faces(body.tolist(), more[1]):
                by_size[len(nodes)].append(nodes)
                for cell in cells:
                    faces_of[cell].append(nodes)
            for size, corners in by_size.items():
                if more[0] != _INTERIOR and size <= 4:
                    part.add_faces(tag, np.array(corners) - 1)

    part.points = np.concatenate([points[first] for first in sorted(points)])
    for tag, numbers in zones:
        by_shape = defaultdict(list)
        for number in numbers:
            shape, nodes = _rebuild(faces_of[number])
            by_shape[shape].append(nodes)
        for shape, rows in by_shape.items():
            part.blocks.append(Block(shape, np.array(rows) - 1).whole(tag))
    return [part]
