"""The XML of an XDMF file: its references to other elements, and its numbers."""

import functools
import re
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import h5py
import numpy as np

from ..errors import ToolError
from .parts import damaged, open_unpacked
from .shapes import Array

# A step of an XPath: its slashes, the tag, and the conditions in square brackets.
_STEP = re.compile(r"""(//?)(\w+|\*)((?:\[(?:[^]"']|"[^"]*"|'[^']*')*\])*)""")
_CONDITION = re.compile(r"""\[((?:[^]"']|"[^"]*"|'[^']*')*)\]""")

# A longer chain of references than this must be a circle.
_LONGEST_CHAIN = 20

# NumPy's letter for each NumberType.
_KINDS = {"float": "f", "int": "i", "uint": "u", "char": "i", "uchar": "u"}


def _filtered(elements: list[Element], condition: str) -> list[Element] | None:
    """Those that meet a condition of an XPath, or None if it is of an unknown kind."""
    if condition.isdigit():
        return elements[int(condition) - 1 :][:1]
    if match := re.fullmatch(r"""@(\w+)\s*=\s*(["'])([^"']*)\2""", condition):
        return [element for element in elements if element.get(match[1]) == match[3]]
    if re.fullmatch(r"self::\w+(\s+or\s+self::\w+)*", condition):
        tags = re.findall(r"self::(\w+)", condition)
        return [element for element in elements if element.tag in tags]
    return None


@functools.lru_cache
def _select(root: Element, pointer: str) -> list[Element]:
    """The elements that an XPath or an XPointer names. ElementTree's own paths lack
    `self::`, and count positions before other conditions apply; FEniCS needs both.
    The result is cached, since each step of a series in time asks for the same."""
    path = re.sub(r"^xpointer\((.*)\)$", r"\1", pointer.strip())
    if match := re.fullmatch(r"element\(([/\d]+)\)", path):
        path = re.sub(r"\d+", r"*[\g<0>]", match[1])
    unknown = ToolError(f"its reference {pointer} is of an unknown kind.")
    if not path or _STEP.sub("", path):
        raise unknown

    found = [Element("document")]
    found[0].append(root)
    for slashes, tag, conditions in _STEP.findall(path):
        if slashes == "//":
            found = [below for element in found for below in element.iter()]
        parents, found = found, []
        for parent in parents:
            children = [child for child in parent if tag in ("*", child.tag)]
            for condition in _CONDITION.findall(conditions):
                if (kept := _filtered(children, condition.strip())) is None:
                    raise unknown
                children = kept
            found += children
    return found


class Document:
    def __init__(self, path: Path) -> None:
        self.roots: dict[Path, Element] = {}
        self.files: dict[Element, Path] = {}  # the file that has each element
        self.root = self._parse(path)

    def _parse(self, path: Path) -> Element:
        if path not in self.roots:
            with open_unpacked(path) as file:
                self.roots[path] = ElementTree.parse(file).getroot()
            self.files |= dict.fromkeys(self.roots[path].iter(), path)
        return self.roots[path]

    def _file(self, name: str, holder: Element) -> Path:
        """A file that an element names, relative to the file that has the element."""
        path = self.files[holder].parent / name
        if not path.is_file():
            raise ToolError(f"a part of it is in {path}, which is missing.")
        return path

    def _resolve(self, element: Element, chain: int = 0) -> list[Element]:
        """The elements that an element stands for. That is itself, unless it is an
        xi:include or has a Reference.

        A file of tags may refer to the Geometry of a mesh that it does not hold. That
        gives nothing, and the points then are those of the first file.
        """
        root = self.roots[self.files[element]]
        if re.search(r"(^|[}:])include$", element.tag):
            if name := element.get("href"):
                root = self._parse(self._file(name, element))
            pointer = element.get("xpointer", "/*")
            targets = _select(root, pointer)
        elif pointer := element.get("Reference", ""):
            pointer = (element.text or "") if pointer == "XML" else pointer
            targets = [t for t in _select(root, pointer) if t is not element][:1]
        else:
            return [element]
        if chain > _LONGEST_CHAIN:
            raise damaged("its references go round in a circle")
        if not targets and not pointer.strip(") \t\r\n").endswith("/Geometry"):
            raise ToolError(f"it refers to {pointer.strip()}, which it does not have.")
        return [end for target in targets for end in self._resolve(target, chain + 1)]

    def children(self, parent: Element, *tags: str) -> list[Element]:
        """The children with one of these tags, after references are followed."""
        return [e for child in parent for e in self._resolve(child) if e.tag in tags]

    def numbers(self, item: Element) -> Array:
        """The numbers of a DataItem."""
        if (item_type := item.get("ItemType", "Uniform")).lower() != "uniform":
            raise ToolError(f"it has a DataItem of the type {item_type}, not Uniform.")
        text, form = (item.text or "").strip(), item.get("Format", "XML").upper()
        name = item.get("NumberType", item.get("DataType", "Float")).lower()
        if form == "HDF":
            file_name, _, inside = text.rpartition(":")
            with h5py.File(self._file(file_name, item), "r") as file:
                values = np.array(file[inside])
        elif form == "XML":
            # Some writers declare all integers unsigned, even negative ones.
            kind = "i" if _KINDS[name] == "u" and "-" in text else _KINDS[name]
            values = np.array(text.split(), kind + "8")
        elif form == "BINARY" and item.get("Compression", "Raw") == "Raw":
            order = {"Big": ">", "Little": "<"}.get(item.get("Endian", ""), "=")
            size = 1 if "char" in name else int(item.get("Precision", 4))
            count = int(np.prod([int(n) for n in item.attrib["Dimensions"].split()]))
            dtype, start = f"{order}{_KINDS[name]}{size}", int(item.get("Seek", 0))
            values = np.fromfile(self._file(text, item), dtype, count, offset=start)
        else:
            raise ToolError(f"its numbers have the format {form}. Save it with HDF5.")

        sizes = [int(size) for size in item.get("Dimensions", "").split()]
        if values.ndim > 1 or not sizes:
            return values
        if values.size != np.prod(sizes):
            raise damaged(f"a DataItem has {values.size} numbers of {np.prod(sizes)}")
        return values.reshape(sizes)

    def items(self, holder: Element) -> list[Array]:
        """The numbers of each DataItem of a Topology, an Attribute or the like."""
        return [self.numbers(item) for item in self.children(holder, "DataItem")]
