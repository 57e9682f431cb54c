"""Decides which arrays mark regions and surfaces, and makes groups of them."""

import re
from collections import Counter
from pathlib import Path

import numpy as np

from ..errors import ToolError
from .parts import Block, Part, Tag, unused_name
from .shapes import Array

# Programs number nodes and cells in arrays with such names.
BOOKKEEPING = re.compile(
    r"global_?(node|point|vertex|element|elem|cell|face)?_?ids?\d*$"
    r"|vtkoriginal|vtkghost|original_?cell",
    re.I,
)

# An unsigned -1 stands for no mark, and Gmsh has no room for such large tags anyway.
_UNMARKED = 2**31 - 1


def _candidates(blocks: list[Block]) -> dict[str, Array]:
    """The arrays that could be tags, each with its values. Those that vary come
    before constant ones, and integers before whole numbers in floating point."""
    columns: dict[str, list[Array]] = {}
    for block in blocks:
        for name, values in block.arrays.items():
            if values.size == len(values) and not BOOKKEEPING.match(name):
                columns.setdefault(name, []).append(values.ravel())

    ranked: dict[tuple[bool, bool], dict[str, Array]] = {}
    for name, pieces in columns.items():
        values = np.concatenate(pieces)
        distinct = np.unique(values)
        if len(distinct) <= max(len(values) / 2, 20) and np.all(distinct % 1 == 0):
            rank = (len(distinct) == 1, values.dtype.kind == "f")
            ranked.setdefault(rank, {})[name] = distinct
    return ranked[min(ranked)] if ranked else {}


def _listed(values: Array) -> str:
    return ", ".join(f"{v:g}" for v in values[:6]) + ", ..." * (len(values) > 6)


def _make_groups(blocks: list[Block], name: str, prefix: str, part: Part) -> None:
    for block in blocks:
        if name in block.arrays:
            values = block.arrays.pop(name)
            if values.size != len(values) or np.any(np.nan_to_num(values) % 1 != 0):
                raise ToolError(f"'{name}' cannot be tags: it has no whole numbers.")
            for number in map(int, np.unique(values[values < _UNMARKED])):
                tag = Tag(f"{prefix}_{number}") if prefix else Tag(None, number)
                block.groups[tag] = np.flatnonzero(values == number)
            if np.any(values >= _UNMARKED):
                part.notes.append(f"In '{name}', {_UNMARKED} or more is no mark.")


def _choose(part: Part, blocks: list[Block], kind: str, wanted: list[str]) -> None:
    """Makes groups of the wanted arrays, or else of the only one that can be tags."""
    present = [name for name in wanted if any(name in b.arrays for b in blocks)]
    if not present and "none" not in wanted and not any(b.groups for b in blocks):
        candidates = _candidates(blocks)
        varying = [name for name, values in candidates.items() if len(values) > 1]
        if len(varying) > 1:
            found = [f"'{name}' ({_listed(candidates[name])})" for name in varying]
            raise ToolError(
                f"In {part.label}, the {kind} could be marked by {' or '.join(found)}. "
                f"Choose with --tags {varying[0]}, or --tags none."
            )
        present = list(candidates) if len(candidates) == 1 else []
    for name in present:
        part.notes.append(f"Its {kind} are marked by '{name}'.")
        _make_groups(blocks, name, name if len(present) > 1 else "", part)


def _add_sets(blocks: list[Block]) -> None:
    """Makes groups of the blocks' sets. A set that goes by a group's tag is another
    thing than that group, and gets a name of its own."""
    taken = {tag for block in blocks for tag in block.groups}
    for block in blocks:
        for tag, members in block.sets.items():
            if len(members):
                block.groups[Tag(f"set_{tag}") if tag in taken else tag] = members


def _rename(blocks: list[Block], names: dict[Tag, Tag]) -> None:
    for block in blocks:
        block.groups = {names.get(tag, tag): v for tag, v in block.groups.items()}


def _by_label(pieces: list[tuple[Part, list[Block]]]) -> dict[str, list[Block]]:
    """Gathers the pieces that come from one file under its label. Files that have the
    same label, such as a/mesh.vtu and b/mesh.vtu, get labels that differ."""
    gathered: dict[tuple[str, Path], list[Block]] = {}
    for part, blocks in pieces:
        gathered.setdefault((part.label, part.source.resolve()), []).extend(blocks)

    result: dict[str, list[Block]] = {}
    for (label, file), blocks in gathered.items():
        namesakes = [other for its_label, other in gathered if its_label == label]
        if len(namesakes) > 1:
            stems_differ = len({other.stem for other in namesakes}) == len(namesakes)
            label = file.stem if stems_differ else f"{file.parent.name}_{label}"
        result[unused_name(label, result)] = blocks
    return result


def _tell_apart(owners: dict[str, list[Block]], by_label: bool) -> None:
    """Files that use one tag get their label before it. With `by_label`, a file
    that is one group gives it its label as a name."""
    tags = [{tag for b in blocks for tag in b.groups} for blocks in owners.values()]
    uses = Counter(tag for own in tags for tag in own)
    for (label, blocks), own in zip(owners.items(), tags):
        if by_label and not own:
            for block in blocks:
                block.whole(Tag(label))
        for tag in own:
            shared = uses[tag] > 1
            if by_label and len(own) == 1 and tag.name is None:
                _rename(blocks, {tag: Tag(label, None if shared else tag.number)})
            elif shared:
                _rename(blocks, {tag: Tag(f"{label}_{tag}")})


def make_groups(parts: list[Part], dim: int, wanted: list[str]) -> None:
    """`wanted` has the names of the arrays that the user has chosen."""
    known = {name for part in parts for block in part.blocks for name in block.arrays}
    for name in set(wanted) - known - {"none"}:
        raise ToolError(
            f"--tags: no array by cell is named '{name}'. "
            f"There are: {', '.join(sorted(known)) or 'none'}."
        )

    for its_dim, kind in (dim, "regions"), (dim - 1, "surfaces"):
        owners = []
        for part in parts:
            if blocks := [b for b in part.blocks if b.shape.dim == its_dim]:
                _choose(part, blocks, kind, wanted)
                _add_sets(blocks)
                owners.append((part, blocks))

        # A file without tags on the points of another is no piece of the mesh. It has
        # data for the other file's elements, or it is the mesh that the other tags.
        pieces = [
            (part, blocks)
            for part, blocks in owners
            if any(block.groups for block in blocks)
            or not any(
                other is not part and other.has_points(part.points)
                for other, _ in owners
            )
        ]
        has_no_cells = all(b.shape.dim < dim for p, _ in owners for b in p.blocks)
        unnamed = not any(block.groups for _, blocks in pieces for block in blocks)
        _tell_apart(_by_label(pieces), len(pieces) > 1 or (has_no_cells and unnamed))
