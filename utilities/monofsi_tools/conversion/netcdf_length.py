"""Finds out whether a file in one of netCDF's classic formats has been cut short.

The library does not: it reads zeros past the end. The header says where each
variable begins, but the library keeps that to itself, so the header is read here.
"""

import math
from pathlib import Path
from typing import BinaryIO

from .parts import damaged

# The bytes of a value, by the number of its type.
_TYPE_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def _padded(size: int) -> int:
    """Everything in the file fills a whole number of words of four bytes."""
    return size + -size % 4


def _needed_length(file: BinaryIO, version: int) -> int:
    """Reads the header from after its first four bytes."""

    def number(size: int = 8 if version == 5 else 4) -> int:
        word = file.read(size)
        if len(word) < size:
            raise damaged("it ends within its header")
        return int.from_bytes(word, "big")

    def list_length() -> int:
        number(4)  # What kind of list it is.
        return number()

    def skip_values(size_of_each: int = 1) -> None:
        file.seek(_padded(size_of_each * number()), 1)

    def skip_attributes() -> None:
        for _ in range(list_length()):
            skip_values()
            skip_values(_TYPE_SIZES[number(4)])

    n_records, dimensions = number(), []
    for _ in range(list_length()):
        skip_values()
        dimensions.append(number())
    skip_attributes()

    # A variable whose first dimension has length 0 has a slice in each record.
    ends, slices = [0], []
    for _ in range(list_length()):
        skip_values()
        shape = [dimensions[number()] for _ in range(number())]
        skip_attributes()
        size = _TYPE_SIZES[number(4)] * math.prod(n for n in shape if n > 0)
        number()  # The size again, which overflows for a large variable.
        begin = number(4 if version == 1 else 8)
        if shape[:1] == [0]:
            slices.append((begin, size))
        else:
            ends.append(begin + size)

    # The slices are padded, unless there is only one.
    record_size = sum(_padded(size) if len(slices) > 1 else size for _, size in slices)
    if n_records > 0:
        ends += [begin + (n_records - 1) * record_size + size for begin, size in slices]
    return max(ends)


def check_length(path: Path) -> None:
    """The newer format is HDF5, whose library checks the length itself."""
    with open(path, "rb") as file:
        start = file.read(4)
        needed = _needed_length(file, start[3]) if start.startswith(b"CDF") else 0
    if path.stat().st_size < needed:
        raise damaged(f"it has {path.stat().st_size} bytes of {needed}")
