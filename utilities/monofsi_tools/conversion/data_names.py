"""Gives the data names that the solver's formulas accept, and that stay distinct."""

import re
import unicodedata
from collections import Counter
from typing import NamedTuple

from .parts import Part, unused_name

# A formula would take these for a coordinate or the time, or muParser for a constant.
_RESERVED = {"x", "y", "z", "t", "_e", "_pi"}

# These are reserved in any letter case. Most are the functions of formulas.
_RESERVED_WORDS = set(
    "pi free table moved_x moved_y moved_z sin cos tan cot sec csc asin acos atan sinh "
    "cosh tanh asinh acosh atanh exp log ln log2 log10 sqrt erf erfc abs sign floor "
    "ceil int rint pow atan2 mod if min max sum avg".split()
)

# muParser takes no longer name than this.
_LONGEST = 100

# What a shortened name leaves free, for a number and a component.
_ROOM_FOR_SUFFIXES = 10


class Data(NamedTuple):
    """One array of the joined mesh."""

    place: str  # "node" or "cell"
    name: str  # as the file has it
    n_components: int


def components(name: str, n_components: int) -> list[str]:
    """The names by which formulas know the components of some data."""
    if n_components == 1:
        return [name]
    suffixes = "xyz" if n_components <= 3 else range(1, n_components + 1)
    return [f"{name}_{suffix}" for suffix in suffixes]


def _identifier(name: str) -> str:
    """Each character that is no ASCII letter or digit becomes an underscore."""
    name = re.sub(r"\W", "_", name, flags=re.A)
    return "_" + name if not name or name[0].isdigit() else name


def _spelled_out(name: str) -> str:
    """An identifier in which letters lose their accents, and Greek ones are named."""
    letters = []
    for letter in unicodedata.normalize("NFKD", name.replace("ß", "ss")):
        words = unicodedata.name(letter, "").replace("LAMDA", "LAMBDA").split()
        if words[:1] == ["GREEK"]:
            letters.append(words[-1].title() if letter.isupper() else words[-1].lower())
        elif not unicodedata.combining(letter):
            letters.append(letter)
    return _identifier("".join(letters))


def _is_allowed(name: str) -> bool:
    is_reserved = name in _RESERVED or name.lower() in _RESERVED_WORDS
    return not is_reserved and len(name) <= _LONGEST


def name_data(mesh: Part) -> dict[Data, str]:
    """The name under which each array is written.

    It is the array's own name as an identifier, unless formulas reserve that, or
    another array or one of its components would get it too.
    """
    plain: dict[Data, str] = {}
    for name, values in mesh.point_arrays.items():
        plain[Data("node", name, values.shape[1])] = _identifier(name)
    for block in mesh.blocks:
        for name, values in block.arrays.items():
            suffix = "_by_cell" if name in mesh.point_arrays else ""
            plain[Data("cell", name, values.shape[1])] = _identifier(name) + suffix
    uses = Counter(c for d in plain for c in components(plain[d], d.n_components))

    names: dict[Data, str] = {}
    taken: set[str] = set()

    def claim(data: Data, name: str) -> bool:
        wanted = components(name, data.n_components)
        is_free = taken.isdisjoint(wanted) and all(map(_is_allowed, wanted))
        if is_free:
            names[data] = name
            taken.update(wanted)
        return is_free

    # Among rivals for a name, only one that the file spells just so may keep it.
    # A vector goes first, because its other components have no rival.
    for data in sorted(plain, key=lambda data: -data.n_components):
        has_rival = any(uses[c] > 1 for c in components(plain[data], data.n_components))
        if not has_rival or plain[data] == data.name:
            claim(data, plain[data])

    for data in sorted(plain.keys() - names.keys()):
        base = _spelled_out(data.name)[: _LONGEST - _ROOM_FOR_SUFFIXES]
        if not all(map(_is_allowed, components(base, data.n_components))):
            base += "_data"
        tried = set(names.values())
        while not claim(data, name := unused_name(base, tried)):
            tried.add(name)
    return {data: names[data] for data in plain}
