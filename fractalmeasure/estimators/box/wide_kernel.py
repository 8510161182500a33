"""Exact counts of boxes that are at least 32 px wide, from the gaps at the ends of cells.

Divide the rows into cells of c pixels, where the box is from c to 2c wide. A box that starts in a
cell covers the end of that cell and the start of the next two. It misses the object only if it
lies in the gaps there, so two gaps settle c places at once. The box's other sides take minima of
the gaps. Each octave of widths has half the cells of the last, and so takes half the time.
"""

# An intrinsic is called without its first parameter.
# mypy: disable-error-code="call-arg"

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fractalmeasure.aliases import Integers
from fractalmeasure.compiling import kernel
from fractalmeasure.estimators.box import lanes
from fractalmeasure.estimators.box.packed_kernel import Words, zeros_above, zeros_below

# A column for each cell along the rows, with a value for each row of each plane. The `heads` are
# the empty pixels at the start of a cell, and the `tails` those at its end.
Gaps: TypeAlias = NDArray[np.unsignedinteger[Any]]

_FIRST_CELL = 32
_CACHE_LINE = 64


def count_wide(volume: Words, boxes: Integers) -> Integers:
    """Return the places at which each growing box, at least 32 px wide, meets the object."""
    planes, rows, width = volume.shape
    cell, cells = _FIRST_CELL, 2 * width
    # Columns that are an even number of cache lines long would evict each other.
    length = _CACHE_LINE * (planes * rows // _CACHE_LINE + 2 | 1)
    heads, tails = np.empty((2, cells + 1, length), np.uint8)
    _measure_gaps(volume.reshape(-1, width).view(np.uint32), heads, tails)
    areas = np.zeros(len(boxes), np.int64)
    while cell <= boxes[-1, 2]:
        heads[cells] = tails[cells] = cell  # stands for every cell outside the rows
        if (octave := boxes[:, 2] // cell == 1).any():
            depth, height, _ = boxes[octave][-1].tolist()
            # A step reads at most half a box past the end, and a vector.
            room = (planes + depth + depth // 2) * (rows + height) + height + 3 * lanes.BYTES
            work = np.empty((2, room), heads.dtype)
            areas[octave] = _count(heads, tails, cell, planes, rows, boxes[octave], *work)
        kind = np.min_scalar_type(2 * cell)
        heads, tails = heads.astype(kind, copy=False), tails.astype(kind, copy=False)
        _join_cells(heads, tails, cell)
        cell, cells = 2 * cell, -(-cells // 2)
        heads, tails = heads[: cells + 1], tails[: cells + 1]
    return areas


@kernel
def _measure_gaps(cells: NDArray[np.uint32], heads: Gaps, tails: Gaps) -> None:
    rows, width = cells.shape
    # A bit beside the cell's own stops the count at the cell's width.
    above, below = np.uint64(1 << _FIRST_CELL), np.uint64(1 << _FIRST_CELL - 1)
    for first in range(0, rows, lanes.BYTES):
        for cell in range(np.uint64(width)):
            for row in range(np.uint64(first), np.uint64(min(first + lanes.BYTES, rows))):
                pixels = np.uint64(cells[row, cell])
                heads[cell, row] = zeros_below(pixels | above)
                tails[cell, row] = zeros_above(pixels << np.uint64(_FIRST_CELL) | below)


@kernel
def _join_cells(heads: Gaps, tails: Gaps, cell: int) -> None:
    """Replace the first half of the columns by those of cells twice as wide."""
    length, whole = heads.shape[1], lanes.repeated(heads, cell)
    for joined in range(len(heads) // 2):
        for row in range(0, length, lanes.count(heads)):
            left, right = 2 * joined * length + row, (2 * joined + 1) * length + row
            lanes.store(heads, joined * length + row, _joined(heads, left, right, whole))
            lanes.store(tails, joined * length + row, _joined(tails, right, left, whole))


@kernel(forceinline=True)
def _joined(gaps: Gaps, near: int, far: int, whole: Any) -> Any:
    """A gap that fills its cell goes on into the next."""
    gap = lanes.load(gaps, near)
    return lanes.capped_plus(gap, lanes.where_equal(gap, whole, lanes.load(gaps, far)))


@kernel
def _count(
    heads: Gaps,
    tails: Gaps,
    cell: int,
    planes: int,
    rows: int,
    boxes: Integers,
    behind: Gaps,
    ahead: Gaps,
) -> Integers:
    """`behind` and `ahead` are buffers for the gaps on either side of the end of a cell."""
    areas, outside = np.zeros(len(boxes), np.int64), len(heads) - 1
    depth, height = boxes[-1, 0], boxes[-1, 1]
    # As on the canvas of bits, there is room before each row and before the first plane.
    line, column = rows + height - 1, heads.shape[1]
    start, end = (depth - 1) * line + height - 1, (planes + depth - 1) * line
    step, whole = lanes.count(heads), lanes.repeated(heads, cell)
    both = lanes.capped_plus(whole, whole)
    for at in range(end, len(behind) - step, step):
        lanes.store(behind, at, whole)
        lanes.store(ahead, at, both)
    for first in range(-2, outside):
        own = (first if first >= 0 else outside) * column
        second = (first + 1 if first >= -1 else outside) * column
        third = min(first + 2, outside) * column
        for at in range(0, start, step):
            lanes.store(behind, at, whole)
            lanes.store(ahead, at, both)
        for plane in range(planes):
            read, written = plane * rows, start + plane * line
            for row in range(0, rows, step):
                at = read + row
                lanes.store(behind, written + row, lanes.load(tails, own + at))
                lanes.store(ahead, written + row, _joined(heads, second + at, third + at, whole))
            for row in range(rows, max(line, rows + 1), step):
                lanes.store(behind, written + row, whole)
                lanes.store(ahead, written + row, both)

        deep = high = 1
        for rank in range(len(boxes)):
            while 2 * deep < boxes[rank, 0] or 2 * high < boxes[rank, 1]:
                deeper, higher = min(boxes[rank, 0] - deep, deep), min(boxes[rank, 1] - high, high)
                deep, high = deep + deeper, high + higher
                reached = start - (deep - 1) * line - (high - 1)
                if deeper:
                    corners = (0, higher, deeper * line, deeper * line + higher)
                    _narrow(behind, ahead, reached, end, corners)
                else:
                    _narrow(behind, ahead, reached, end, (0, higher))
            deeper, higher = boxes[rank, 0] - deep, boxes[rank, 1] - high
            reached = start - (boxes[rank, 0] - 1) * line - (boxes[rank, 1] - 1)
            if deeper:
                corners = (0, higher, deeper * line, deeper * line + higher)
                areas[rank] += _met(behind, ahead, reached, end, corners, cell, boxes[rank, 2])
            else:
                areas[rank] += _met(behind, ahead, reached, end, (0, higher), cell, boxes[rank, 2])
    return areas


@kernel
def _narrow(behind: Gaps, ahead: Gaps, start: int, end: int, corners: Any) -> None:
    for at in range(start, end, lanes.count(ahead)):
        lanes.store(behind, at, _least(behind, at, corners))
        lanes.store(ahead, at, _least(ahead, at, corners))


@kernel(forceinline=True)
def _least(gaps: Gaps, at: int, corners: Any) -> Any:
    least = lanes.load(gaps, at)
    for corner in corners[1:]:
        least = lanes.least(least, lanes.load(gaps, at + corner))
    return least


@kernel
def _met(
    behind: Gaps, ahead: Gaps, start: int, end: int, corners: Any, cell: int, width: int
) -> int:
    """Add up the places in the cells at which a box does not lie in the gaps."""
    step, reach, places = lanes.count(ahead), lanes.repeated(ahead, width - 1), 0
    # So many can be added up in a lane before it overflows.
    run = step * (np.iinfo(behind.dtype).max // cell)
    for first in range(start, end, run):
        missed = lanes.repeated(behind, 0)
        for at in range(first, min(first + run, end), step):
            too_far = lanes.capped_minus(reach, _least(ahead, at, corners))
            missed = lanes.plus(missed, lanes.capped_minus(_least(behind, at, corners), too_far))
        places -= lanes.total(missed)
    return places + cell * step * -((start - end) // step)
