"""Differential box counting, after Sarkar and Chaudhuri."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fractalmeasure.core.aliases import Mask
from fractalmeasure.core.curve import ScalingCurve, ScalingLaw
from fractalmeasure.core.errors import ImageError
from fractalmeasure.estimators.geometry import Sizes, sizes_and_limit
from fractalmeasure.estimators.surface.heights import TOO_SMALL, Heights
from fractalmeasure.estimators.windows import window_ladder


def count_differential_boxes(
    heights: ArrayLike, sizes: Sizes = None, *, region: Mask | None = None
) -> ScalingCurve:
    """Count the boxes between the lowest and the highest grey level in each cell of a grid.

    The levels are stretched so that the surface just fills a cube on the image's shorter side.
    Cells that the frame or the region cuts are given the mean count of the whole ones. The
    method is biased low for rough surfaces, because a few pixels miss a cell's true extremes.

    Parameters
    ----------
    heights
        Grey levels, with two axes. NaN is no data.
    sizes
        Box sides in pixels. By default, four an octave from 2 to a quarter of the shorter side.
    region
        The pixels that have data.

    References
    ----------
    - Sarkar and Chaudhuri, "An efficient differential box-counting approach to compute
      fractal dimension of image", IEEE Transactions on Systems, Man, and Cybernetics 24, 115
      (1994). :doi:`10.1109/21.259692`

    Examples
    --------
    >>> ramp = np.add.outer(np.zeros(8), np.arange(8))
    >>> count_differential_boxes(ramp, [2, 4]).values.tolist()
    [16.0, 4.0]
    """
    levels = Heights.of(heights, region).trimmed()
    surface, region = levels.levels, levels.known
    if surface.ndim != 2:
        raise ImageError(f"differential box counting needs two axes, not {surface.ndim}")
    side = min(surface.shape)
    chosen, fit_limit = sizes_and_limit(sizes, side / 4, side, lambda top: window_ladder(top)[1:])
    area = surface.size if region is None else np.count_nonzero(region)

    floors = _floors(levels, side)
    tops, bottoms = _Cells(floors, np.maximum), _Cells(floors, np.minimum)
    whole = None if region is None else _Cells(region, np.logical_and)

    counts = {}
    for size in map(int, chosen[chosen <= side]):
        columns = tops.of_size(size) // size - bottoms.of_size(size) // size
        if whole is not None:
            columns = columns[whole.of_size(size)]
        if columns.size:
            counts[size] = (int(columns.sum()) + columns.size) / columns.size * area / size**2
    if not counts:
        raise ImageError(TOO_SMALL)
    return ScalingCurve(
        sizes=np.array(list(counts), dtype=float),
        values=np.array(list(counts.values())),
        extent=float(side),
        fit_limit=fit_limit,
        law=ScalingLaw(
            quantity="boxes spanned",
            size_name="box side",
            offset=0,
            gain=-1,
            lowest=2,
            highest=3,
            family="differential boxes",
        ),
    )


def _floors(heights: Heights, side: int) -> NDArray[Any]:
    """Return the heights as whole numbers from 0 to `side` − 1."""
    floors = np.empty(heights.levels.shape, np.min_scalar_type(side))
    for rows in heights.row_groups():
        stretched = heights.stretched(rows)
        stretched *= side
        # The nudge keeps a level that lies on a box's floor in that box at any contrast.
        stretched += 1e-7
        floors[rows] = stretched
    return np.minimum(floors, side - 1, out=floors)


class _Cells:
    """One value for each whole cell of a grid, merged from the coarsest grid that divides it."""

    def __init__(self, pixels: NDArray[Any], combine: np.ufunc) -> None:
        self._grids, self._combine = {1: pixels}, combine

    def of_size(self, size: int) -> NDArray[Any]:
        finer = max(known for known in self._grids if size % known == 0)
        cells, factor = self._grids[finer], size // finer
        rows, columns = (length // factor for length in cells.shape)
        strips = self._combine.reduce(cells[: rows * factor].reshape(rows, factor, -1), axis=1)
        cells = strips[:, : columns * factor : factor].copy()
        for first in range(1, factor):
            self._combine(cells, strips[:, first : columns * factor : factor].copy(), out=cells)
        self._grids[size] = cells
        return cells
