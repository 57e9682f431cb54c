"""The command that draws the results of a run."""

import argparse
import math
from pathlib import Path

from . import curves, pictures, surfaces, vtu
from .cycles import read_featflow
from .errors import ToolError
from .results import Run
from .style import save


def _slice(text: str) -> tuple[int, float]:
    axis, _, position = text.partition("=")
    try:
        return ["x", "y", "z"].index(axis.strip()), float(position)
    except ValueError:
        raise argparse.ArgumentTypeError("expected a plane such as y=0.1") from None


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description="Draws a run's monitored values, its solver's counts, its lines "
        "and a field on the deformed mesh. The run need not have finished."
    )
    add = parser.add_argument
    add("run", type=Path, metavar="RUN_DIR")
    add("--output", type=Path, metavar="DIR", help="by default RUN_DIR/plots")
    add(
        "--field",
        action="append",
        metavar="NAME",
        help="draw only this, such as pressure, velocity_x, vorticity, "
        "von_mises_stress or wall_shear_stress; may be repeated",
    )
    add("--time", type=float, help="take the fields nearest to it, not the last")
    add("--slice", type=_slice, metavar="AXIS=VALUE", help="the plane to show, in 3D")
    add("--surface", action="store_true", help="in 3D, the body from outside")
    add("--window", type=float, nargs=4, metavar=("LEFT", "RIGHT", "BOTTOM", "TOP"))
    add("--range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="of the colours")
    add(
        "--view",
        type=float,
        nargs=2,
        metavar=("AZIMUTH", "ELEVATION"),
        help="in degrees, for a surface in 3D",
    )
    add("--magnify", type=float, default=1, metavar="F", help="the displacement")
    add("--mesh", action="store_true", help="show the cells")
    add(
        "--series",
        type=Path,
        metavar="FILE",
        help="a .point file of the Featflow group, to draw beside the run",
    )
    add("--animate", action="store_true", help="also write a GIF")
    add("--since", type=float, default=-math.inf, metavar="TIME", help="for the GIF")
    add("--frames", type=int, default=100, help="at most so many (100)")
    add("--fps", type=int, default=15, help="frames per second (15)")
    options = parser.parse_args()
    ends = (options.window or []) + (options.range or [])
    if not all(0 < b - a < math.inf for a, b in zip(ends[::2], ends[1::2])):
        parser.error("each pair of numbers in --window and --range must increase")
    if min(options.frames, options.fps) < 1 or not math.isfinite(options.magnify):
        parser.error("--frames and --fps must be positive, and --magnify finite")
    return options


def _nearest(times: list[float], time: float) -> int:
    return min(range(len(times)), key=lambda k: abs(times[k] - time))


def _draw_curves(run: Run, options: argparse.Namespace, folder: Path) -> None:
    time = options.time
    times, steps = run.columns["time"], run.columns["step"]
    if run.monitored and times:
        save(curves.draw_monitors(run), folder / "monitors.png")
        series = read_featflow(options.series) if options.series else None
        if figure := curves.draw_benchmark(run, series):
            save(figure, folder / "benchmark.png")
    save(curves.draw_solver(run), folder / "solver.png")
    if figure := curves.draw_refinement(run):
        save(figure, folder / "refinement.png")
    step = max(steps, default=0)
    if time is not None and times:
        step = steps[_nearest(times, time)]
    for label, file in run.line_files(step).items():
        save(curves.draw_line(run.case, label, file), folder / f"line-{label}.png")


def _draw_field(
    run: Run, field: str | None, options: argparse.Namespace, folder: Path
) -> None:
    frames = vtu.frames(run.path) if (run.path / "solution.pvd").exists() else []
    if not frames:
        message = "The run has written no fields; see 'Output/Fields every'."
        if field or options.animate:
            raise ToolError(message)
        print(message)
        return

    time, file = frames[-1]
    if options.time is not None:
        time, file = frames[_nearest([t for t, _ in frames], options.time)]
    shared = ("slice", "surface", "window", "range", "magnify", "mesh")
    view = pictures.View(
        field,
        case=run.case,
        angles=options.view,
        **{name: vars(options)[name] for name in shared},
    )
    still = pictures.complete(view, [file])
    figure = pictures.draw_field(file, None if run.steady else time, still)
    save(figure, folder / f"{still.field}.png")

    if options.animate:
        frames = [frame for frame in frames if frame[0] >= options.since]
        if len(frames) < 2:
            raise ToolError("An animation needs fields at two times or more.")
        frames = frames[:: math.ceil(len(frames) / options.frames)]
        pictures.animate(frames, view, folder / f"{still.field}.gif", options.fps)


def _further_fields(run: Run) -> list[str]:
    """A mesh that was refined locally is shown. So is the wall of a vessel, since a
    slice misses most of it."""
    frames = vtu.frames(run.path) if (run.path / "solution.pvd").exists() else []
    if not frames:
        return []
    grid, names = vtu.read(frames[-1][1]), []
    if "level" in grid.data and grid["level"].min() < grid["level"].max():
        names.append("level")
    if grid.dim == 3 and surfaces.is_vessel(grid) and grid["wall_shear_stress"].any():
        names.append("wall_shear_stress")
    return names


def main() -> int:
    options = _parse()
    run = Run(options.run)
    if not {"step", "time"} <= set(run.columns):
        raise ToolError(f"{run.path / 'statistics.csv'} lacks the step or the time.")
    folder = options.output or run.path / "plots"
    folder.mkdir(parents=True, exist_ok=True)
    if not options.field:
        _draw_curves(run, options, folder)
    for field in options.field or [None, *_further_fields(run)]:
        _draw_field(run, field, options, folder)
    return 0
