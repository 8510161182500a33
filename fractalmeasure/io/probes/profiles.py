"""Heights along a line, listed with their positions."""

from dataclasses import replace

import numpy as np

from fractalmeasure.core.aliases import Floats
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture, Pixels
from fractalmeasure.io.formats.contents import UnreadableError
from fractalmeasure.io.options import ReadOptions
from fractalmeasure.io.tables.headings import Axes, find_axes, height_column

_FEWEST_HEIGHTS = 32
# A stretch with no point is missing data if it is longer than so many of the usual steps.
_WIDEST_STEP = 4


def profile_in(
    table: Pixels, headings: list[str], axes: Axes | None, options: ReadOptions
) -> Picture | None:
    """Return the profile that a table of one or two columns holds, or is said to."""
    is_said = options.table == "heights"
    if axes and options.columns:
        table = table[:, list(axes.columns)]
    elif table.shape[1] == 2 and height_column(headings) == [0] and not axes:
        table, headings = table[:, ::-1], headings[::-1]
    elif len(table) == 1 and not headings:
        table = table.T
    if table.shape[1] > 2 or not (is_said or options.table is None):
        return None
    table = table.astype(float)
    if not (is_said or is_profile(table)):
        return None
    if table.shape[1] == 1:
        picture = Picture(pixels=table[:, 0], is_heights=True)
    else:
        # Only the positions' unit matters, and the heights often have another.
        first = str(axes.columns[0] + 1) if axes and options.columns else "1"
        along = find_axes(headings, len(headings), (first, first)) if headings else None
        picture = picture_from_profile(table[:, 0], table[:, 1], along.unit if along else None)
    picture = replace(picture, is_table=True)
    note = f"it was read as a profile of heights; {spell('table', 'points')} reads it as points"
    return picture if is_said else picture.with_warning("table-kind", note)


def is_profile(table: Floats) -> bool:
    """Tell one column of heights, or positions and heights, from a mask or a list of points.

    Heights go both up and down. Their positions only advance, and unless they do so evenly, each
    height is near the last.
    """
    if len(table := table[np.isfinite(table).all(axis=1)]) < _FEWEST_HEIGHTS:
        return False
    steps, heights = np.diff(table, axis=0), table[:, -1]
    if len(np.unique(heights)) <= 2 or not steps[:, -1].min() < 0 < steps[:, -1].max():
        return False
    if table.shape[1] == 1:
        return True
    if not ((steps[:, 0] > 0).all() or (steps[:, 0] < 0).all()):
        return False
    return _is_even(table[:, 0]) or bool(steps[:, 1].std() < heights.std())


def picture_from_profile(positions: Floats, heights: Floats, unit: str | None) -> Picture:
    """Put the heights at even steps. Uneven ones are interpolated, but not across a wide gap."""
    order = np.argsort(positions)[: np.count_nonzero(np.isfinite(positions))]
    positions, heights = positions[order], heights[order]
    steps = np.diff(positions)
    if not len(steps) or (not _is_even(positions) and steps.min() == 0):
        raise UnreadableError("a profile needs one height at each of its positions; check them")
    step = float(steps.mean())
    if not _is_even(positions):
        # No finer than the usual step, which would pass straight lines off as smoothness.
        step = max(float(np.median(steps)), step / _WIDEST_STEP)
        even = np.arange(positions[0], positions[-1] + step / 2, step)
        after = np.searchsorted(positions, even).clip(1, len(steps))
        heights = np.interp(even, positions, heights)
        nearest = np.minimum(even - positions[after - 1], positions[after] - even)
        heights[(steps[after - 1] > _WIDEST_STEP * step) & (nearest > step / 2)] = np.nan
    return Picture(pixels=heights, is_heights=True, spacing=(step,), unit=unit)


def _is_even(positions: Floats) -> bool:
    """Instruments round the positions that they write, at times to nearly a whole step."""
    even, step = np.linspace(positions[0], positions[-1], len(positions), retstep=True)
    return bool(np.abs(positions - even).max() < 0.75 * abs(step))
