import itertools

import numpy as np
import pytest
from conftest import call, solve
from matplotlib.text import Text
from monofsi_tools import curves, pictures, sections, style, surfaces, vtu
from monofsi_tools.errors import ToolError
from monofsi_tools.results import Run
from PIL import Image


@pytest.fixture(scope="module", params=["hexahedra", "simplices"])
def block(tmp_path_factory, request):
    """A channel of 1.5 x 0.4 x 0.4 with a block of 0.1 x 0.2 x 0.2, in two pieces."""
    line = "Line $up/Start=0.5, 0.1, 0", "Line $up/End=0.5, 0.1, 0.4"
    output = tmp_path_factory.mktemp("block")
    mesh = "Mesh/Levels=1", f"Mesh/Cells={request.param}"
    return solve(output, "fsi1_3d.prm", *mesh, *line, ranks=2)


def test_the_fields_agree_with_the_probe(swing):
    assert [time for time, _ in vtu.frames(swing)] == [0, 0.12, 0.24, 0.36, 0.4]
    grid, values = vtu.read_last(swing), Run(swing).summary["values"]
    tip = np.linalg.norm(grid.undeformed - [0.6, 0.2, 0], axis=1).argmin()
    moved = [0.6 + values["A.displacement_x"], 0.2 + values["A.displacement_y"], 0]
    assert grid.points[tip] == pytest.approx(moved, abs=1e-6)


@pytest.mark.parametrize("position", [0, 0.1, 0.137])
def test_a_slice_has_the_true_areas_and_is_exact_for_a_linear_field(block, position):
    grid = vtu.read_last(block)
    cut = sections.cut(grid, grid.points @ [1, 0, 2], 1, position)
    areas = sections.areas(cut.corners)
    assert areas.sum() == pytest.approx(1.5 * 0.4, rel=1e-5)
    assert areas[cut.solid].sum() == pytest.approx(0.1 * 0.2, rel=1e-3)
    assert cut.values == pytest.approx(cut.corners @ [1, 2])


def test_from_above_the_walls_show_the_floor_and_the_top_of_the_block(block):
    grid = vtu.read_last(block)
    seen = surfaces.wall_view(grid, grid.points[:, 2], surfaces.camera(0, 90), True)
    areas = sections.areas(seen.corners)
    assert areas.sum() == pytest.approx(1.5 * 0.4, rel=1e-3)
    assert areas @ seen.values.mean(1) == pytest.approx(0.1 * 0.2 * 0.2, rel=1e-2)


def test_triangles_are_drawn_whole_with_their_walls(tmp_path):
    case = "turek_hron/fsi1_triangles.prm"
    grid = vtu.read_last(solve(tmp_path, case, "Mesh/Levels=1"))
    drawn = sections.plane(grid, grid.points[:, 0])
    area = 2.5 * 0.41 - np.pi * 0.05**2
    assert sections.areas(drawn.corners).sum() == pytest.approx(area, rel=1e-4)
    assert drawn.values == pytest.approx(drawn.corners[..., 0])
    segments = sections.wall_lines(grid, grid.points[:, 0])[0]
    length = np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).sum()
    assert length == pytest.approx(2 * 2.5 + 1.016, rel=1e-3)


def test_components_are_found_by_name(block):
    grid = vtu.read_last(block)
    assert (pictures.field_values(grid, "stress_yz")[0] == grid["stress"][:, 5]).all()
    with pytest.raises(ToolError, match="Choose from displacement"):
        pictures.field_values(grid, "pressure_x")


def test_a_steady_run_is_drawn_with_its_solid_marked(block):
    call("plot", block)
    names = {file.stem for file in (block / "plots").iterdir()}
    assert names == {"monitors", "solver", "velocity", "line-%24up"}
    pixels = np.asarray(Image.open(block / "plots/velocity.png").convert("RGB"))
    solid = (pixels == [0xFF, 0x7A, 0x33]).all(2).sum()
    drawn = (pixels < 250).any(2).sum()
    assert solid / drawn == pytest.approx(0.02 / 0.6, rel=0.15)


def test_a_run_in_time_is_animated(swing, tmp_path):
    call("plot", swing, "--animate", "--since", 0.2, "--output", tmp_path)
    assert (tmp_path / "monitors.png").exists() and (tmp_path / "solver.png").exists()

    # The flag falls, and so does the lowest of its dark pixels at the right.
    animation, lowest = Image.open(tmp_path / "displacement.gif"), []
    for frame in range(animation.n_frames):
        animation.seek(frame)
        strip = np.asarray(animation.convert("L"))[:-45, -150:-140]
        lowest.append(np.flatnonzero((strip < 200).any(1)).max())
    assert len(lowest) == 3 and lowest[0] < lowest[1] < lowest[2]


def test_bad_input_gives_one_line(block, tmp_path):
    assert "statistics.csv" in call("plot", tmp_path, status=1)
    with pytest.raises(ToolError, match="misses the mesh"):
        pictures.Scene(vtu.read_last(block), pictures.View("velocity", (1, 0.5)))
    whole = next(block.glob("fields/*.0.vtu")).read_text()
    (tmp_path / "cut.vtu").write_text(whole[:2000])
    with pytest.raises(ToolError, match="damaged"):
        vtu.read(tmp_path / "cut.vtu")


def texts(figure):
    return [part.get_text() for part in figure.findobj(Text)]


def test_pictures_name_their_case_and_what_their_colours_measure(block):
    run = Run(block)
    assert run.case == "fsi1_3d"
    for figure in (curves.draw_monitors(run), curves.draw_solver(run)):
        assert any(text.startswith("fsi1_3d") for text in texts(figure))

    _, file = vtu.frames(block)[-1]
    view = pictures.complete(pictures.View("pressure", case=run.case), [file])
    shown = texts(pictures.draw_field(file, None, view))
    assert "pressure [Pa]" in shown and "solid in orange" in shown
    assert any(text.startswith("fsi1_3d: pressure") for text in shown)


def test_only_a_benchmark_is_drawn_beside_published_values(block, tmp_path):
    assert curves.draw_benchmark(Run(block), None) is None
    run = Run(solve(tmp_path, "turek_hron/csm1.prm"))
    _, y = curves.draw_benchmark(run, None).axes
    ours, published = (line.get_ydata()[0] for line in y.lines)
    assert published == -66.1023 and ours == pytest.approx(published, rel=0.01)


@pytest.mark.parametrize("solid, area", [(True, 0.1 * 0.2), (False, 1.5 * 0.4)])
def test_a_body_from_outside_shows_its_near_side_once(block, solid, area):
    grid = vtu.read_last(block)
    seen = surfaces.outer_view(grid, grid.points[:, 2], surfaces.camera(0, 90), solid)
    areas = sections.areas(seen.corners)
    assert areas.sum() == pytest.approx(area, rel=1e-2)
    assert areas @ seen.values.mean(1) == pytest.approx(
        area * (0.2 if solid else 0.4), rel=1e-2
    )
    assert not surfaces.is_vessel(grid)


def test_a_vessel_gets_a_shaded_picture_with_a_scale(tmp_path):
    settings = "Mesh/Levels=1", "Time/End=0.02", "Output/Average from=0"
    run = solve(tmp_path / "run", "examples/heartbeats.prm", *settings)
    assert "wall_shear_stress.png" in call("plot", run)

    file = vtu.frames(run)[-1][1]
    view = pictures.complete(pictures.View("pressure", surface=True), [file])
    assert np.ptp(pictures.Scene(vtu.read(file), view).mesh.light) > 0.3
    texts = pictures.draw_field(file, None, view).findobj(Text)
    assert "10 mm" in [text.get_text() for text in texts]


def test_a_slice_shows_the_cells(block):
    """On the floor, the lines of the mesh cover at least the channel's outline."""
    grid = vtu.read_last(block)
    edges = sections.cut(grid, grid.points[:, 0], 2, 0.01).edges
    lengths = np.linalg.norm(edges[:, 1] - edges[:, 0], axis=1)
    on_inlet = abs(edges[:, :, 0]).max(1) < 1e-6
    assert lengths[on_inlet].sum() == pytest.approx(0.4, rel=1e-4)
    assert lengths.sum() > 3 * (1.5 + 0.4)


def test_a_goal_gets_its_cycles_and_its_mesh_drawn(tmp_path):
    output = solve(
        tmp_path, "fsi1_2d.prm", "Mesh/Levels=1", "Refinement/Goal=body.force_x"
    )
    call("plot", output)
    assert {"refinement.png", "level.png"} <= {p.name for p in output.glob("plots/*")}
    cycles = Run(output).summary["refinement"]["cycles"]
    (line,) = curves.draw_refinement(Run(output)).axes[1].lines
    assert list(line.get_ydata()) == [abs(c["error_estimate"]) for c in cycles]


def drawn_labels(axis):
    """The boxes of the tick labels that the picture shows."""
    low, high = axis.get_view_interval()
    return [
        tick.label1.get_window_extent()
        for tick in axis.get_major_ticks() + axis.get_minor_ticks()
        if low <= tick.get_loc() <= high
        and tick.label1.get_visible()
        and tick.label1.get_text()
    ]


def assert_legible(axes):
    """Numbers side by side need a blank between them, which is 5 pixels wide."""
    for axis, gap in (axes.xaxis, 5), (axes.yaxis, 0):
        boxes = drawn_labels(axis)
        assert len(boxes) >= 2
        for one, other in itertools.combinations(boxes, 2):
            assert not one.padded(gap).overlaps(other)


@pytest.mark.parametrize(
    "start, end, mean", [(0, 0.02, 0), (1000, 1000.0002, 1e5), (0, 9e5, 0)]
)
def test_no_labels_overprint_in_any_range_of_time(tmp_path, start, end, mean):
    times = np.linspace(start, end, 21)
    wave = np.sin(np.arange(21))
    np.savetxt(
        tmp_path / "statistics.csv",
        np.column_stack([range(21), times, mean + wave, wave, -wave]),
        delimiter=",",
        comments="",
        header="step,time,inlet.mean_pressure,"
        "wall_of_the_left_branch.force_x,wall_of_the_left_branch.force_y",
    )
    figure = curves.draw_monitors(Run(tmp_path))
    style.save(figure, tmp_path / "monitors.png")
    for axes in figure.axes:
        assert_legible(axes)
    (title,) = (t for t in figure.findobj(Text) if t.get_text().startswith("wall_"))
    legend = figure.axes[1].get_legend()
    assert not title.get_window_extent().overlaps(legend.get_window_extent())


def test_no_labels_overprint_on_logarithmic_axes(tmp_path):
    figure, ((axes,),) = style.panels(1, 1, (2.5, 1.5))
    axes.loglog([1e-4, 1e5], [1e-30, 1])
    style.save(figure, tmp_path / "narrow.png")
    assert_legible(axes)
