"""What the manual copies from the program must be up to date."""

import re
import runpy
import subprocess

import pytest
from closed_forms import box, by_region, run
from harness import PROGRAM, ROOT, TIMEOUT


def test_the_parameter_reference_is_current():
    printed = subprocess.check_output([PROGRAM, "--print-reference"], timeout=TIMEOUT)
    assert printed.decode() == (ROOT / "doc/parameters.md").read_text()


def test_the_excerpts_are_current():
    refreshed = runpy.run_path(ROOT / "utilities/cmake/excerpts.py")["refreshed"]
    for page in (ROOT / "doc").rglob("*.md"):
        assert page.read_text() == refreshed(page), page


def rows_under(section, choice=None):
    """The cells of each row that a reader finds under a heading, by name."""
    text = (ROOT / "doc/parameters.md").read_text()
    common, *choices = (
        text.split(f"\n## {section}\n")[1].split("\n## ")[0].split("\n### ")
    )
    if choice:
        (common,) = [part for part in choices if part.startswith(choice + "\n")]
    rows = re.findall(r"(?m)^\| `(.*?)` \| (.*) \|$", common)
    return {name: cells.split(" | ") for name, cells in rows}


CHOICES = [
    (section, parameter, value)
    for section, parameter in [
        ("Fluid", "Model"),
        ("Solid NAME", "Model"),
        ("Boundary NAME", "Type"),
    ]
    for value in rows_under(section)[parameter][1].split(", ")
]


@pytest.mark.parametrize("section, parameter, value", CHOICES)
def test_a_choice_can_be_used_from_its_part_of_the_reference(
    section, parameter, value, tmp_path
):
    """A case is written from the reference alone. The program must accept it, and
    must use no parameter that the reader could not have found there."""
    rows = rows_under(section) | rows_under(section, f"{parameter} = {value}")
    entries = {parameter: value}
    for name, (default, values, _) in rows.items():
        if name != parameter and (default == "required" or name == "Shear modulus"):
            entries[name] = "0.1; 0" if "per component" in values else 0.1

    def region(centre):
        return "solid" if centre[0] > 1 else "fluid"

    box(tmp_path, [[0, 1, 2], [0, 1]], region=region, surface=by_region)
    side = "solid_y1" if value in ("support", "traction") else "fluid_y1"
    others = {"solid_y1", "fluid_y1", "solid_x1", "solid_y0", "fluid_y0"} - {side}
    parts = {
        "Fluid": {"Density": 1, "Viscosity": 1},
        "Solid solid": {"Density": 1, "Shear modulus": 1},
        f"Boundary {side}": {"Type": "free"},
        "Boundary fluid_x0": {"Type": "free"},
        "Boundary others": {"Surfaces": ", ".join(sorted(others)), "Type": "wall"},
        "Time": {"Scheme": "backward Euler", "Step": 0.01, "End": 0.01},
    }
    title = {"Solid NAME": "Solid solid", "Boundary NAME": f"Boundary {side}"}
    title = title.get(section, section)
    if value == "displacement":
        entries["Value"] = "0; 0.1*t"
    record = run(tmp_path, 2, parts | {title: entries}).output / "parameters.prm"

    used = record.read_text().split(f"subsection {title}\n")[1].split("\nend")[0]
    assert set(re.findall(r"set (.*?) +=", used)) <= set(rows)


def test_what_all_choices_share_stands_above_them():
    assert "Density" in rows_under("Solid NAME")
    assert "Density" not in rows_under("Solid NAME", "Model = Holzapfel-Gasser-Ogden")
