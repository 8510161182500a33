"""The result of `measure_objects`."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fractalmeasure.analyses import panels
from fractalmeasure.analyses.objects.hull import outer_polygon
from fractalmeasure.analyses.objects.laws import OF_A_LAW, WithLaws
from fractalmeasure.analyses.result import aligned, interval_cells, labelled
from fractalmeasure.core.aliases import Floats, Integers, Mask
from fractalmeasure.core.figures import plain_text
from fractalmeasure.fitting.ensemble import EnsembleFit
from fractalmeasure.segmentation.overlay import block_side, mask_ink, middle_slice

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LISTED = 10
_LONGEST_NAME = 32
_MOST_NAMED, _LONGEST_LABEL = 40, 16
_LEAST_SLOPE_RANGE = 0.2


@dataclass(frozen=True, kw_only=True, eq=False)
class Objects(WithLaws):
    """The separate objects of one picture. Each column of the table is an array.

    A number that an object lacks, or that has no meaning in 2D or in 3D, is NaN.

    Attributes
    ----------
    label, name
        Each object's number, and the name of a feature or of a brain's region.
    x, y, z, left, top, front, width, height, depth
        Its centroid and bounding box, in pixels of the whole image.
    pixels, filled_pixels, perimeter, gyration_radius
        Its size in pixels. The perimeter is the outer one, and `filled_pixels` what it encloses.
    area, volume, pixel_size, unit
        Its size in real units, where the pixel size is known. The lengths, areas and volumes below
        are in those units too, or else in pixels.
    outline_length, surface_area
        The size of its outer boundary.
    hull_area, hull_perimeter, hull_volume, hull_span, circle_diameter
        The size of its convex hull, and of the smallest circle round it.
    span_ratio, circularity, density
        The hull's major over its minor axis; its 4π area / perimeter²; and the share that is full.
    radius_mean, radius_max, radius_ratio, radius_cv
        The distances from the hull's centroid to its corners: their mean, the greatest, the
        greatest over the least, and their coefficient of variation.
    lacunarity
        (σ/μ)² of the pixels in the boxes that touch it, averaged over sizes.
    skeleton_length, branch_points, end_points
        The length, forks and tips of its skeleton.
    too_small, touches_frame
        Why it is left out of the ensemble.
    slope, slope_min_size, slope_max_size
        Its plain slope over a window that is the same for all, and that window in pixels.
    dimension, ci_low, ci_high, verdict, explanation
        Its own fit, as `measure` would give it alone.
    split
        What the objects are: "components", "labels" or "features".
    sizes, values, method, part
        Its scaling curve, and what was counted.
    perimeter_area_dimension, mass_radius_dimension
        The ensemble's dimensions, each with a `_ci_low`, a `_ci_high` and a `_verdict`, and with
        the numbers of `_objects` that were fitted and `_left_out`.
    labels
        An image in which the pixels of the nth row's object are n, from 1.
    """

    SERIES = (
        *("label", "name", "x", "y", "z", "left", "top", "front", "width", "height", "depth"),
        *("pixels", "filled_pixels", "perimeter", "gyration_radius", "area", "volume"),
        *("too_small", "touches_frame", "dimension", "ci_low", "ci_high", "verdict", "explanation"),
        *("slope", "lacunarity", "density", "span_ratio", "circularity", "outline_length"),
        *("surface_area", "hull_area", "hull_perimeter", "hull_volume", "hull_span"),
        *("circle_diameter", "radius_mean", "radius_max", "radius_ratio", "radius_cv"),
        *("skeleton_length", "branch_points", "end_points", "sizes", "values"),
    )
    FACTS = (
        *(f"{law}_{name}" for law in ("perimeter_area", "mass_radius") for name in OF_A_LAW),
        *("pixel_size", "unit", "split", "method", "part", "slope_min_size", "slope_max_size"),
    )
    FIGURE_INCHES = (13.5, 7.6)

    label: Integers
    name: tuple[str | None, ...]
    x: Floats
    y: Floats
    z: Floats
    left: Integers
    top: Integers
    front: Floats
    width: Integers
    height: Integers
    depth: Floats
    pixels: Integers
    filled_pixels: Integers
    perimeter: Floats
    gyration_radius: Floats
    area: Floats
    volume: Floats
    too_small: Mask
    touches_frame: Mask
    dimension: Floats
    ci_low: Floats
    ci_high: Floats
    verdict: tuple[str | None, ...]
    explanation: tuple[str, ...]
    slope: Floats
    lacunarity: Floats
    density: Floats
    span_ratio: Floats
    circularity: Floats
    outline_length: Floats
    surface_area: Floats
    hull_area: Floats
    hull_perimeter: Floats
    hull_volume: Floats
    hull_span: Floats
    circle_diameter: Floats
    radius_mean: Floats
    radius_max: Floats
    radius_ratio: Floats
    radius_cv: Floats
    skeleton_length: Floats
    branch_points: Floats
    end_points: Floats
    sizes: tuple[Floats, ...]
    values: tuple[Floats, ...]
    pixel_size: float | None
    unit: str | None
    split: str
    method: str
    part: str
    slope_min_size: float
    slope_max_size: float
    labels: NDArray[np.int32] = field(repr=False)

    @property
    def fits(self) -> tuple[EnsembleFit | None, ...]:
        """The perimeter-area fit, then the mass-radius one; None where objects are too few."""
        return tuple(law.fit for law in self.laws)

    def rows(self) -> list[dict[str, Any]]:
        """Return the rows of the CSV table; None is an empty cell."""
        rows = super().rows()
        for row in rows:
            for name in ("sizes", "values"):
                row[name] = " ".join(f"{number or 0:.7g}" for number in row[name])
        return rows

    def _window(self) -> str:
        scale, unit = (self.pixel_size, self.unit) if self.pixel_size and self.unit else (1, "px")
        low, high = (
            float(f"{end * scale:.3g}") for end in (self.slope_min_size, self.slope_max_size)
        )
        return f"{low:g} to {high:g} {unit}"

    def _summary(self) -> list[str]:
        left_out = f"{self.too_small.sum():,} too small, {self.touches_frame.sum():,} at the frame"
        lines = [labelled("Objects", f"{len(self.label):,} ({left_out})")]
        slopes = self.slope[np.isfinite(self.slope) & ~self.touches_frame]
        if len(slopes) > 1:
            spread = f"{slopes.mean():.3f}  (SD {slopes.std(ddof=1):.3f})"
            lines.append(labelled("Mean slope", f"{spread}, of {len(slopes):,} whole objects"))
        lines += [law.summary() for law in self.laws]
        if not any(law.fit for law in self.laws):
            lines.append(labelled("", "`fractalmeasure pool` fits the objects of many images"))
        largest = np.argsort(-self.pixels, kind="stable")[:_MOST_LISTED]
        header = ("Label", "x", "y", "Pixels", "Slope", "Dimension", "95% interval", "Verdict")
        lines += aligned(header, map(self._row_cells, largest))
        unlisted = len(self.label) - len(largest)
        rest = f"... and {unlisted:,} smaller; " * bool(unlisted)
        lines[-1:] = [f"{rest}-o FILE.csv saves every row and column", ""]
        part = f" for each {self.part}" * (self.part != "set")
        slope = f"straight lines from {self._window()}{part}, to compare by"
        return [*lines, labelled("Slopes", slope)]

    def _row_cells(self, row: int) -> tuple[str, ...]:
        remark = self.verdict[row] or f"not fitted: {self.explanation[row]}"
        return (
            (self.name[row] or str(self.label[row]))[:_LONGEST_NAME],
            f"{self.x[row]:.0f}",
            f"{self.y[row]:.0f}",
            f"{self.pixels[row]:,}",
            "" if math.isnan(self.slope[row]) else f"{self.slope[row]:.3f}",
            *interval_cells(self.dimension[row], self.ci_low[row], self.ci_high[row]),
            remark + ", at the frame" * bool(self.touches_frame[row]),
        )

    def _draw(self, figure: "Figure") -> None:
        _draw_objects(figure, self, self._window())


def _draw_objects(figure: "Figure", objects: Objects, window: str) -> None:
    """Draw the objects, their slopes and densities, and the two laws across them."""
    layout = [["picture", "slope", "density"], ["picture", "shore", "mass"]]
    grid = figure.subplot_mosaic(layout, width_ratios=(1.9, 1, 1))  # type: ignore[arg-type]
    is_whole = ~(objects.too_small | objects.touches_frame)
    _draw_picture(grid["picture"], objects, is_whole)
    shore, mass = objects.laws
    shore.draw(grid["shore"])
    mass.draw(grid["mass"])
    titles = {"slope": f"slope from {window}", "density": "share of the hull that is filled"}
    for name, title in titles.items():
        axes, values = grid[name], getattr(objects, name)
        for which, colour in ((~is_whole, panels.GREY), (is_whole, panels.BLUE)):
            axes.plot(mass.values[which], values[which], ".", color=colour)
        axes.set_title(plain_text(title), fontsize=10)
        axes.set(xlabel=plain_text(mass.value_label), ylabel=name)
        axes.tick_params(axis="x", labelrotation=45)
        axes.set_visible(bool(np.isfinite(values).any()))
        if axes.get_visible():
            panels.log_axis(axes, "x")
            panels.widen(axes, _LEAST_SLOPE_RANGE)


def _draw_picture(axes: "Axes", objects: Objects, is_whole: Mask) -> None:
    from matplotlib.colors import ListedColormap

    assert objects.evidence is not None
    panels.draw_subject(axes, objects.evidence, ink="#5d6673")
    plane: Any = middle_slice(objects.labels)  # type: ignore[arg-type]
    ink = mask_ink(np.append(False, is_whole)[plane], block_side(plane.shape, panels.PANEL_PIXELS))
    orange = ListedColormap([panels.ORANGE])
    panels.lay(axes, ink, objects.evidence, plane.shape, cmap=orange, alpha=(ink > 0) * 1.0)
    seams = mask_ink(_seams(plane), block_side(plane.shape, panels.PANEL_PIXELS))
    white = ListedColormap(["white"])
    panels.lay(axes, seams, objects.evidence, plane.shape, cmap=white, alpha=(seams > 0) * 1.0)
    axes.autoscale(False)
    is_flat = objects.labels.ndim == 2
    key = "orange: whole objects; grey: too small or at the frame" + "; blue: hulls" * is_flat
    axes.set_xlabel(key, fontsize=8)

    left, top = axes.get_xlim()[0], axes.get_ylim()[1]
    plate = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.8}
    for row in np.argsort(-objects.pixels, kind="stable")[:_MOST_NAMED]:
        x, y = int(objects.left[row] - left), int(objects.top[row] - top)
        own = plane[y : y + objects.height[row], x : x + objects.width[row]] == row + 1
        if objects.too_small[row] or not own.any():
            continue
        if is_flat:
            _draw_hull(axes, own, (objects.top[row], objects.left[row]))
        name = plain_text((objects.name[row] or str(objects.label[row]))[:_LONGEST_LABEL])
        pixels = np.argwhere(own)
        down, across = pixels[np.abs(pixels - pixels.mean(axis=0)).sum(axis=1).argmin()]
        axes.text(
            left + x + across,
            top + y + down,
            name,
            fontsize=7,
            ha="center",
            va="center",
            bbox=plate,
        )


def _seams(plane: Integers) -> Mask:
    """Return the pixels at which two objects touch."""
    seams = np.zeros(plane.shape, bool)
    for labels, found in ((plane, seams), (plane.T, seams.T)):
        found[1:] |= (labels[1:] != labels[:-1]) & (labels[1:] > 0) & (labels[:-1] > 0)
    return seams


def _draw_hull(axes: "Axes", mask: Mask, corner: tuple[int, int]) -> None:
    down, across = (outer_polygon(mask) + corner).T
    axes.fill(across, down, fill=False, edgecolor=panels.BLUE, linewidth=0.6)
