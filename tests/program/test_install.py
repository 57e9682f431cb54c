"""Installs the build, moves it, and builds the exercises against it."""

import subprocess
from pathlib import Path

import harness
import numpy as np
import pytest
from harness import ROOT, solve, write_box


def call(*words, **options):
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    call("cmake", "--install", Path(harness.PROGRAM).parent, "--prefix", folder / "a")
    return (folder / "a").rename(folder / "moved tree")


@pytest.fixture
def exercise(prefix, tmp_path, monkeypatch):
    def use(name, program):
        build = tmp_path / "build"
        source = ROOT / "doc" / "exercises" / name
        call("cmake", "-S", source, "-B", build, "-G", "Ninja",
             f"-DCMAKE_PREFIX_PATH={prefix}",
             "-DCMAKE_CXX_FLAGS=-Wall -Wextra -Werror")  # fmt: skip
        call("cmake", "--build", build)
        monkeypatch.setattr(harness, "PROGRAM", str(build / program))

    return use


def test_the_moved_tree_solves_and_plots(prefix, tmp_path):
    case = prefix / "share/monofsi/prm/turek_hron/csm1.prm"
    program = prefix / "bin/monofsi"
    assert str(prefix) in call("ldd", program)

    call(program, case, cwd=tmp_path, timeout=harness.TIMEOUT)
    run = tmp_path / "output/csm1"
    call(prefix / "bin/monofsi-plot", run)
    assert list(run.rglob("*.png"))
    call(prefix / "bin/monofsi-compare", run, ROOT / "tests/reference/turek_hron/csm1")


RELEASED_HEADERS = """
    program.h base/errors.h base/formula.h base/parameters.h base/registry.h
    physics/solid_law.h physics/hyperelastic.h physics/viscosity_law.h
    output/sample.h solver/multigrid/patch_shape.h
    """.split()


def test_public_headers_keep_their_paths_and_need_no_others(prefix):
    for name in RELEASED_HEADERS:
        assert (prefix / "include/monofsi" / name).exists()
    for header in (prefix / "include").rglob("*.h"):
        for line in header.read_text().splitlines():
            if line.startswith("#include <monofsi/"):
                assert (prefix / "include" / line[10:-1]).exists(), header


def test_a_new_solid_law(exercise, tmp_path):
    exercise("solid_law", "gent")
    write_box(tmp_path / "box.msh", [[0, 1], [0, 1]], lambda centre: "rubber")
    run = solve(
        tmp_path,
        """
        subsection Mesh
          set File = box.msh
        end
        subsection Solid rubber
          set Model = Gent
          set Density = 1
          set Shear modulus = 3
          set Limit = 2
        end
        subsection Boundary planes
          set Surfaces = x0, y0
          set Type = symmetry
        end
        subsection Boundary y1
          set Type = free
        end
        subsection Boundary x1
          set Type = displacement
          set Value = 0.5; free
        end
        subsection Surface x1
        end
        """,
    )
    s = 1.5
    force = 3 * (s - s**-3) / (1 - (s**2 + s**-2 - 2) / 2)
    assert run["x1.force_x"] == pytest.approx(-force, rel=1e-7)


CHANNEL = """
    subsection Mesh
      set File = box.msh
    end
    subsection Fluid
      set Density = 1
      set Viscosity = 2
    end
    subsection Boundary ends
      set Surfaces = x0, x1
      set Type = velocity
      set Value = 6*y*(1 - y); 0
    end
    subsection Boundary walls
      set Surfaces = y0, y1
      set Type = wall
    end
    """


def test_a_new_quantity(exercise, tmp_path):
    exercise("quantity", "dissipation")
    write_box(tmp_path / "box.msh", [[0, 1, 3], [0, 0.5, 1]])
    run = solve(tmp_path, CHANNEL, {"Output/Quantities": "dissipation"})
    assert run["dissipation"] == pytest.approx(12 * 2 * 3, rel=1e-8)


def test_a_new_patch_shape(exercise, tmp_path):
    exercise("patch_shape", "strips")
    write_box(tmp_path / "box.msh", [np.linspace(0, 40, 5), [0, 0.5, 1]])
    rates = {
        shape: solve(
            tmp_path,
            CHANNEL,
            {
                "Mesh/Levels": 4,
                "Fluid/Body force": "0; 50*sin(x)*y",
                "Solver/Multigrid/Patch shape": shape,
                "Solver/Multigrid/Adapt": "false",
            },
        ).summary["solver"]["convergence_rate"]
        for shape in ("descendants", "strips")
    }
    # A rate squared means half the iterations.
    assert 0 < rates["strips"] < rates["descendants"] ** 2


def test_a_new_boundary_condition(exercise, tmp_path):
    exercise("boundary_condition", "slip")
    write_box(tmp_path / "box.msh", [[0, 1, 3], [0, 0.4, 1]])
    settings = {
        "Boundary walls/Type": "slip",
        "Boundary walls/Friction": 5,
        "Boundary ends/Value": "y*(1 - y) + 2/5; 0",
        "Probe A/Point": "1.3, 0.1",
        "Surface x0/Surfaces": "x0",
        "Surface x1/Surfaces": "x1",
    }
    run = solve(tmp_path, CHANNEL, settings)
    assert run["A.velocity_x"] == pytest.approx(0.1 * 0.9 + 2 / 5, rel=1e-8)
    drop = run["x0.mean_pressure"] - run["x1.mean_pressure"]
    assert drop == pytest.approx(2 * 2 * 3, rel=1e-8)
