"""Sending a list of points to the estimators that count on its coordinates."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fractalmeasure.core.aliases import Floats, Mask, Window
from fractalmeasure.core.curve import ScalingCurve
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture
from fractalmeasure.core.points import PointCloud
from fractalmeasure.estimators.blocks import BlockCounter
from fractalmeasure.estimators.framing import Framing
from fractalmeasure.estimators.methods import METHODS, Method
from fractalmeasure.fitting.result import Fit
from fractalmeasure.io.tables.lattices import occupancies
from fractalmeasure.pipeline.settings import Settings

if TYPE_CHECKING:
    from fractalmeasure.estimators.points.mass import Shape

_SHAPES: "dict[Method, Shape]" = {METHODS["correlation"]: "disc", METHODS["sandbox"]: "square"}
# Missing this share of the smallest boxes lowers a slope over a decade by about 0.02.
_MOST_MISSED_BOXES = 0.05


def points_of(picture: Picture, mask: Mask, settings: Settings) -> PointCloud | None:
    """Return the points that make up the mask; None if it is anything but pixels with points."""
    if picture.points is None or settings.counting.part != "set":
        return None
    cropped = picture.cropped(settings.masking.crop)
    return cropped.points.on(mask) if cropped.points and cropped.shape == mask.shape else None


def point_curve(
    picture: Picture,
    mask: Mask,
    region: Mask | None,
    framing: Framing,
    method: Method,
    centre: Any,
    settings: Settings,
) -> ScalingCurve | None:
    """Return None unless this is a mass method, and the mask is of a list of points."""
    if method not in _SHAPES or (cloud := points_of(picture, mask, settings)) is None:
        return None
    from fractalmeasure.estimators.points.mass import count_points

    weight = framing.weight
    curve = count_points(
        cloud,
        _SHAPES[method],
        settings.counting.sizes,
        largest=settings.fitting.max_size,
        centre=centre,
        spacing=picture.spacing,
        chords=_chords(mask.shape, region) / weight if weight else None,
    )
    return replace(curve, field_weight=weight)


def point_counter(
    picture: Picture, mask: Mask, method: Method, settings: Settings
) -> BlockCounter | None:
    """Return what counts the points in any block, where `point_curve` counts them all."""
    if method not in _SHAPES or (cloud := points_of(picture, mask, settings)) is None:
        return None
    from fractalmeasure.estimators.points.mass import count_points

    def count(block: Window, sizes: Floats) -> tuple[ScalingCurve, float]:
        inside = cloud.within(block, mask.shape)
        centre = "all" if settings.counting.centre == "all" else "centroid"
        curve = count_points(inside, _SHAPES[method], sizes, centre=centre, spacing=picture.spacing)
        return curve, len(inside.positions)

    return count


def _chords(shape: tuple[int, ...], region: Mask | None) -> Floats:
    """Return the mean length of the observed runs along each axis."""
    if region is None:
        return np.array(shape, float)
    ends = [np.diff(region, axis=axis, prepend=False, append=False) for axis in range(region.ndim)]
    return 2 * np.count_nonzero(region) / np.array([np.count_nonzero(each) for each in ends])


def sampling_warnings(
    picture: Picture, mask: Mask, method: Method, fit: Fit, settings: Settings
) -> tuple[Notice, ...]:
    """Warn when the smallest boxes hold so few points that many more are empty only by chance."""
    if method is not METHODS["box"] or (cloud := points_of(picture, mask, settings)) is None:
        return ()
    counts = occupancies((cloud.pixels // fit.min_size).astype(np.int64))
    with_one, with_two = np.count_nonzero(counts == 1), np.count_nonzero(counts == 2)
    # Chao's estimate of the species that a sample has missed, with boxes for species.
    missed = with_one * (with_one - 1) / (2 * (with_two + 1))
    if missed < _MOST_MISSED_BOXES * len(counts):
        return ()
    text = (
        "there are too few points to reach every small box that the set passes through, so the "
        f"dimension reads low; {spell('method', 'correlation')} needs far fewer"
    )
    return (Notice("sparse-points", text),)
