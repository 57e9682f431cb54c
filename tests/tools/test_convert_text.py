"""The converter on the files of Medit, Nastran and Fluent."""

import itertools

import numpy as np
import pytest
from converting import (
    SHAPES,
    SLAB,
    bent,
    convert,
    element,
    measured,
    refusal,
    side_by_side,
    assert_bent_sizes,
    sizes,
)
from pytest import approx


def write_medit(path, sections, version=2, order="<"):
    """Each section has its keyword, the code of that in binary files, and its rows."""
    if path.suffix == ".mesh":
        lines = ["MeshVersionFormatted 2 # Tetrahedra", "Dimension", "3"]
        for keyword, _, rows in sections:
            lines += [f"{keyword} {len(rows)}", *(" ".join(map(str, r)) for r in rows)]
        path.write_text("\n".join([*lines, "End", ""]))
        return path

    def packed(numbers, kind):
        return np.array(numbers, order + kind).tobytes()

    real, integer = "f4" if version == 1 else "f8", "i8" if version == 4 else "i4"
    position = "i8" if version > 2 else "i4"
    bodies = [(3, packed(3, "i4"))]
    for keyword, code, rows in sections:
        n = 3 if keyword == "Vertices" else 0
        table = b"".join(packed(r[:n], real) + packed(r[n:], integer) for r in rows)
        bodies.append((code, packed(len(rows), integer) + table))
    content = packed([1, version], "i4")
    for code, body in bodies:
        following = len(content) + 4 + int(position[1]) + len(body)
        content += packed(code, "i4") + packed(following, position) + body
    path.write_bytes(content + packed(54, "i4") + packed(0, position))
    return path


def vertices(points):
    return "Vertices", 4, [[*point, 0] for point in np.asarray(points).tolist()]


TETRAHEDRON = [
    vertices(element("tetrahedron")),
    ("Triangles", 6, [[1, 2, 3, 5]]),
    ("RequiredTriangles", 17, [[1]]),
    ("Tetrahedra", 8, [[1, 2, 3, 4, 1]]),
]


@pytest.mark.parametrize(
    "name, version, order",
    [("m.mesh", 2, "<"), ("m.meshb", 1, ">"), ("m.meshb", 3, "<"), ("m.meshb", 4, ">")],
)
def test_medit_names_the_sections_that_it_passes_over(tmp_path, name, version, order):
    file = write_medit(tmp_path / name, TETRAHEDRON, version, order)
    passed_over = "RequiredTriangles" if name == "m.mesh" else "keyword 17"
    assert passed_over in convert(tmp_path, file)
    assert measured(tmp_path)[:2] == [("1", approx(1 / 6, 1e-5)), ("5", 0.5)]


@pytest.mark.parametrize("name", ["m.mesh", "m.meshb"])
def test_medit_of_second_order_may_give_its_own_order(tmp_path, name):
    lattice = list(itertools.product(range(3), repeat=3))
    wedge = [(2 - i - j, i, j, k) for i, j, k in lattice if i + j <= 2]
    tetrahedron = element("tetrahedron", 12, 23, 13, 14, 24, 34)
    points, cells = side_by_side(
        [tetrahedron, np.divide(lattice, 2), np.divide(wedge, 2)[:, 1:]]
    )
    rows = [[[*(nodes + 1), k]] for k, nodes in enumerate(cells, 1)]
    sections = [
        vertices(points),
        ("TetrahedraP2", 30, rows[0]),
        ("HexahedraQ2", 33, rows[1]),
        ("HexahedraQ2Ordering", 139, lattice),
        ("PrismsP2", 86, rows[2]),
        ("PrismsP2Ordering", 137, wedge),
    ]
    file = write_medit(tmp_path / name, sections)
    assert_bent_sizes(tmp_path, file, ["tetrahedron", "hexahedron", "prism"])


@pytest.mark.parametrize("name", ["m.mesh", "m.meshb"])
def test_medit_cubic_cells_are_refused(tmp_path, name):
    sections = [*TETRAHEDRON, ("TetrahedraP3", 96, [[1] * 21])]
    assert "second order" in refusal(tmp_path, write_medit(tmp_path / name, sections))


@pytest.mark.parametrize(
    "old, new, reason",
    [
        ("Tetrahedra 1", "Tetrahedra 2", "as many rows"),
        ("Tetrahedra 1", "Tetrahedrons 1", "unknown keyword"),
        ("End", "BezierBasis 1 End", "control points"),
        ("\nEnd\n", "", "cut short"),
    ],
)
def test_medit_that_does_not_add_up_is_refused(tmp_path, old, new, reason):
    file = write_medit(tmp_path / "m.mesh", TETRAHEDRON)
    file.write_text(file.read_text().replace(old, new))
    assert reason in refusal(tmp_path, file)


def write_nastran(path, points, *cards):
    nodes = [
        f"GRID,{n},," + ",".join(f"{x:.9f}" for x in p) for n, p in enumerate(points, 1)
    ]
    path.write_text("\n".join(["CEND", "BEGIN BULK", *nodes, *cards, "ENDDATA", ""]))
    return path


def card(form, name, *fields):
    fields = list(map(str, fields))
    if form == "one line":
        return ",".join([name, *fields])
    n, mark = (4, "*") if form == "large" else (8, "+")
    lines = []
    for at in range(0, len(fields), n):
        head = mark if at else name + "*" * (form == "large")
        some = (fields[at : at + n] + [""] * n)[:n]
        if form == "free":
            lines.append(",".join([head, *some, mark]))
        else:
            lines.append(head.ljust(8) + "".join(f.rjust(64 // n) for f in some) + mark)
    return "\n".join(lines)


@pytest.mark.parametrize("form", ["small", "large", "free", "one line"])
def test_nastran_has_solids_of_second_order_in_each_form(tmp_path, form):
    kinds = {
        "CTETRA": ("tetrahedron", 12, 23, 13, 14, 24, 34),
        "CPYRAM": ("pyramid", 12, 23, 34, 14, 15, 25, 35, 45),
        "CPENTA": ("prism", 12, 23, 13, 14, 25, 36, 45, 56, 46),
        "CHEXA": ("hexahedron", 12, 23, 34, 14, 15, 26, 37, 48, 56, 67, 78, 58),
    }
    points, cells = side_by_side([element(*nodes) for nodes in kinds.values()])
    cards = [
        card(form, name, k, k, *(nodes + 1))
        for k, (name, nodes) in enumerate(zip(kinds, cells), 1)
    ]
    file = write_nastran(tmp_path / "m.bdf", points, *cards)
    assert_bent_sizes(tmp_path, file, [nodes[0] for nodes in kinds.values()])


def test_nastran_has_plane_elements_and_names_the_cards_that_it_passes_over(tmp_path):
    points = bent(element("quadrilateral", 12, 23, 34, 14))
    cards = "CPLSTN8,1,,1,2,3,4,5,6,7,8,30.", "CONM2,2,1,,4.", "SPC1,1,123,1"
    file = write_nastran(tmp_path / "m.bdf", points, *cards)
    file.write_text(file.read_text() + "CTRIA3,3,1,1,2,3\n")
    listing = convert(tmp_path, file)
    assert "CONM2, SPC1" in listing and "after ENDDATA" in listing
    assert measured(tmp_path)[0] == ("untagged", approx(SHAPES["quadrilateral"][1]))


@pytest.mark.parametrize(
    "line, reason",
    [
        ("CTRIAX6,1,1,1,2,3,4,5,6", "CTRIAX6"),
        ("CHEXA,1,1,1,2,3,4,5,6", "line 11 lacks a corner"),
        ("CTETRA,1,1,1,2,4,5,,,3", "some of its middle nodes"),
        ("CTETRA 1 1 1 2 4 5", "line 11 cannot be read"),
        ("CTETRA,1,1,1,2,4,9", "node that the mesh lacks"),
        ("GRID,8,,5.,5.,5.", "second position"),
        ("=,*1,=,*1.", "repeats a card"),
        ("BEGIN SUPER=1", "several sections"),
    ],
)
def test_nastran_that_would_lose_cells_is_refused(tmp_path, line, reason):
    file = write_nastran(tmp_path / "m.bdf", element("hexahedron"), line)
    assert reason in refusal(tmp_path, file)


def fluent_text(points, cell_zones, face_zones, binary=False):
    """A zone of cells has its number, its first and last cell, and its name. One of
    faces has its number, its type, its name, and each face's nodes and two cells."""

    def section(kind, head, numbers, form):
        if binary:
            body = np.array(numbers, form).tobytes()
            end = b"End of Binary Section 30%d" % kind
            return b"(30%d (%s)(%s)\n%s)\n" % (kind, head, body, end)
        words = [f"{n:x}" if form == "<i4" else str(n) for n in numbers]
        return b"(%d (%s)(\n%s\n))\n" % (kind, head, " ".join(words).encode())

    n_faces = sum(len(zone[3]) for zone in face_zones)
    text = b'(0 "A comment (13)")\n(2 3)\n(10 (0 1 %x 0 3))\n' % len(points)
    text += b"(12 (0 1 %x 0))\n(13 (0 1 %x 0))\n" % (cell_zones[-1][2], n_faces)
    text += section(10, b"1 1 %x 1 3" % len(points), np.ravel(points), "<f8")
    text += b"".join(b"(12 (%x %x %x 1 0))\n" % zone[:3] for zone in cell_zones)
    first = 1
    for zone, kind, _, faces in face_zones:
        numbers = [n for nodes, *cells in faces for n in (len(nodes), *nodes, *cells)]
        head = b"%x %x %x %x 0" % (zone, first, first + len(faces) - 1, kind)
        text += section(13, head, numbers, "<i4")
        first += len(faces)
    names = [(zone[0], zone[3]) for zone in cell_zones] + [z[:3:2] for z in face_zones]
    return text + b"".join(b"(45 (%d wall %s)())\n" % pair for pair in names if pair[1])


@pytest.mark.parametrize("binary", [False, True])
def test_fluent_cells_are_rebuilt_from_their_faces(tmp_path, binary):
    """A unit cube, with a prism beside it and a pyramid on top."""
    points = [*element("hexahedron"), [2, 0, 0], [2, 0, 1], [0.5, 0.5, 2]]

    def faces(words, *cells):
        return [([int(c, 16) for c in word], *cells) for word in words.split()]

    rest = faces("1265 3487 4158", 1, 0) + faces("6a7 29a6 937a", 2, 0)
    face_zones = [
        (10, 3, b"floor", faces("1234", 1, 0) + faces("293", 2, 0)),
        (11, 2, b"inside", faces("2376", 1, 2)),
        (12, 2, b"ceiling", faces("5678", 1, 3)),
        (13, 3, b"rest", rest + faces("56b 67b 78b 85b", 3, 0)),
    ]
    text = fluent_text(
        points, [(2, 1, 2, b"water"), (3, 3, 3, b"")], face_zones, binary
    )
    (tmp_path / "m.msh").write_bytes(text)
    expected = {"water": 1.5, "3": 1 / 3, "floor": 1.5, "ceiling": 1}
    expected["rest"] = 4.5 + 2**0.5 + 5**0.5
    assert sizes(tmp_path, tmp_path / "m.msh") == approx(expected, rel=1e-5)

    # A cut that leaves only whole names leaves no trace.
    for length in range(1, len(text), 7):
        (tmp_path / "m.msh").write_bytes(text[:length])
        if b"(45" not in text[: length + 4] or not text[:length].rstrip().endswith(
            b"())"
        ):
            refusal(tmp_path, tmp_path / "m.msh")


def test_fluent_names_in_latin_1_stay_apart(tmp_path):
    faces = [(nodes + 1, 1, 0) for nodes in SLAB.sides[0]]
    names = [name.encode("latin-1") for name in ("Größe", "Grüße")]
    face_zones = [(3, 3, names[0], faces[:1]), (4, 3, names[1], faces[1:])]
    (tmp_path / "m.msh").write_bytes(
        fluent_text(SLAB.points, [(2, 1, 1, b"")], face_zones)
    )
    listing = convert(tmp_path, tmp_path / "m.msh")
    assert "Größe: 1 faces" in listing and "Grüße: 3 faces" in listing
