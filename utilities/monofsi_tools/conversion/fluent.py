"""Fluent's .msh and .cas files. They list faces, from which cells are rebuilt."""

import re
from collections import Counter, defaultdict
from pathlib import Path
from typing import Iterator

import numpy as np

from ..errors import ToolError
from . import shapes
from .parts import Block, Part, Tag, damaged, decode
from .shapes import Array, Shape

_NODES, _CELLS, _FACES, _INTERIOR = 10, 12, 13, 2

# 20 or 30 before a section's number says that it is binary, in single or double
# precision. The sections 58 and 59 are the trees of refined cells and faces.
_SECTION = re.compile(rb"^\s*\(([23]0)?(10|12|13)\s*\(([0-9a-fA-F\s]+)\)\s*(\()?", re.M)
_NAME = re.compile(rb"^\s*\((?:39|45)\s*\((\d+)\s+\S+\s+([^\s)]+)", re.M)
_TREE = re.compile(rb"^\s*\(([23]0)?5[89]\s*\(", re.M)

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
            end = text.find(b"End of Binary Section", at)
            if end < 0:
                raise damaged("a binary section has no end")
            form = "<i4" if kind != _NODES else "<f4" if precision == b"20" else "<f8"
            body, at = np.frombuffer(text[at : text.rindex(b")", at, end)], form), end
        elif match[4]:
            if (end := text.find(b")", at)) < 0:
                raise damaged("a section has no end")
            words, at = text[at:end].split(), end
            if kind == _NODES:
                body = np.array(words, float)
            else:
                body = np.array([int(word, 16) for word in words], np.int64)
        yield kind, head, body


def _faces(words: list[int], size: int) -> Iterator[tuple[list[int], list[int]]]:
    """Each face's nodes, and the cells on its two sides. Zero is no cell."""
    at = 0
    while at < len(words):
        is_counted = size in (0, 5)
        n, at = words[at] if is_counted else size, at + is_counted
        if n < 2 or at + n + 2 > len(words):
            raise damaged("a list of faces ends within a face")
        yield words[at : at + n], words[at + n : at + n + 2]
        at += n + 2


def _polyhedra() -> ToolError:
    return ToolError(
        "it has polyhedra or hanging nodes, or lacks faces. Mesh with tetrahedra, "
        "pyramids, prisms and hexahedra that meet face to face."
    )


def _rebuild(faces: list[list[int]]) -> tuple[Shape, list[int]]:
    """A cell's shape and corners, from the corners of its faces."""
    shape = _SHAPES.get(tuple(sorted(map(len, faces))))
    if not faces:
        raise ToolError("it has cells without faces, but Fluent knows cells by those.")
    if shape is None or len(set().union(*faces)) != shape.n_corners:
        raise _polyhedra()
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


def _check_end(text: bytes) -> None:
    """The zones' names come last, where no count would show that they are missing."""
    last = text[text.rfind(b"\n(") + 1 :].rstrip(b"\0\x1a \t\r\n")
    if b"End of Binary Section" in last:
        last = b"(" + last.rpartition(b"End of Binary Section")[2]
    plain = re.sub(rb'"[^"]*"', b"", last)
    if plain.count(b"(") > plain.count(b")"):
        raise damaged("its last section has no end")


def _is_default_interior(
    sides: list[list[int]], zones: list[tuple[Tag, range]]
) -> bool:
    """Whether some inner faces, given by the cells on their sides, are those that fill
    a zone of cells. That takes as many faces as the zone has cells, less one, which a
    surface through it or round it does not have."""
    cells = np.array(sides).reshape(-1, 2)
    for _, numbers in zones:
        n_inside = ((cells >= numbers.start) & (cells < numbers.stop)).all(1).sum()
        if n_inside >= max(len(numbers) - 1, 1):
            return True
    return False


def read(path: Path) -> list[Part]:
    text = path.read_bytes()
    if _TREE.search(text):
        raise ToolError("it has been refined with hanging nodes. Export it unrefined.")
    names = {int(number): decode(name) for number, name in _NAME.findall(text)}

    points, zones, face_zones = {}, [], []
    declared: dict[int, int] = {}
    found: Counter[int] = Counter()
    for kind, (zone, first, last, *more), body in _sections(text):
        tag, count = Tag(names.get(zone), zone), last - first + 1
        if zone == 0:  # This zone only declares how many there are in all.
            declared[kind] = count
        elif kind == _NODES and len(body):
            points[first] = body.reshape(count, -1)
            found[kind] += count
        elif kind == _CELLS:
            zones.append((tag, range(first, last + 1)))
            found[kind] += count
        elif kind == _FACES and len(body):
            faces = list(_faces(body.tolist(), more[1]))
            face_zones.append((tag, more[0] == _INTERIOR, faces))
            found[kind] += len(faces)
    for kind, plural in (_NODES, "nodes"), (_CELLS, "cells"), (_FACES, "faces"):
        if found[kind] < declared.get(kind, 0):
            raise damaged(f"it has {found[kind]} {plural} of {declared[kind]}")
    _check_end(text)

    tables = [np.empty((0, 3))] * (not points)
    for first in sorted(points):
        if first != 1 + sum(map(len, tables)):
            raise damaged("the numbers of its nodes have a gap")
        tables.append(points[first])
    part = Part(path.name.split(".")[0], np.concatenate(tables))

    faces_of = defaultdict(list)
    for tag, is_interior, faces in face_zones:
        by_size = defaultdict(list)
        for nodes, cells in faces:
            by_size[len(nodes)].append(nodes)
            for cell in cells:
                faces_of[cell].append(nodes)
        if is_interior and _is_default_interior([cells for _, cells in faces], zones):
            part.leave_out("it only fills a region", [f"the interior zone {tag}"])
            continue
        for size, corners in by_size.items():
            if size not in shapes.FACE_SHAPES:
                raise _polyhedra()
            part.add_faces(tag, np.array(corners) - 1)

    for tag, numbers in zones:
        by_shape = defaultdict(list)
        for number in numbers:
            shape, nodes = _rebuild(faces_of.pop(number, []))
            by_shape[shape].append(nodes)
        for shape, rows in by_shape.items():
            part.blocks.append(Block(shape, np.array(rows) - 1).whole(tag))
    if faces_of.keys() - {0}:
        raise damaged("it has faces of cells that are in no zone")
    return [part]
