"""From features to a `Picture`, at a resolution that the geometry itself sets."""

import io
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import BinaryIO, NamedTuple

import numpy as np

from fractalmeasure.core.aliases import Floats
from fractalmeasure.core.geometry import Feature, Fill, Geometry, merged
from fractalmeasure.core.machine import require_memory
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture
from fractalmeasure.io.formats.contents import Contents, Page, UnreadableError
from fractalmeasure.io.geometry.scales import joined, long_axis, own_plane, typical_segment
from fractalmeasure.io.options import ReadOptions, parse_pixel_size
from fractalmeasure.io.tables.rasterising import picture_from_points
from fractalmeasure.io.text import decode_text


class _Resolution(NamedTuple):
    pixels_per_segment: int
    least_diameter: int
    greatest_diameter: int


# By number of axes. A quarter of each diameter falls between two rungs of the ladder of sizes, so
# that rounding cannot add or drop a size.
_RESOLUTIONS = {2: _Resolution(4, 1120, 4480), 3: _Resolution(2, 280, 560)}
# The window never starts above this share of the diameter, or nothing would be left to fit.
COARSEST_START = 1 / 32
_LONGEST_SPAN = 1e100
_UNIT_WORDS = {None: "units", "px": "image px"}
# The memory that a byte of text takes once its numbers are Python objects.
_PARSED_BYTES = 12


def drawn_page(load: Callable[[], Picture], name: str | None = None) -> Page:
    """Return a page whose size is known only once its vertices are read, and is checked then."""
    return Page((1, 1), _RESOLUTIONS[2].greatest_diameter ** 2, load, name)


def drawn_contents(load: Callable[[], Picture]) -> Contents:
    return Contents([drawn_page(load)])


def picture_from_features(
    features: Sequence[Feature],
    options: ReadOptions,
    *,
    unit: str | None = None,
    y_up: bool = False,
    whole: Feature | None = None,
    fill: Fill | None = None,
    alone: Callable[[int], Feature] | None = None,
    warnings: Sequence[Notice] = (),
) -> Picture:
    """Draw the features, whose coordinates are in `unit` unless ``--pixel-size`` scales them."""
    # The kernels load numba, which listing a folder does not need.
    from fractalmeasure.io.geometry.drawing import centring, draw

    whole = whole or merged(features)
    if whole.is_empty:
        raise UnreadableError("it holds no points, lines, polygons or triangles; check the file")
    vertices = whole.vertices
    if not (whole.paths or whole.meshes):
        if options.project and vertices.shape[1] > 2:
            vertices = vertices[:, ["xyz".index(axis) for axis in options.project]]
        picture = picture_from_points(vertices, options, y_up=y_up, unit=unit)
        return replace(picture, warnings=(*warnings, *picture.warnings))
    if not (np.abs(vertices) < _LONGEST_SPAN).all():
        raise UnreadableError("some of its coordinates are not finite numbers; check the file")
    origin = vertices[0]
    stretch, unit = _stretch(options, vertices.shape[1], unit)
    mapping = stretch @ _flattening((vertices - origin) @ stretch, options)
    if fill is not None and mapping.shape[1] == 2:
        fill = None
    if y_up:
        mapping[:, 1] *= -1
    vertices = (vertices - origin) @ mapping
    diameter = float(np.linalg.norm(long_axis(vertices)))
    if diameter < 1 / _LONGEST_SPAN:
        raise UnreadableError("all its vertices are at one place; check the coordinates")

    whole = replace(whole, lines=joined(whole.lines))
    segment = typical_segment(whole.moved(lambda at: (at - origin) @ mapping), diameter)
    step = _pixel_side(segment, diameter, mapping.shape[1], options)
    shift, shape = centring(vertices / step)
    _check_size(shape, options)

    def to_pixels(at: Floats) -> Floats:
        return (at - origin) @ mapping / step + shift

    geometry = Geometry(
        features=tuple(feature.moved(to_pixels) for feature in features),
        whole=whole.moved(to_pixels),
        segment=segment / step,
        diameter=diameter / step,
        fill=fill,
        alone=alone,
    )
    return Picture(
        pixels=draw(geometry.whole, shape, fill),
        spacing=(step,) * len(shape),
        unit=unit,
        geometry=geometry,
        warnings=(*warnings, *_too_few_vertices(geometry, step, unit)),
    )


def _stretch(options: ReadOptions, axes: int, unit: str | None) -> tuple[Floats, str | None]:
    """For vertices, ``--pixel-size`` is the length of one unit of the coordinates."""
    if options.pixel_size is None:
        return np.eye(axes), unit
    lengths, unit = parse_pixel_size(options.pixel_size)
    if 1 < len(lengths) < axes:
        raise UnreadableError(
            f"its vertices have three coordinates; give {spell('pixel_size')} as X,Y,Z"
        )
    return np.diag((lengths * axes)[:axes]), unit


def _flattening(vertices: Floats, options: ReadOptions) -> Floats:
    """Return the matrix that drops the third axis, on request or if the vertices lie in a plane."""
    if vertices.shape[1] == 2:
        return np.eye(2)
    if options.project is not None:
        return np.eye(3)[:, ["xyz".index(axis) for axis in options.project]]
    plane = own_plane(vertices)
    return np.eye(3) if plane is None else plane.T


def _pixel_side(segment: float, diameter: float, axes: int, options: ReadOptions) -> float:
    if options.raster_size is not None:
        return diameter / options.raster_size
    per_segment, least, greatest = _RESOLUTIONS[axes]
    return min(max(segment / per_segment, diameter / greatest), diameter / least)


def _check_size(shape: tuple[int, ...], options: ReadOptions) -> None:
    if math.prod(shape) > options.max_pixels:
        raise UnreadableError(
            f"it would be drawn on {math.prod(shape):,} pixels, over the limit of "
            f"{options.max_pixels:,}; lower {spell('raster_size')} or raise {spell('max_pixels')}"
        )
    require_memory(3 * math.prod(shape), "drawing it", f"lower {spell('raster_size')}")


def _too_few_vertices(geometry: Geometry, step: float, unit: str | None) -> list[Notice]:
    text = (
        f"the typical segment, {float(f'{geometry.segment * step:.3g}'):g} "
        f"{_UNIT_WORDS.get(unit, unit)}, is so long that the fit takes in sizes at which "
        "everything is straight; use a file with more vertices"
    )
    is_coarse = geometry.segment > COARSEST_START * geometry.diameter
    return [Notice("few-vertices", text)] if is_coarse else []


def text_of(file: BinaryIO) -> str:
    """Return all of a text file, unless its size alone shows that parsing it cannot fit."""
    require_memory(_PARSED_BYTES * file.seek(0, io.SEEK_END), "reading it", "use a smaller file")
    file.seek(0)
    text = decode_text(file.read())
    if text is None:
        raise UnreadableError("it should be text, but is not; check its format, or copy it again")
    return text
