"""The map of a mask that is too large to hold, a tile at a time, into a temporary file."""

import math
import shutil
import tempfile
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fractalmeasure.core.aliases import Integers, Mask, Window
from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.estimators.framing import Framing
from fractalmeasure.pipeline.tiles import grid
from fractalmeasure.pipeline.tiles.sampling import TiledSample
from fractalmeasure.segmentation.morphology.histogram import Histogram

Values = NDArray[np.float32]

_TILE_PIXELS, _BYTES_A_PIXEL = 2**22, 80
# The values are tallied to five decimals.
_BINS_A_UNIT = 100_000


def map_in_tiles(
    sample: TiledSample, framing: Framing, reach: int, map_of: Callable[[Mask, Mask | None], Values]
) -> tuple[Values, Histogram, float]:
    """Return the map, its values on the object, and the share of observed pixels with a value.

    A value depends on no pixel that is over `reach` away.
    """
    shape, bins = sample.pixels.shape, _BINS_A_UNIT * len(sample.pixels.shape) + 1
    if shutil.disk_usage(tempfile.gettempdir()).free < 4 * math.prod(shape):
        raise ImageError(
            "its map needs four bytes a pixel in a temporary file; set the TMPDIR variable to a "
            f"folder with that room, or use {spell('crop')}"
        )

    def map_tile(core: Window) -> tuple[Values, Integers, int]:
        window = grid.grown(core, reach, shape)
        mask, region = sample.pixels.mask(window), sample.region(window, framing)
        own = grid.moved(core, grid.corner_of(window), -1)
        values = map_of(mask, region)[own]
        counted = values[mask[own] & ~np.isnan(values)]
        tally = np.bincount(np.rint(counted * np.float64(_BINS_A_UNIT)).astype(int), minlength=bins)
        return values, tally, values.size if region is None else int(region[own].sum())

    cores = grid.tiles(grid.whole(shape), grid.grown_to(_TILE_PIXELS, [64] * len(shape), shape))
    memory = _BYTES_A_PIXEL * math.prod(side + 2 * reach for side in grid.shape_of(cores[0]))
    counts, known, observed = np.zeros(bins, np.int64), 0, 0
    with tempfile.TemporaryFile() as file:  # a map of it keeps it until the result is dropped
        file.truncate(4 * math.prod(shape))

        def mapped() -> Values:
            return np.memmap(file, np.float32, "r+", shape=shape)

        for core, (values, own, seen) in sample.pixels.workers.each(map_tile, cores, memory=memory):
            mapped()[core] = values  # mapped anew, or its pages would add up in memory
            counts, known = counts + own, known + int(np.count_nonzero(~np.isnan(values)))
            observed += seen
        tally = Histogram(np.flatnonzero(counts) / _BINS_A_UNIT, counts[counts > 0])
        return mapped(), tally, known / observed
