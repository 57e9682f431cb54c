"""The tutorial step: its benchmark, its agreement with monofsi, and its exercises."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from closed_forms import boundary, fluid, probe, run, vector
from harness import ENVIRONMENT, ROOT, TIMEOUT, Run

STEP = ROOT / "doc" / "step"
PATCHES = sorted(STEP.glob("exercises/*.patch"))


def call(*words, **options):
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def build(folder, patches=()):
    source = shutil.copytree(STEP, folder / "source")
    for patch in patches:
        call("patch", source / "step-fsi.cc", patch)
    call("cmake", "-S", source, "-B", folder, "-G", "Ninja",
         "-DCMAKE_CXX_FLAGS=-Werror")  # fmt: skip
    call("cmake", "--build", folder)
    return folder / "step-fsi"


@pytest.fixture(scope="module")
def step(tmp_path_factory):
    return build(tmp_path_factory.mktemp("step"))


@pytest.fixture(scope="module")
def solved_step(tmp_path_factory):
    """With the solutions of all exercises, which saves two builds."""
    return build(tmp_path_factory.mktemp("exercises"), PATCHES)


def write_channel(folder, x, y, is_solid=None, wall=3, shear=0):
    """A Gmsh file of parallelograms, with the step's numbers for its groups."""
    number = np.arange(len(x) * len(y)).reshape(len(x), len(y)) + 1
    elements = []
    for i, j in np.ndindex(len(x) - 1, len(y) - 1):
        corners = number[[i, i + 1, i + 1, i], [j, j, j + 1, j + 1]]
        elements.append([3, 2, 2 if is_solid and is_solid(i, j) else 1, 1, *corners])
    sides = (number[0], 1), (number[-1], 2), (number[:, 0], wall), (number[:, -1], wall)
    for side, group in sides:
        elements += [[1, 2, group, 1, a, b] for a, b in zip(side, side[1:])]

    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", number.size]
    for (i, j), n in np.ndenumerate(number):
        lines.append(f"{n} {x[i] + shear * y[j]} {y[j]} 0")
    lines += ["$EndNodes", "$Elements", len(elements)]
    lines += [" ".join(map(str, [n, *e])) for n, e in enumerate(elements, 1)]
    (folder / "mesh.msh").write_text("\n".join(map(str, lines)) + "\n$EndElements\n")


def solve(program, folder, points, **parameters):
    """All components of the solution, by point."""
    places = [f"{x}, {y}" for x, y in points]
    parameters |= {"Mesh file": "mesh.msh", "Point A": places[0]}
    parameters |= {"Probes": "; ".join(places)}
    text = "".join(f"set {name} = {value}\n" for name, value in parameters.items())
    (folder / "step.prm").write_text(text)
    printed = call(program, "step.prm", cwd=folder, env=ENVIRONMENT, timeout=TIMEOUT)
    rows = re.findall(r"Solution at .*:(.*)", printed)
    return np.array([row.split() for row in rows], dtype=float)


def test_without_arguments_it_solves_the_benchmark(step, tmp_path):
    printed = call(step, cwd=tmp_path, env=ENVIRONMENT, timeout=TIMEOUT)
    x, y = re.fullmatch(
        r"Displacement of A: (\S+) (\S+)", printed.splitlines()[-1]
    ).groups()

    # The two programs have different meshes.
    program = Run([ROOT / "prm/fsi1_2d.prm"], tmp_path / "program")
    expected = vector(program, "A.displacement", 2)
    assert [float(x), float(y)] == pytest.approx(expected, rel=5e-3)

    iterations = [int(n) for n in re.findall(r"(\d+) GMRES iterations", printed)]
    assert 1 < max(iterations) < 20
    assert (tmp_path / "solution.vtu").exists()


def test_it_agrees_with_the_program(step, tmp_path):
    """A soft, leaning post in a flow at Re = 20 bends by a tenth of its height."""
    x, y = [0, 0.6, 1, 1.2, 1.5, 2.2, 3], [0, 0.25, 0.5, 0.7, 1]
    write_channel(tmp_path, x, y, lambda i, j: i == 2 and j < 2, shear=0.2)
    points = [(1.19, 0.47), (1.13, 0.21), (0.83, 0.61), (1.71, 0.33)]
    inflow = "6*y*(1 - y); 0"
    ours = solve(
        step, tmp_path, points,
        Levels=3, Density=20, Viscosity=1, C1=3e3, C2=2e3, Inflow=inflow,
    )  # fmt: skip

    rubber = {
        "Regions": 2,
        "Model": "Mooney-Rivlin",
        "Density": 1,
        "C1": 3e3,
        "C2": 2e3,
    }
    program = run(
        tmp_path,
        2,
        fluid(20, 1, Regions=1, Mesh_motion="linear"),
        {"Solid post": rubber},
        boundary("1", "velocity", inflow),
        boundary("2", "free"),
        boundary("3", "wall"),
        *(probe(f"P{k}", point) for k, point in enumerate(points)),
        levels=3,
    )
    theirs = np.array(
        [
            [
                *vector(program, f"P{k}.displacement", 2),
                *vector(program, f"P{k}.velocity", 2),
                program[f"P{k}.pressure"],
            ]
            for k in range(len(points))
        ]
    )
    assert theirs[0, 0] > 0.03
    assert (abs(ours - theirs) < 1e-7 * abs(theirs).max(axis=0)).all()


@pytest.mark.parametrize("patch", PATCHES, ids=lambda patch: patch.stem)
def test_each_solution_applies_by_itself(patch):
    call("patch", "--dry-run", "--fuzz=0", STEP / "step-fsi.cc", patch)


HEIGHTS = np.array([0.1, 0.3, 0.55])
POINTS = [(x, y) for x in (0.9, 1.4) for y in HEIGHTS]


def in_a_channel(program, folder, wall=3, **parameters):
    """The solution at two stations, and the gradient of the pressure between them."""
    write_channel(folder, np.linspace(0, 6, 13), [0, 0.2, 0.5, 0.8, 1], wall=wall)
    common = {"Levels": 3, "Density": 1, "Viscosity": 2}
    first, second = np.split(solve(program, folder, POINTS, **common, **parameters), 2)
    return first, (second - first)[:, 4] / 0.5


def test_the_drag_of_a_porous_medium(solved_step, tmp_path):
    inflow = "1 - cosh(4*(y - 0.5))/cosh(2); 0"
    values, gradient = in_a_channel(solved_step, tmp_path, Drag=32, Inflow=inflow)
    expected = 1 - np.cosh(4 * (HEIGHTS - 0.5)) / np.cosh(2)
    assert values[:, 2] == pytest.approx(expected, abs=2e-4)
    assert gradient == pytest.approx(-32, rel=1e-4)


def test_a_slip_wall(solved_step, tmp_path):
    inflow = "y*(1 - y) + 2/5; 0"
    values, gradient = in_a_channel(solved_step, tmp_path, 4, Friction=5, Inflow=inflow)
    assert values[:, 2] == pytest.approx(HEIGHTS * (1 - HEIGHTS) + 2 / 5, abs=1e-6)
    assert gradient == pytest.approx(-4, rel=1e-5)


def test_a_temperature(solved_step, tmp_path):
    values, _ = in_a_channel(
        solved_step,
        tmp_path,
        Inflow="y*(1 - y); 0",
        Diffusivity=0.1,
        Temperature="x + 10*(y^3/6 - y^4/12)",
    )
    expected = 0.9 + 10 * (HEIGHTS**3 / 6 - HEIGHTS**4 / 12)
    assert values[:, 5] == pytest.approx(expected, abs=5e-5)
