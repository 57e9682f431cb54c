"""Pictures and animations of a field on the deformed mesh."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Sequence

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.tri import Triangulation
from PIL import Image

from . import sections, surfaces, vtu
from .errors import ToolError
from .style import INK, new_figure, separate_tick_labels, spoken
from .vtu import Array, Grid

WALL_FIELDS = ("wall_shear_stress", "mean_wall_shear_stress", "oscillatory_shear_index")
BOUNDED_FIELDS = ("velocity", "displacement", "level")
SOLID_FIELDS = ("displacement", "prestress_displacement", "von_mises_stress")

# The units of a case that is given in SI, by the start of the field's name.
UNITS = {
    "displacement": "m",
    "prestress_displacement": "m",
    "velocity": "m/s",
    "vorticity": "1/s",
    "pressure": "Pa",
    "stress": "Pa",
    "von_mises_stress": "Pa",
    "wall_shear_stress": "Pa",
    "mean_wall_shear_stress": "Pa",
}

# It gets lighter steadily, and never comes near the solid's colour.
MAGNITUDES = LinearSegmentedColormap.from_list(
    "magnitudes", ["#0b1437", "#1c3f8c", "#1f7fb8", "#3fbfbf", "#b4e8bd", "#fffbd9"]
)
SIGNED = "RdBu_r"
SOLID_COLOR = "#ff7a33"


@dataclass(frozen=True)
class View:
    """What to show. `complete` chooses whatever is None."""

    field: str | None = None
    slice: tuple[int, float] | None = None
    window: Sequence[float] | None = None
    range: Sequence[float] | None = None
    angles: Sequence[float] | None = None
    surface: bool = False
    magnify: float = 1
    mesh: bool = False
    case: str = ""
    camera: Array | None = None


def field_values(grid: Grid, field: str) -> tuple[Array, str]:
    """A scalar, a component such as stress_xy, or a magnitude; and its title."""
    if field == "vorticity" and grid.dim == 2:
        return grid[field][:, 2], "anticlockwise vorticity"
    title = spoken(field)
    if field in grid.data:
        if grid[field].ndim == 1:
            return grid[field], title
        return np.linalg.norm(grid[field], axis=1), title + " magnitude"
    name, _, letters = field.rpartition("_")
    if name in grid.data and letters and set(letters) <= set("xyz"):
        if grid[name].shape[1:] == (3 ** len(letters),):
            index = int("".join(str("xyz".index(c)) for c in letters), 3)
            return grid[name][:, index], title
    raise ToolError(
        f"There is no field '{field}'. Choose from {', '.join(grid.data)}, or a "
        "component such as velocity_x or stress_xy."
    )


class Scene:
    """The part of one instant that a view shows."""

    def __init__(self, grid: Grid, view: View) -> None:
        field = view.field or ""
        values, self.title = field_values(grid, field)
        units = [f" [{unit}]" for name, unit in UNITS.items() if field.startswith(name)]
        self.legend = self.title + "".join(units)
        if view.magnify != 1:
            moved = grid.undeformed + view.magnify * grid["displacement"]
            grid = replace(grid, points=moved)
        on_walls = field.startswith(WALL_FIELDS)
        self.axes = "xy"
        if grid.dim == 2:
            self.mesh = sections.plane(grid, values)
        elif on_walls or view.surface:
            assert view.camera is not None, "the view must be complete"
            self.axes = ""
            if on_walls:
                inside = not (view.surface or surfaces.is_vessel(grid))
                self.mesh = surfaces.wall_view(grid, values, view.camera, inside)
            else:
                solid = grid["solid"] > 0.5
                in_solid = field.startswith(SOLID_FIELDS + ("stress",))
                of_solid = bool(solid.all() or (in_solid and solid.any()))
                self.mesh = surfaces.outer_view(grid, values, view.camera, of_solid)
        else:
            axis, position = view.slice or (2, 0)
            self.mesh = sections.cut(grid, values, axis, position)
            self.axes = "xyz".replace("xyz"[axis], "")
            self.title += f" at {'xyz'[axis]} = {position:.4g}"

        solid = self.mesh.solid
        self.colored = ~solid
        self.walls = None
        if grid.dim == 2 and on_walls:
            self.colored = np.zeros_like(solid)
            self.walls = sections.wall_lines(grid, values)
        elif field.startswith(SOLID_FIELDS) and solid.any():
            self.colored = solid
        elif field.startswith(("stress", "region", "solid", "level")) or solid.all():
            self.colored = np.ones_like(solid)
        self.values = self.walls[1] if self.walls else self.mesh.values[self.colored]
        if not self.values.size:
            where = "no wall bears a shear" if on_walls else "the plane misses the mesh"
            raise ToolError(f"There is no {self.title}: {where}.")


def _default_slice(grid: Grid) -> tuple[int, float]:
    """Across the mesh's shortest extent, through the middle of the solid."""
    extents = np.ptp(grid.undeformed, axis=0)
    axis = int(np.argmax(extents < 1.05 * extents.min()))
    solid = grid["solid"] > 0.5
    along = grid.undeformed[solid if solid.any() else ~solid, axis]
    middle = (along.min() + along.max()) / 2
    return axis, float(middle if abs(middle) > 1e-3 * extents[axis] else 0)


def complete(view: View, files: list[Path]) -> View:
    """Fixes the frame and the colours, so that they suit all the files."""
    grid = vtu.read(files[-1])
    if (view.slice or view.surface) and grid.dim == 2:
        raise ToolError(f"--{'slice' if view.slice else 'surface'} is for 3D runs.")
    camera = surfaces.camera(*(view.angles or (-120, 25)))
    if grid.dim == 3 and not view.angles and surfaces.is_vessel(grid):
        camera = surfaces.fitting_camera(grid)
    view = replace(
        view,
        field=view.field or ("displacement" if grid["solid"].all() else "velocity"),
        slice=view.slice or _default_slice(grid),
        camera=camera,
    )
    boxes, ranges = [], []
    for file in files:
        scene = Scene(grid if file == files[-1] else vtu.read(file), view)
        x, y = scene.mesh.corners.reshape(-1, 2).T
        boxes.append([x.min(), x.max(), y.min(), y.max()])

        # Derivatives are singular at corners, which would take all the colours.
        share = 0.0 if str(view.field).startswith(BOUNDED_FIELDS) else 1.0
        share = 6.0 if str(view.field).startswith("vorticity") else share
        ranges.append(np.percentile(scene.values, [share, 100 - share]))
    least, most = np.min(boxes, 0), np.max(boxes, 0)
    pad = 0.004 * max(most[1] - least[0], most[3] - least[2])
    window = [least[0] - pad, most[1] + pad, least[2] - pad, most[3] + pad]
    low, high = float(np.min(ranges)), float(np.max(ranges))
    if min(-low, high) > 0.4 * max(-low, high):
        low, high = min(low, -high), max(high, -low)
    elif abs(low) < 0.05 * high:
        low = 0
    colors = (low, high if high > low else low + max(abs(low), 1))
    return replace(view, window=view.window or window, range=view.range or colors)


def _paint_surface(axis: Any, mesh: sections.Triangles, colors: Any) -> None:
    assert mesh.light is not None
    tints = colors.to_rgba(mesh.values.mean(1))[:, :3]

    # Light also brightens dark colours, or their shape would not show.
    light = mesh.light[:, None]
    tints = np.clip(tints * light + 0.16 * light**6, 0, 1)
    axis.add_collection(PolyCollection(mesh.corners, color=tints, linewidth=0.3))


def _draw_scale(axis: Any, window: Sequence[float]) -> None:
    """A bar of a round length, below the picture."""
    left, right, bottom, _ = window
    room = (right - left) / 4
    power = 10 ** np.floor(np.log10(room))
    length = power * max(k for k in (1, 2, 5) if k * power <= room * (1 + 1e-9))
    unit, size = ("m", 1) if length >= 0.1 else ("mm", 1e-3)
    y = bottom - 0.012 * (right - left)
    axis.plot([left, left + length], [y, y], color=INK, linewidth=2, clip_on=False)
    text = f"{length / size:g} {unit}"
    axis.annotate(
        text,
        (left + length, y),
        (5, 0),
        textcoords="offset points",
        va="center",
        annotation_clip=False,
    )


def _paint(axis: Any, scene: Scene, colors: dict[str, Any], show_mesh: bool) -> None:
    mesh = scene.mesh
    if mesh.light is not None:
        return _paint_surface(axis, mesh, ScalarMappable(**colors))

    def flat(chosen: Array, color: str, width: float) -> None:
        shapes = mesh.corners[chosen]
        axis.add_collection(
            PolyCollection(shapes, color=color, linewidth=width, joinstyle="round")
        )

    def shaded(chosen: Array) -> None:
        if chosen.any():
            x, y = mesh.corners[chosen].reshape(-1, 2).T
            triangles = Triangulation(x, y, np.arange(len(x)).reshape(-1, 3))
            values = mesh.values[chosen].ravel()
            axis.tripcolor(triangles, values, shading="gouraud", **colors)

    flat(~mesh.solid & ~scene.colored, "#e9edf1", 0.5)
    shaded(~mesh.solid & scene.colored)

    # Of the thick edges of the solid's triangles, only its outline stays visible.
    flat(mesh.solid, INK, 1.5)
    flat(mesh.solid & ~scene.colored, SOLID_COLOR, 0.5)
    shaded(mesh.solid & scene.colored)
    if show_mesh:
        axis.add_collection(LineCollection(mesh.edges, color="#7d8791", linewidth=0.2))
    if scene.walls:
        lines, values = scene.walls
        axis.add_collection(
            LineCollection(lines, array=values, linewidth=4, capstyle="round", **colors)
        )


def draw_field(file: Path, time: float | None, view: View) -> Any:
    assert view.window and view.range, "the view must be complete"
    scene = Scene(vtu.read(file), view)
    x0, x1, y0, y1 = view.window
    scale = min(9 / (x1 - x0), 5.5 / (y1 - y0))
    w, h = scale * (x1 - x0), scale * (y1 - y0)

    # In inches, so that the frames of an animation line up.
    width, height = max(w, 6.5) + 1, h + 1.2
    figure = new_figure(width, height)

    def place(x: float, y: float, dx: float, dy: float) -> Any:
        return figure.add_axes((x / width, y / height, dx / width, dy / height))

    axis = place(0.25 + (width - w - 0.25) / 2 + 0.12, 0.45, w, h)
    low, high = view.range
    palette = SIGNED if low == -high else MAGNITUDES
    colors = dict(cmap=palette, norm=Normalize(low, high))
    _paint(axis, scene, colors, view.mesh or view.field == "level")
    axis.set(xlim=(x0, x1), ylim=(y0, y1))
    axis.set_frame_on(False)
    axis.tick_params(length=2, labelsize=8)
    if scene.axes:
        axis.set_xlabel(scene.axes[0], labelpad=1)
        axis.set_ylabel(scene.axes[1], labelpad=6, rotation=0)
    else:
        axis.set_axis_off()
        _draw_scale(axis, view.window)

    title = ": ".join(filter(None, [view.case, scene.title]))
    notes = [] if time is None else [f"t = {time:.6g}"]
    notes += [f"displacement x {view.magnify:g}"] if view.magnify != 1 else []
    notes += ["solid in orange"] * bool((scene.mesh.solid & ~scene.colored).any())
    figure.text(0.75 / width, 1 - 0.27 / height, title, weight="bold", size=11)
    figure.text(0.75 / width, 1 - 0.48 / height, ", ".join(notes))
    legend = place(width - 2.65, height - 0.42, 2.3, 0.11)
    bar = figure.colorbar(ScalarMappable(**colors), legend, orientation="horizontal")
    bar.ax.set_title(scene.legend, size=8, weight="normal", pad=3)
    bar.outline.set_visible(False)
    bar.ax.locator_params(nbins=4)
    bar.ax.xaxis.set_major_formatter("{x:g}")
    bar.ax.tick_params(length=2, labelsize=8)
    return figure


def animate(frames: list[tuple[float, Path]], view: View, path: Path, fps: int) -> None:
    view = complete(view, [file for _, file in frames])
    images = []
    for time, file in frames:
        figure = draw_field(file, time, view)
        figure.set_dpi(90)
        separate_tick_labels(figure)
        figure.canvas.draw()
        pixels = np.asarray(figure.canvas.buffer_rgba())
        images.append(Image.fromarray(pixels[..., :3].copy()))

    # One palette for all frames keeps the colours from flickering.
    samples = np.concatenate([np.asarray(images[k]) for k in (0, len(images) // 2, -1)])
    palette = Image.fromarray(samples).quantize(255, Image.Quantize.MAXCOVERAGE)
    first, *rest = [
        image.quantize(palette=palette, dither=Image.Dither.NONE) for image in images
    ]
    first.save(path, save_all=True, append_images=rest, duration=1000 / fps, loop=0)
    print(f"Wrote {path}")
