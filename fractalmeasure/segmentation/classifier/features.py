"""What the classifier sees of each pixel: tone, edges, lines and texture, at several scales.

Every feature is a contrast in units of the picture's own, so exposure and bit depth do not matter.
Changing one changes the meaning of saved weights, and needs a new version of the model's format.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fractalmeasure.core.aliases import Mask, Window
from fractalmeasure.core.picture import Picture, Pixels
from fractalmeasure.segmentation.filters.field import blank_patches, field_of_view
from fractalmeasure.segmentation.filters.ground import find_ground
from fractalmeasure.segmentation.filters.lines import curvatures, matched_filter, slope
from fractalmeasure.segmentation.filters.paths import best_path_mean
from fractalmeasure.segmentation.filters.planes import both, plane_of
from fractalmeasure.segmentation.filters.saliency import Saliency, SaliencyConstants
from fractalmeasure.segmentation.filters.smoothing import (
    blur,
    centre_and_spread,
    fill_outside,
    least_noise,
    resample,
    resample_region,
    running_median,
    scaled_shape,
    some_values,
    top_hat,
    widen,
)

_FINE_SIGMAS = (0.7, 1.4, 2.8, 5.6)
# By the number of axes. The broad features come first.
BROAD_FEATURES = {2: 17, 3: 9}
_BROAD_SIGMAS = {2: (11.2, 22.4), 3: ()}
_TILE_SIDE = {2: 1024, 3: 112}
_MARGIN = {2: 96, 3: 16}
_TOP_HAT_SIDES = (5, 11, 23)
_MEDIAN_SIDE = 40
_PATH_REACHES = (6, 20)
_PATH_LIMIT = 1.5
_SALIENCY = SaliencyConstants(
    opposite_limit=1, path_limit=3, tone_weight=0.5, path_reach=15, path_weight=0.4
)
_EXTREMES = (0.005, 0.995)
# The span from the darkest to the lightest tone is given this many units.
_SPAN_UNITS = 8


@dataclass(frozen=True, eq=False)
class View:
    """A picture at the working size, with the object light and its detail of unit size.

    `tones` are the planes whose own levels count, and not only their detail.
    """

    levels: Pixels
    tones: list[Pixels]
    region: Mask | None

    @classmethod
    def of(
        cls, picture: Picture, region: Mask | None, channel: str, side: str, zoom: float
    ) -> "View":
        shape = scaled_shape(picture.shape, zoom)
        inside = resample_region(region, shape)

        def working(name: str) -> Pixels:
            return resample(fill_outside(plane_of(picture, name), region), shape)

        levels = working(channel) * np.float32(1 if side == "light" else -1)
        smooth = blur(levels, 1)
        detail = some_values(smooth - blur(levels, 4), inside)
        unit = np.float32(least_noise(centre_and_spread(detail)[1], detail))
        low, high = np.quantile(some_values(smooth, inside), _EXTREMES).astype(np.float32)
        span = (high - low or 1) / np.float32(_SPAN_UNITS)
        above_ground = levels - resample(find_ground(levels, inside, "light")[0], shape)
        tones = [above_ground / unit, (levels - (low + high) / 2) / span]
        if picture.is_colour:
            red, green, blue = map(working, ("red", "green", "blue"))
            hues = (red - green, (red + green) / 2 - blue)
            tones += [(hue - np.median(some_values(hue, inside))) / span for hue in hues]
        else:
            tones += [np.zeros_like(levels)] * 2
        return cls((levels - low) / unit, tones, inside)

    @cached_property
    def _saliency(self) -> Saliency | None:
        """It is in units of the whole picture's noise, so cannot be found tile by tile."""
        return Saliency.of(self.levels, self.region, _SALIENCY) if self.levels.ndim == 2 else None

    def tiles(self) -> Iterator[tuple[Window, Pixels]]:
        """Yield each part of the picture with its features, which are along the first axis."""
        shape = self.levels.shape
        side, margin = _TILE_SIDE[len(shape)], _MARGIN[len(shape)]
        cuts = (np.linspace(0, n, -(-n // side) + 1).astype(int).tolist() for n in shape)
        for ends in itertools.product(*map(itertools.pairwise, cuts)):
            outer = tuple(slice(max(start - margin, 0), stop + margin) for start, stop in ends)
            inner = tuple(slice(min(a, margin), min(a, margin) + b - a) for a, b in ends)
            levels, *tones = (np.ascontiguousarray(p[outer]) for p in (self.levels, *self.tones))
            planes = [*_broad_features(levels, tones), *_fine_features(levels)]
            if self._saliency is not None:
                planes += _saliency_features(self._saliency, outer)
            features = np.stack([each[inner] for each in planes])
            yield tuple(slice(*each) for each in ends), features


def pictured_region(picture: Picture, *, in_field: bool) -> Mask | None:
    """Return the valid pixels, less blanked rectangles and, if asked, outside the field of view."""
    blanks = blank_patches(plane_of(picture, "grey"))
    region = both(picture.valid, None if blanks is None else ~blanks)
    if in_field:
        names = ("red", "green", "blue") if picture.is_colour else ("grey",)
        planes = [fill_outside(plane_of(picture, name), picture.valid) for name in names]
        region = both(region, field_of_view(planes))
    return region if region is None or region.any() else picture.valid


def compressed(features: Pixels) -> Pixels:
    """Return the network's inputs: linear for faint contrasts, and logarithmic for strong ones."""
    return np.arcsinh(features)


def _broad_features(levels: Pixels, tones: list[Pixels]) -> Iterator[Pixels]:
    """Yield the `BROAD_FEATURES` that change slowly across a picture."""
    finer = blur(levels, _FINE_SIGMAS[-1])
    for sigma in _BROAD_SIGMAS[levels.ndim]:
        smooth = blur(levels, sigma)
        yield from _shape_features(finer, smooth, sigma)
        finer = smooth
    for tone, sigma in itertools.product(tones, _FINE_SIGMAS[1::2]):
        yield blur(tone, sigma)
    yield tones[0]


def _fine_features(levels: Pixels) -> Iterator[Pixels]:
    finer = levels
    for sigma in _FINE_SIGMAS:
        smooth = blur(levels, sigma)
        yield from _shape_features(finer, smooth, sigma)
        if sigma in _FINE_SIGMAS[1:3]:
            yield blur(np.abs(finer - smooth), 3 * sigma)
        finer = smooth
    smooth = blur(levels, _FINE_SIGMAS[0])
    for side in _TOP_HAT_SIDES:
        yield top_hat(smooth, side)
    yield top_hat(-smooth, _TOP_HAT_SIDES[1])
    for radius in (1, 3):
        yield widen(smooth, radius) - smooth
        yield widen(-smooth, radius) + smooth
    if levels.ndim == 2:
        yield from _line_features(levels - running_median(levels, _MEDIAN_SIDE))


def _shape_features(finer: Pixels, smooth: Pixels, sigma: float) -> list[Pixels]:
    return [finer - smooth, slope(smooth, sigma), *curvatures(smooth, sigma)]


def _saliency_features(saliency: Saliency, window: Window) -> list[Pixels]:
    """Return the evidence for lines against the noise, and against the picture's strongest."""
    whole = (saliency.tone, saliency.paths, saliency.evidence)
    tone, paths, evidence = (np.ascontiguousarray(each[window]) for each in whole)
    strongest = max(saliency.strongest, 1)
    return [
        *(tone, paths, evidence),
        *(evidence / strongest**0.5, 3 * evidence / strongest, widen(evidence, 2) / strongest**0.5),
        blur(tone, 1.5) - tone,
        3 * tone / widen(tone, 2).clip(1),  # how far up the side of a line the pixel is
    ]


def _line_features(contrast: Pixels) -> Iterator[Pixels]:
    yield blur(contrast, 1)
    yield matched_filter(contrast, 0.9)
    half = resample(contrast, scaled_shape(contrast.shape, 0.5))
    for plane in (contrast, half):
        lines = matched_filter(plane, 1.3, passes=2)
        limited = np.minimum(lines, _PATH_LIMIT)
        paths = [best_path_mean(limited, reach) for reach in _PATH_REACHES]
        for feature in (lines, widen(lines, 2), *paths):
            yield resample(feature, contrast.shape)
