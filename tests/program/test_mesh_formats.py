"""One mesh, saved in every format, gives one answer."""

import subprocess

import pytest
from cases import assert_close, message
from harness import ROOT, Run, solve

DATA = ROOT / "tests" / "mesh" / "data"
GROUPS = ["fluid", "solid", "inlet", "outlet", "walls", "clamp"]

CASE = """
set Dimension = {dim}
subsection Mesh
  set File   = {file}
  set Levels = {levels}
end
subsection Fluid
  set Regions   = {fluid}
  set Density   = 1
  set Viscosity = 0.1
end
subsection Solid bump
  set Regions       = {solid}
  set Model         = neo-Hookean
  set Density       = 1
  set Shear modulus = 100
end
subsection Boundary {inlet}
  set Type  = flow rate
  set Value = 1
end
subsection Boundary {outlet}
  set Type = free
end
subsection Boundary fixed
  set Surfaces = {walls}, {clamp}
  set Type     = wall
end
subsection Probe A
  set Point = {point}
end
subsection Surface body
  set Surfaces = interface
end
subsection Surface outlet
  set Surfaces = {outlet}
end
"""


def run(folder, file, dim):
    # UCD has numbers for its groups, and no names.
    groups = range(1, 7) if "ucd" in file.name else GROUPS
    text = CASE.format(
        dim=dim,
        file=file,
        levels=4 - dim,
        point=", ".join(["1.5", "0.45", "0.4"][:dim]),
        **dict(zip(GROUPS, groups)),
    )
    return solve(folder, text, {"Solver/Newton/Tolerance": 1e-10})


@pytest.mark.parametrize("dim", [2, 3])
def test_every_format_gives_one_answer(tmp_path, dim):
    files = sorted(DATA.glob(f"channel_{dim}d*"))
    assert {file.suffix for file in files} == {".msh", ".neu", ".inp", ".unv"}
    assert len(files) >= 8

    first, *others = (run(tmp_path, file, dim) for file in files)
    assert first["outlet.flow_rate"] == pytest.approx(1)
    assert first["A.displacement_x"] > 1e-3
    for other in others:
        assert other.summary["unknowns"] == first.summary["unknowns"], other.stdout
        assert_close(other.summary["values"], first.summary["values"], 1e-7)


@pytest.mark.parametrize("incomplete", [0, 1])
@pytest.mark.parametrize("suffix, dim", [("inp", 2), ("unv", 2), ("inp", 3)])
def test_cubic_cells_from_gmsh_are_refused(tmp_path, suffix, dim, incomplete):
    path = tmp_path / f"cubic.{suffix}"
    words = ["gmsh", f"-{dim}", DATA / "mixed.geo", "-o", path, "-v", "1"]
    words += ["-setnumber", "dimension", str(dim), "-setnumber", "layered", "3"]
    words += ["-order", "3", "-string", f"Mesh.SecondOrderIncomplete = {incomplete};"]
    subprocess.run(words, check=True)
    refused = Run([path], tmp_path / "out", flags=["--check"], status=2)
    assert "order 1 or 2" in message(refused)
