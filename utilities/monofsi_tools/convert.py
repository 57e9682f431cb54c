"""The command that converts other programs' meshes."""

import argparse
import os
import sys
from collections import Counter
from pathlib import Path

import numpy as np

from .conversion import formats, gmsh_file
from .conversion.data_names import components, name_data
from .conversion.joining import join
from .conversion.parts import Part
from .conversion.tags import make_groups
from .errors import ToolError


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description="Writes a mesh that monofsi reads, with its names, tags and "
        f"data, from: {formats.NAMES}. Several files become one mesh."
    )
    add = parser.add_argument
    add("files", type=Path, nargs="+", metavar="FILE", help="the mesh, then its tags")
    add("-o", "--output", type=Path, required=True, metavar="MESH.msh")
    add(
        "--tags",
        action="append",
        default=[],
        metavar="NAME",
        help="an array that marks regions or surfaces, or 'none'; may be repeated",
    )
    return parser.parse_args()


def _report(mesh: Part, dim: int) -> None:
    assert mesh.points is not None
    cells = [block for block in mesh.blocks if block.shape.dim == dim]
    kinds = [f"{len(block.nodes)} {block.shape.plural}" for block in cells]
    box = " x ".join(f"{size:.4g}" for size in np.ptp(mesh.points, axis=0)[:dim])
    print(f"{', '.join(kinds)} on {len(mesh.points)} nodes, in a box of {box}.")

    groups = gmsh_file.number_groups(mesh)
    sizes: Counter[tuple[int, int, str]] = Counter()
    for block in mesh.blocks:
        for tag, members in block.groups.items():
            name, number = groups[block.shape.dim, tag]
            sizes[dim - block.shape.dim, number, name] += len(members)

    # To monofsi, a name stands for all groups that have it in any letter case.
    uses = Counter((is_surface, name.lower()) for is_surface, _, name in sizes)
    for (is_surface, number, name), size in sorted(sizes.items()):
        kind, unit = ("Surface", "faces") if is_surface else ("Region ", "cells")
        remark = f"; it shares its name, so call it {number} to mean it alone"
        is_shared = uses[is_surface, name.lower()] > 1
        print(f"{kind} {name}: {size} {unit}" + remark * is_shared)


def _report_data(mesh: Part, dim: int) -> None:
    """Lists the data by the names that formulas know them by."""
    assert mesh.points is not None
    cells = [block for block in mesh.blocks if block.shape.dim == dim]
    for (place, name, n_components), label in name_data(mesh).items():
        if place == "node":
            tables, total = [mesh.point_arrays[name]], len(mesh.points)
        else:
            tables = [block.arrays[name] for block in cells if name in block.arrays]
            total = sum(len(block.nodes) for block in cells)
        n_known = sum(np.isfinite(table).all(1).sum() for table in tables)

        line = f"Data    {label}: by {place}"
        if n_components > 1:
            first, *_, last = components(label, n_components)
            line += f", {n_components} components, {first} to {last}"
        if n_known < total:
            line += f", on {n_known} of {total} {place}s"
        print(line + f", from '{name}'" * (label != name))


def _convert(files: list[Path], output: Path, tags: list[str]) -> None:
    if any(output.resolve() == file.resolve() for file in files):
        raise ToolError(f"{output} is an input too. Give -o another name.")
    parts: list[Part] = []
    for file in files:
        parts += formats.read(file, parts)

    dim = max((block.shape.dim for part in parts for block in part.blocks), default=0)
    if dim < 2:
        raise ToolError("The files hold no cells. Name the one with the mesh too.")
    make_groups(parts, dim, [name for word in tags for name in word.split(",")])
    mesh = join(parts, dim)
    assert mesh.points is not None
    if dim == 2 and np.ptp(mesh.points[:, 2]) > 1e-6 * np.ptp(mesh.points, 0).max():
        raise ToolError(
            "The files hold only surfaces, which do not lie in a plane z = const. Name "
            "the file with the volume too, or turn a mesh in 2D into the x-y plane."
        )

    notes = [f"{part.label}: {note}" for part in parts for note in part.notes]
    for note in dict.fromkeys(notes + mesh.notes):
        print(note)
    _report(mesh, dim)
    _report_data(mesh, dim)

    unfinished = output.with_name(output.name + ".part")
    try:
        with open(unfinished, "w", encoding="utf-8") as out:
            out.writelines(line + "\n" for line in gmsh_file.lines(mesh, dim))
        os.replace(unfinished, output)
    except OSError as error:
        raise ToolError(f"Cannot write {output}: {error.strerror}.") from None
    finally:
        if unfinished.exists():
            unfinished.unlink()
    print(
        f"Wrote {output}. For a parameter file to start from: monofsi {output} --check"
    )


def main() -> int:
    options = _parse()
    try:
        _convert(options.files, options.output, options.tags)
    except ToolError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    return 0
