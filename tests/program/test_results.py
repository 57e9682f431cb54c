"""The result files and the console, against closed forms where there are any."""

import contextlib
import csv
import os
import pty
import re
import subprocess
import termios

import cases
import numpy as np
import pytest
from cases import vtu
from harness import ENVIRONMENT, ROOT, TIMEOUT, Run, command
from pytest import approx

QUANTITIES = {"Output/Quantities": "fluid_volume, kinetic_energy, strain_energy"}
SOLVER_COLUMNS = ["substeps", *cases.WORK, "least_mesh_jacobian"]


def field(values):
    """Field files have single precision."""
    return approx(values, rel=1e-6, abs=1e-5)


@pytest.fixture(scope="module")
def pipe(tmp_path_factory):
    """u = 12 y (1 - y) and p = 12 (1 - x), with viscosity 1/2 and density 3."""
    folder = tmp_path_factory.mktemp("pipe")
    settings = {
        **QUANTITIES,
        "Surface in/Surfaces": "x0",
        "Surface floor/Surfaces": "y0",
        "Line across/Start": "0.5, -0.25",
        "Line across/End": "0.5, 1",
        "Line across/Points": 11,
        "Output/Export matrix": "true",
        "Output/Condition numbers": "true",
    }
    return Run([cases.poiseuille(folder)], folder / "out", settings)


@pytest.fixture(scope="module")
def flow(tmp_path_factory):
    """Ten steps of a coupled case, whose inflow comes from a table."""
    folder = tmp_path_factory.mktemp("flow")
    (folder / "speed.csv").write_text("t;U\n0;0\n0,2;1\n")
    settings = {
        "Boundary inlet/Table": folder / "speed.csv",
        "Boundary inlet/Period": 0.4,
        "Boundary inlet/Value": "6*table*y*(1 - y); 0",
        "Solid bump/Density": "2/3",
        "Surface inlet/Surfaces": "inlet",
        "Output/Fields every": 4,
    }
    return Run([cases.bump(folder, in_time=True)], folder / "out", settings)


def test_monitors_of_a_flow(pipe):
    expected = {
        "A.displacement_x": 0,
        "A.displacement_y": 0,
        "A.velocity_x": 2.25,
        "A.velocity_y": 0,
        "A.pressure": 6,
        "in.force_x": -12,
        "in.force_y": 0,
        "in.flow_rate": -2,
        "in.mean_pressure": 12,
        "in.area": 1,
        "floor.force_x": 12,
        "floor.force_y": 0,
        "floor.flow_rate": 0,
        "floor.mean_pressure": 0,
        "floor.area": 2,
        "fluid_volume": 2,
        "kinetic_energy": 14.4,
        "strain_energy": 0,
    }
    assert pipe.summary["values"] == approx(expected, abs=1e-8)
    table = pipe.table()
    assert list(table) == ["step", "time", *expected, *SOLVER_COLUMNS]
    assert [list(table[name]) for name in ("step", "time")] == [[0], [0]]
    assert table["least_mesh_jacobian"] == approx([1])
    assert [pipe.summary[key] for key in ("steps", "time", "periodic")] == [0, 0, {}]


def test_fields_of_a_flow(pipe):
    grid = vtu.read_last(pipe.output)
    x, y, _ = grid.points.T
    p, slope, zero = 12 * (1 - x), 12 * (1 - 2 * y), 0 * x
    stress = [-p, slope / 2, zero, slope / 2, -p, zero, zero, zero, -p]
    assert grid["velocity"] == field(np.transpose([12 * y * (1 - y), zero, zero]))
    assert grid["pressure"] == field(p)
    assert grid["stress"] == field(np.transpose(stress))
    assert grid["von_mises_stress"] == field(np.sqrt(3) * abs(slope) / 2)
    assert grid["vorticity"] == field(np.transpose([zero, zero, -slope]))
    assert grid["wall_shear_stress"][:, 0] == field(6.0 * np.isin(y, [0, 1]))
    assert not grid["solid"].any() and not grid["displacement"].any()


def test_line_leaves_out_points_beyond_the_mesh(pipe):
    line = pipe.table("fields/line-across-000000.csv")
    y = np.linspace(0, 1, 9)
    assert line["y"] == approx(y)
    assert line["distance"] == approx(y + 0.25)
    assert line["velocity_x"] == approx(12 * y * (1 - y), abs=1e-8)
    assert line["pressure"] == approx(6 + 0 * y)


def test_monitors_and_fields_of_a_solid(tmp_path):
    settings = {**QUANTITIES, "Surface end/Surfaces": "x1"}
    run = Run([cases.block(tmp_path)], tmp_path / "out", settings)
    stress = 1.5**2 - 1.5**-2
    assert run["A.displacement_y"] == approx(1 / 1.5 - 1)
    assert run["end.area"] == approx(1 / 1.5)
    assert run["end.force_x"] == approx(-stress / 1.5)
    assert run["strain_energy"] == approx((1.5**2 + 1.5**-2 - 2) / 2)
    assert run["fluid_volume"] == 0

    grid = vtu.read_last(run.output)
    assert grid.points == field(grid.undeformed * [1.5, 1 / 1.5, 1])
    assert grid["stress"][:, 0] == field(stress)
    assert grid["stress"][:, 4] == field(0)
    assert grid["solid"].all() and set(grid["region"]) == {1}


def test_solid_at_rest_passes_its_load_on_to_the_clamp(tmp_path):
    settings = {
        "Surface wetted/Surfaces": "walls, interface",
        "Surface outer/Surfaces": "walls, clamp",
    }
    run = Run([cases.bump(tmp_path)], tmp_path / "out", settings)
    for axis in "xy":
        assert run[f"outer.force_{axis}"] == approx(run[f"wetted.force_{axis}"], 1e-6)


def test_rows_of_a_run_in_time(flow):
    table = flow.table()
    assert list(table["step"]) == list(range(1, 11))
    assert table["time"] == approx(0.05 * table["step"], rel=1e-14)
    speed = np.interp(table["time"], [0, 0.2, 0.4, 0.6], [0, 1, 0, 1])
    assert table["inlet.flow_rate"] == approx(-speed, abs=1e-12)
    assert (table["substeps"] >= 1).all()
    assert ((table["convergence_rate"] >= 0) & (table["convergence_rate"] < 1)).all()
    for name, value in flow.summary["values"].items():
        assert table[name][-1] == approx(value, rel=1e-12, abs=0)


def test_summary(flow):
    summary, table = flow.summary, flow.table()
    expected = {"format": 1, "status": "finished", "ranks": 1, "steps": 10}
    assert expected.items() <= summary.items() and "message" not in summary
    assert summary["time"] == approx(0.5)
    assert summary["unknowns"] == 4 * 13 * 9 + 3 * 24
    assert f"monofsi {summary['version']} " in flow.stdout
    assert 0 < summary["least_mesh_jacobian"] < 1
    assert summary["least_mesh_jacobian"] == approx(min(table["least_mesh_jacobian"]))

    solver, iterations = summary["solver"], table["linear_iterations"]
    for name in ("newton_iterations", "linear_iterations", "jacobians"):
        assert solver[name] == table[name].sum() > 0
    assert solver["linear_solves"] >= solver["newton_iterations"]
    assert solver["preconditioner_applications"] > solver["linear_iterations"]
    reduction = np.prod(table["convergence_rate"] ** iterations)
    assert solver["convergence_rate"] == approx(reduction ** (1 / iterations.sum()))

    phases = summary["seconds"]
    total = phases.pop("total")
    assert min(phases.values()) >= 0
    assert sum(phases.values()) == approx(total, rel=0.1)
    assert 10 < summary["peak_memory_mb"] < 2000
    assert 0 < summary["solver_memory_mb"] < summary["peak_memory_mb"]


def test_manual_names_every_key_column_and_field(pipe, flow):
    names = set(pipe.table("fields/line-across-000000.csv"))
    for run in (pipe, flow):
        summary = run.summary
        names |= {*summary, *summary["solver"], *summary.get("condition_numbers", [])}
        names |= {name.split(".")[-1] for name in run.table()}
        names |= set(vtu.read_last(run.output).data)
        names |= {path.name for path in run.output.iterdir() if path.is_file()}
    manual = (ROOT / "doc" / "results.md").read_text()
    stems = {re.sub("_[xyz]$", "", name) for name in names}
    assert [s for s in stems if not re.search(rf"[`.]{s}(_[xz])?`", manual)] == []


def test_collection_has_the_first_the_last_and_every_fourth_step(flow):
    assert cases.frames(flow.output) == approx([0, 0.2, 0.4, 0.5])
    grid = vtu.read_last(flow.output)
    at_probe = np.linalg.norm(grid.undeformed - [1.25, 0.5, 0], axis=1) < 1e-5
    assert set(grid["solid"][at_probe]) == {0, 1}
    assert grid["displacement"][at_probe, 0] == approx(flow["A.displacement_x"])


def test_parameters_repeat_the_run(flow, tmp_path):
    settings = {"Output/Fields every": 0}
    again = Run([flow.output / "parameters.prm"], tmp_path / "out", settings)
    for name, column in flow.table().items():
        assert list(again.table()[name]) == list(column), name
    assert not list(again.output.rglob("*.vtu"))


def test_log_is_the_console_in_plain_lines(flow):
    assert (flow.output / "log.txt").read_text() == flow.stdout
    assert flow.stderr == ""
    assert not set("\r\033#") & set(flow.stdout)
    steps = re.findall(r"^Step +(\d+) .* \d+:\d\d:\d\d left$", flow.stdout, re.M)
    assert steps == [str(step) for step in range(1, 11)]


def test_terminal_gets_one_bar_that_fits(tmp_path):
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    words = command([cases.bump(tmp_path, in_time=True)], tmp_path / "out")
    shown = b""
    with subprocess.Popen(words, stdout=terminal, env=ENVIRONMENT) as process:
        os.close(terminal)
        with contextlib.suppress(OSError):  # Linux's way to end a terminal's output
            while chunk := os.read(screen, 4096):
                shown += chunk
        assert process.wait(TIMEOUT) == 0
    os.close(screen)

    bars = re.findall(r"(\[[#.]+\] [^\r\n]*)\r\033\[K", shown.decode())
    filled = [bar.count("#") for bar in bars]
    assert len(bars) == 10 and filled == sorted(filled) and "#] " in bars[-1]
    assert max(map(len, bars)) < 80
    assert all(re.search(r"\d:\d\d:\d\d left", bar) for bar in bars)
    assert "\033" not in (tmp_path / "out" / "log.txt").read_text()


def test_labels_stay_text(tmp_path):
    labels = ["=1+1", "-A1", "@SUM(1)", 'a,"b";c', "<é&\\n>", "../up"]
    case = cases.poiseuille(tmp_path)
    with open(case, "a", encoding="utf-8") as file:
        for label in labels:
            file.write(f"subsection Probe {label}\nset Point = 1, 0.5\nend\n")
        file.write("subsection Line ../../up\nset Start=0,0\nset End=1,1\nend\n")
    first = Run([case], tmp_path / "a")
    run = Run([first.output / "parameters.prm"], tmp_path / "b")

    with open(run.output / "statistics.csv", newline="", encoding="utf-8") as file:
        header, row = csv.reader(file)
    assert len(header) == len(row)
    assert not [name for name in header if name[0] in "=+-@"]
    columns = dict(zip((name.lstrip("'") for name in header), row))
    for label in labels:
        assert float(columns[f"{label}.velocity_x"]) == approx(3)
        assert run[f"{label}.velocity_x"] == approx(3)
    assert len(list(run.output.glob("fields/line-*.csv"))) == 1


def test_periodic_holds_what_has_settled_and_nothing_else(tmp_path):
    wave = "0.02*sin(2*pi*1.3*t)"
    motions = {
        "settles": (f"0.01*(1 - exp(-9*t)) + {wave}*(1 + exp(-3*t))", 0),
        "decays": (f"{wave}*exp(-t/5)", 0.25),
        "grows": (f"{wave}*t/5", 0.5),
        "drifts": (f"{wave} + 0.005*t", 0.75),
        "stops": (f"if(t < 5/1.3, {wave}, 0)", 1),
    }
    # The whole boundary is driven, each node of the top in its own way.
    formula = " + ".join(f"(abs(x - {x}) < 0.1)*({f})" for f, x in motions.values())
    settings = {
        **cases.times("BDF2", 0.04, 6),
        **{f"Boundary {side}/Type": "displacement" for side in ("x0", "y0", "y1")},
        **{f"Boundary {s}/Value": f"0; {formula}" for s in ("x0", "x1", "y0", "y1")},
        **{f"Probe {name}/Point": f"{x}, 1" for name, (_, x) in motions.items()},
        "Solid block/Poisson ratio": 0.3,
    }
    run = Run([cases.block(tmp_path)], tmp_path / "out", settings)
    periodic = run.summary["periodic"]
    assert [n for n in periodic if "displacement" in n] == ["settles.displacement_y"]
    assert periodic["settles.displacement_y"] == approx(
        {"mean": 0.01, "amplitude": 0.02, "frequency": 1.3}, rel=2e-3
    )


def read_system(output):
    (size, _, count), *entries = np.loadtxt(output / "jacobian.mtx", skiprows=1)
    assert len(entries) == count
    matrix = np.zeros((int(size), int(size)))
    for row, column, value in entries:
        matrix[int(row) - 1, int(column) - 1] += value
    return matrix, np.loadtxt(output / "residual.mtx", skiprows=2)


def test_exported_system_gives_the_flow(pipe):
    # From rest, Newton's first step solves Stokes' equations, which is exact here.
    matrix, residual = read_system(pipe.output)
    update = np.linalg.solve(matrix, -residual)
    assert np.isclose(update, 2.25).sum() >= 6 and np.isclose(update, 3).sum() >= 3


@pytest.mark.parametrize("ranks", [1, 2])
def test_condition_numbers_agree_with_numpy(tmp_path, ranks):
    settings = {
        "Mesh/Levels": 1,
        "Output/Export matrix": "true",
        "Output/Condition numbers": "true",
    }
    run = Run([cases.bump(tmp_path)], tmp_path / "out", settings, ranks=ranks)
    numbers = run.summary["condition_numbers"]
    assert len(numbers["one_norm"]) >= run.summary["solver"]["newton_iterations"] > 1

    # Estimates of this kind are lower bounds, and seldom off by a factor of 3.
    matrix, residual = read_system(run.output)
    assert 1 / 3 < numbers["one_norm"][0] / np.linalg.cond(matrix, 1) < 1 + 1e-6

    # Arioli, Demmel and Duff split the rows into two kinds, with a number for each.
    # The second weighs a row more, so together they bound Skeel's from above.
    x = np.linalg.solve(matrix, residual)
    inverse, size = abs(np.linalg.inv(matrix)), abs(x).max()
    skeel = (inverse @ (abs(matrix) @ abs(x) + abs(residual))).max() / size
    assert numbers["mumps_1"][0] < skeel * (1 + 1e-6)
    assert numbers["mumps_1"][0] + numbers["mumps_2"][0] > skeel / 3


def test_exported_matrix_has_the_windkessel(tmp_path):
    """Its resistance couples all velocities of the outlet, in one direction."""

    def matrix(resistance):
        outlet = {
            "Type": "windkessel",
            "Proximal resistance": resistance,
            "Distal resistance": 0,
            "Compliance": 0,
            "Backflow stabilization": 0,
        }
        settings = {f"Boundary outlet/{name}": value for name, value in outlet.items()}
        settings.update({"Mesh/Levels": 1, "Output/Export matrix": "true"})
        return read_system(
            Run([cases.bump(tmp_path)], tmp_path / "out", settings).output
        )[0]

    # Simpson's weights of the outlet's three inner nodes.
    weights = np.array([1 / 3, 1 / 6, 1 / 3])
    values = np.linalg.svd(matrix(7) - matrix(2), compute_uv=False)
    assert values[:2] == pytest.approx([5 * weights @ weights, 0], abs=1e-10)
