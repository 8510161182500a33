"""Box counting."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fractalmeasure.aliases import Integers, Mask
from fractalmeasure.errors import OptionError
from fractalmeasure.estimators.box.packed import PackedMask, PackedObject, solidity_of
from fractalmeasure.estimators.evidence import covariates_of
from fractalmeasure.estimators.geometry import (
    Sizes,
    Spacing,
    as_mask,
    bounding_box,
    checked_sizes,
    pixel_sides,
    size_ladder,
)
from fractalmeasure.estimators.methods import GRIDS
from fractalmeasure.results.curve import ScalingCurve, ScalingLaw

# From this extent on, the box that tests for solidity is far wider than those of the covariates.
_WIDE_EXTENT = 1024


def count_boxes(
    mask: ArrayLike, sizes: Sizes = None, *, grid: str = "all", spacing: Spacing = None
) -> ScalingCurve:
    """Count the boxes of each size that the object touches.

    The mean over every position of the grid is the area of the object dilated by the box, over the
    box's own area, so the slope is Minkowski and Bouligand's dimension.

    A solid shape tends to dimension 2; measure its outline to learn how rough it is.

    Parameters
    ----------
    mask
        True on the object; one, two or three axes.
    sizes
        Box sides in pixels. By default, four an octave up to a quarter of the object's diameter.
    grid
        "all" averages over every position of the grid, exactly. "image" lays one grid from the
        image's corner, and "object" one from the corner of the object's bounding box.
    spacing
        The pixel's side along each axis, where they differ. Boxes are then as nearly cubic as
        whole pixels allow, and the curve gives their true mean side.

    References
    ----------
    - Falconer, Fractal Geometry: Mathematical Foundations and Applications, 3rd edition (Wiley,
      2014), chapter 2.

    Examples
    --------
    >>> count_boxes(np.ones((8, 8), bool), [1, 2, 4], grid="image").values.tolist()
    [64.0, 16.0, 4.0]
    """
    if grid not in GRIDS:
        raise OptionError(f"grid must be one of {', '.join(GRIDS)}, not {grid!r}")
    mask = as_mask(mask)
    one_grid = None if grid == "all" else partial(_count_on_one_grid, mask, grid=grid)
    return box_curve(PackedMask.of(mask), sizes, spacing=spacing, one_grid=one_grid)


def box_curve(
    packed: PackedObject,
    sizes: Sizes = None,
    *,
    spacing: Spacing = None,
    one_grid: Callable[[Integers], list[int]] | None = None,
) -> ScalingCurve:
    """Count an object's boxes at every position of the grid, unless `one_grid` counts them."""
    axes = len(packed.frame)
    sides = pixel_sides(spacing, axes)
    grain = float(sides.max())
    extent = packed.diameter(sides)
    wanted = (
        grain * size_ladder(extent / 4 / grain) if sizes is None else checked_sizes(sizes, extent)
    )
    boxes = np.maximum(np.rint(wanted[:, None] / sides), 1).astype(np.int64)
    boxes = boxes[np.diff(boxes.sum(axis=1), prepend=0) > 0]

    if one_grid:
        counts = np.array(one_grid(boxes), dtype=float)
    else:
        counts = packed.dilated_areas(boxes) / boxes.prod(axis=1)
    # Looking for lone pixels takes time, and a count that halves by 2 px shows that few are.
    is_sparse = axes == 2 and not (counts[boxes[:, 0] == 2] < packed.area / 2).any()
    covariates = covariates_of(packed, sides)
    # A box fits inside the object no more often than a smaller one does.
    is_small = extent < _WIDE_EXTENT * grain
    may_be_solid = is_small or solidity_of(covariates.interior[-1]) > 0
    return ScalingCurve(
        sizes=np.round((boxes * sides).prod(axis=1) ** (1 / axes), 3),
        values=counts,
        extent=extent,
        grain=grain,
        object_pixels=packed.area,
        lone_share=packed.lone_share() if is_sparse else 0.0,
        solidity=packed.solidity(extent, sides) if may_be_solid else 0.0,
        covariates=covariates,
        law=box_law(axes, every_position=not one_grid),
    )


def box_law(axes: int, every_position: bool) -> ScalingLaw:
    """Return the law of box counts, averaged over the grid's positions or made on one grid."""
    return ScalingLaw(
        quantity="boxes touched",
        size_name="box side",
        offset=0,
        gain=-1,
        lowest=0,
        highest=axes,
        family="cover" if every_position else "one-grid cover",
    )


def _count_on_one_grid(mask: Mask, boxes: Integers, grid: str) -> list[int]:
    if grid == "object":
        mask = mask[bounding_box(mask)]
    rows = np.packbits(mask, axis=-1)
    counts = []
    for box in boxes:
        merged = rows
        for axis, side in enumerate(box[:-1]):
            merged = np.bitwise_or.reduceat(merged, range(0, merged.shape[axis], side), axis=axis)
        pixels = np.unpackbits(merged, axis=-1, count=mask.shape[-1])
        touched = np.maximum.reduceat(pixels, range(0, mask.shape[-1], box[-1]), axis=-1)
        counts.append(int(np.count_nonzero(touched)))
    return counts
