"""A map of the local dimension of a picture."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from fractalmeasure.analyses.analyser import Analyser
from fractalmeasure.analyses.dimension_map.local_slopes import (
    map_mass_dimension,
    map_surface_dimension,
)
from fractalmeasure.analyses.dimension_map.options import OPTIONS, MapOptions
from fractalmeasure.analyses.dimension_map.result import DimensionMap
from fractalmeasure.analyses.dimension_map.tiled import Values, map_in_tiles
from fractalmeasure.analyses.mass import chooses_an_object, weigh
from fractalmeasure.core.aliases import Floats, Mask
from fractalmeasure.core.errors import ImageError, OptionError
from fractalmeasure.core.options.signatures import takes
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.options.types import ImageLike
from fractalmeasure.core.picture import Pixels
from fractalmeasure.estimators.framing import Framing
from fractalmeasure.estimators.surface.heights import two_level_warning, unit_heights
from fractalmeasure.estimators.windows import window_ladder
from fractalmeasure.pipeline.driver import read_specimens
from fractalmeasure.pipeline.options import RunOptions
from fractalmeasure.pipeline.specimen import Specimen
from fractalmeasure.pipeline.tiles.counting import TiledSpecimen

_SMALLEST_WINDOW, _LARGEST_WINDOW = 16, 2**16
_PERCENTILES = (5, 50, 95)


@takes(OPTIONS)
def dimension_map(image: ImageLike, **options: Any) -> DimensionMap | Any:
    """Map the dimension in a window that slides over every pixel.

    A window spans few scales, so the values serve to compare places; `measure` gives the better
    figure for a whole object.

    Parameters
    ----------
    image
        A path or an array.
    **options

    Returns
    -------
    DimensionMap
        A list of them with ``page="all"``.

    References
    ----------
    - Landini, Murray and Misson, "Local connected fractal dimensions and lacunarity analyses of
      60 degrees fluorescein angiograms", Investigative Ophthalmology & Visual Science 36
      (1995). They count only the pixels that are connected to a window's centre.

    Examples
    --------
    >>> image = np.eye(256, dtype=bool)
    >>> image[:90, 166:] = True
    >>> found = dimension_map(image, window=32)
    >>> round(float(found.values[128, 128]), 1), round(float(found.values[45, 210]), 1)
    (1.0, 2.0)
    """
    return MapAnalyser.from_keywords(**options).run(image)


@dataclass(frozen=True, kw_only=True)
class MapAnalyser(Analyser, MapOptions):
    RESULT = DimensionMap
    MEMORY_FACTOR = 64

    def _check(self) -> None:
        if not (
            isinstance(self.window, Integral) and _SMALLEST_WINDOW <= self.window <= _LARGEST_WINDOW
        ):
            raise OptionError(
                f"{spell('window')} must be a whole number from {_SMALLEST_WINDOW} to "
                f"{_LARGEST_WINDOW}; got {self.window!r}"
            )
        object.__setattr__(self, "window", int(self.window))
        if self.method == "variogram" and chooses_an_object(self.settings):
            raise OptionError(
                f"{spell('method', 'variogram')} maps the grey levels; leave out the options that "
                "make a mask"
            )
        if len(self._sizes()) < 2:
            raise OptionError(
                f"{spell('min_size')} and {spell('max_size')} leave fewer than two sizes; widen "
                f"them, or {spell('window')}"
            )

    def _specimens(self, source: Any) -> Iterator[Specimen]:
        run = RunOptions(memory_factor=self.MEMORY_FACTOR) if self.method == "sandbox" else None
        return read_specimens(source, self.settings, run)

    def analyse(self, specimen: Specimen) -> DimensionMap:
        sizes = self._sizes()
        found = weigh(specimen, "mask") if self.method == "sandbox" else specimen.heights()
        array, region = found.pixels, found.region
        if found.is_surface:
            if array.ndim == 3:
                raise ImageError(
                    f"{spell('method', 'variogram')} cannot map a volume; choose a {spell('page')}"
                )
            doubts = two_level_warning(unit_heights(array, region)[0], "sandbox")
            found = replace(found, warnings=found.warnings + doubts)
        shape = specimen.tiles.pixels.shape if isinstance(specimen, TiledSpecimen) else array.shape
        if min(shape) < self.window:
            raise ImageError(
                f"the image is only {min(shape)} px across, less than the window; lower "
                f"{spell('window')} ({self.window})"
            )
        map_of = partial(self._map, sizes, found.framing)
        counted: np.ndarray
        if isinstance(specimen, TiledSpecimen):
            reach = (self.window + int(sizes[-1])) // 2 + 1
            values, tally, coverage = map_in_tiles(specimen.tiles, found.framing, reach, map_of)
            counted, weights = tally.values, tally.counts
        else:
            values, weights = map_of(array, region), None
            has_value = ~np.isnan(values)
            counted = values[has_value if found.is_surface else has_value & array]
            coverage = float(np.mean(has_value if region is None else has_value[region]))
        if not counted.size:
            raise ImageError(f"no window holds enough to measure; change {spell('window')}")
        low, median, high = _percentiles(counted, weights)
        mean = float(np.average(counted.astype(float), weights=weights))
        return DimensionMap(
            values=values,
            mean=mean,
            sd=math.sqrt(np.average((counted - np.float64(mean)) ** 2, weights=weights)),
            low=low,
            median=median,
            high=high,
            coverage=coverage,
            method=self.method,
            window=self.window,
            min_size=float(sizes[0]),
            max_size=float(sizes[-1]),
        ).of(found)

    def _map(self, sizes: Floats, framing: Framing, array: Pixels, region: Mask | None) -> Values:
        if self.method == "variogram":
            values = map_surface_dimension(array, self.window, sizes, region)
        elif framing.extent == "field":
            values = map_mass_dimension(array, self.window, sizes, region)
        else:  # the ground goes on beyond the frame, so every pixel's squares can be counted
            margin = int(sizes[-1]) // 2
            values = map_mass_dimension(np.pad(array, margin), self.window, sizes, None)
            values = values[tuple(slice(margin, margin + length) for length in array.shape)]
        if region is not None:
            values[~region] = np.nan
        return values

    def _sizes(self) -> Floats:
        is_mask, fitting = self.method == "sandbox", self.settings.fitting
        # Only an odd square has a pixel at its centre. Three blocks must fit in a window.
        widest = self.window if is_mask else self.window / 3
        ladder = (
            np.unique((window_ladder(widest) - 1) // 2 * 2 + 1)
            if is_mask
            else window_ladder(widest)
        )
        largest = fitting.max_size or max(widest / 2, 4)
        smallest = fitting.min_size or (5 if is_mask else 3) * min(1, self.window / 48)
        return ladder[(ladder >= smallest) & (ladder <= largest)]


def _percentiles(values: Pixels, counts: Pixels | None) -> list[float]:
    """With `counts`, the values are in order, and each stands for so many."""
    if counts is None:
        return list(np.percentile(values, _PERCENTILES).tolist())
    last = np.cumsum(counts) - 1
    ranks = np.column_stack([last - counts + 1, last]).ravel()
    return list(
        np.interp(np.multiply(_PERCENTILES, last[-1] / 100), ranks, values.repeat(2)).tolist()
    )
