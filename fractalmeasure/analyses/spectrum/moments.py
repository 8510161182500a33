"""The moments of a mass in windows of growing size, from which the multifractal spectrum follows.

One fixed grid is unstable at negative q: a box that clips a sliver of the object has a tiny mass,
and its negative powers swamp the sum. Here a window is only ever centred on the mass.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fractalmeasure.aliases import Floats, Mask
from fractalmeasure.compile_budget import is_worth_compiling
from fractalmeasure.estimators.box.packed import PackedMask
from fractalmeasure.estimators.geometry import Sizes, bounding_box, checked_sizes
from fractalmeasure.estimators.windows import window_ladder, window_sum, window_sums
from fractalmeasure.machine import require_memory
from fractalmeasure.results.curve import ScalingCurve, ScalingLaw

# A size; each window's mass; and how many boxes of a cover each stands for.
_Windows: TypeAlias = tuple[int, NDArray[Any], Floats | float]

# Keeping a float's exponent and 8 bits pools masses within 0.4%, so that every q shares one pass.
_DROPPED_BITS = 44
_SMALLEST_GAP = 4
_BORDER_BLOCKS = 8
_SECONDS_SAVED_A_PIXEL = 2e-7


@dataclass(frozen=True, kw_only=True, eq=False)
class Moments:
    """Three tables, with a row for each q and a column for each size.

    Against the logarithm of size, `entropy` falls with slope D(q), `rarity` with slope α and
    `diversity` with slope f. These are the direct sums of Chhabra and Jensen.
    """

    sizes: Floats
    entropy: Floats
    rarity: Floats
    diversity: Floats
    extent: float
    is_graded: bool
    family: str

    def curve(self, logarithms: Floats, q: float) -> ScalingCurve:
        """Return the row of a table for order q as a curve to fit."""
        # The lightest places beside a gap are slow to stand out from their heavier neighbours.
        is_slow = self.family == "tent moments" and self.is_graded and q < -1
        law = ScalingLaw(
            quantity="effective number of boxes",
            size_name="box side",
            offset=0,
            gain=-1,
            lowest=0,
            highest=np.inf,
            family="light tent moments" if is_slow else self.family,
        )
        values = np.exp(logarithms)
        return ScalingCurve(sizes=self.sizes, values=values, extent=self.extent, law=law)


def sum_moments(
    mass: NDArray[Any],
    q: Floats,
    sizes: Sizes = None,
    grid: str = "all",
    region: Mask | None = None,
) -> Moments:
    """Sum the q-th powers of the mass in boxes. `mass` is a mask, or floats from 0 to 1."""
    support = mass if mass.dtype == bool else mass > 0
    extent = PackedMask.of(support).diameter(np.ones(mass.ndim))
    if grid != "image":
        box = bounding_box(support if region is None or grid == "object" else region)
        mass, support = mass[box], support[box]
        region = None if region is None else region[box]
    require_memory(80 * mass.size, "the spectrum", "use --crop")
    wraps = _fills_its_box(support) and (region is None or bool(region.all()))
    if wraps:
        extent = float(min(mass.shape))

    windows: Callable[[NDArray[Any], Floats], Iterator[_Windows]]
    if grid != "all":
        family, windows = "one-grid moments", _grid_boxes
        chosen: Floats = np.exp2(np.arange(int(np.log2(max(max(mass.shape) / 4, 1))) + 1.0))
    elif wraps and window_sum(support, _SMALLEST_GAP).all():
        family, windows, chosen = "box moments", _every_box, window_ladder(extent / 4)
    else:
        family, chosen = "tent moments", window_ladder(extent / 8)
        windows = partial(_tents, wraps=wraps, region=None if wraps else region)
    if sizes is not None:
        chosen = checked_sizes(sizes, extent)
        chosen = chosen[(chosen <= extent) | (chosen == chosen[0])]

    sums = {size: _sum_powers(q, masses, boxes) for size, masses, boxes in windows(mass, chosen)}
    entropy, rarity, diversity = np.stack([sums[size] for size in sorted(sums)], axis=-1)
    return Moments(
        sizes=chosen.astype(float),
        entropy=entropy,
        rarity=rarity,
        diversity=diversity,
        extent=extent,
        is_graded=mass.dtype != bool,
        family=family,
    )


def faint_share(mass: Floats, q: Floats, faint: float) -> Floats:
    """Return how much of each q's sum comes from small boxes whose pixels average below `faint`."""
    masses, pixels = (window_sum(array, _SMALLEST_GAP) for array in (mass, mass > 0))
    masses, pixels = masses[pixels > 0], pixels[pixels > 0]
    if not masses.size:
        return np.zeros(len(q))
    # A box with few pixels at the object's edge is not faint, so each counts by its mean.
    levels, boxes = _pool(masses / pixels, 1.0)
    terms = np.log(boxes) + q[:, None] * np.log(levels)
    terms = np.exp(terms - terms.max(axis=1, keepdims=True))
    return terms[:, levels < faint].sum(axis=1) / terms.sum(axis=1)


def _fills_its_box(support: Mask) -> bool:
    """Tell a texture, which is cut off by its frame, from an object that ends by itself."""
    if min(support.shape) < 2 * _BORDER_BLOCKS:
        return False
    edges = [np.arange(_BORDER_BLOCKS + 1) * length // _BORDER_BLOCKS for length in support.shape]
    return all(
        support[
            tuple(slice(*edge[at : at + 2]) for edge, at in zip(edges, block, strict=True))
        ].any()
        for block in np.ndindex((_BORDER_BLOCKS,) * support.ndim)
        if {0, _BORDER_BLOCKS - 1} & {*block}
    )


def _suits_kernels(mass: NDArray[Any]) -> bool:
    is_flat_mask = mass.dtype == bool and mass.ndim == 2
    return is_flat_mask and is_worth_compiling(_SECONDS_SAVED_A_PIXEL * mass.size)


def _every_box(mass: NDArray[Any], sizes: Floats) -> Iterator[_Windows]:
    """A mass without gaps has no slivers, so a box may take every position."""
    wrapped = np.pad(mass, (0, int(sizes[-1]) - 1), mode="wrap")
    if _suits_kernels(mass):
        from fractalmeasure.analyses.spectrum.moments_kernel import tally_boxes
        from fractalmeasure.estimators.summed_kernel import count_table

        table = count_table(wrapped)
        for size in map(int, sizes):
            boxes = tally_boxes(table, len(mass), mass.shape[1], size)
            yield size, np.flatnonzero(boxes), boxes[boxes > 0] / size**2
        return
    for size, sums in window_sums(wrapped, sizes):
        yield size, sums[tuple(map(slice, mass.shape))], 1 / size**mass.ndim


def _tents(
    mass: NDArray[Any], sizes: Floats, *, wraps: bool, region: Mask | None
) -> Iterator[_Windows]:
    """Centre a tent on each pixel with mass, which stands for its own share of the tent's.

    The part of a tent that lies outside the region is taken to be like the part inside.
    """
    margin = int(sizes[-1]) - 1
    require_memory(
        48 * math.prod(side + 2 * margin for side in mass.shape), "the spectrum", "lower --max-size"
    )
    if region is None and _suits_kernels(mass):
        yield from _pooled_tents(mass, sizes, wraps=wraps)
        return
    support = mass > 0

    def at_centres(array: NDArray[Any]) -> Iterator[tuple[int, Floats]]:
        padded = np.pad(array, margin, mode="wrap") if wraps else np.pad(array, margin)
        for size, sums in window_sums(padded, sizes, passes=2):
            start = margin - size + 1
            inside = tuple(slice(start, start + length) for length in mass.shape)
            yield size, sums[inside][support] / float(size**mass.ndim)

    own = mass[support]
    valid = None if region is None else at_centres(region)
    for size, masses in at_centres(mass):
        if valid:
            masses /= next(valid)[1] / size**mass.ndim
        yield size, masses, own / masses


def _pooled_tents(mask: Mask, sizes: Floats, *, wraps: bool) -> Iterator[_Windows]:
    """Yield what `_tents` does for an image's mask, with masses already pooled in their classes."""
    from fractalmeasure.analyses.spectrum.moments_kernel import list_pixels, pool_tents

    margin = int(sizes[-1])
    padded = np.pad(mask, margin, mode="wrap") if wraps else np.pad(mask, margin)
    pixels = np.ascontiguousarray(padded).view(np.uint8)
    row_starts = np.empty(len(mask) + 1, np.int64)
    columns = np.empty(np.count_nonzero(mask) + 1, np.uint32)
    list_pixels(np.ascontiguousarray(mask), row_starts, columns)
    for size in map(int, sizes):
        pools = pool_tents(pixels, margin, row_starts, columns, size, _DROPPED_BITS)
        tents, boxes = pools[pools[:, 0] > 0].T
        yield size, tents / boxes, boxes


def _grid_boxes(mass: NDArray[Any], sizes: Floats) -> Iterator[_Windows]:
    for size in map(int, sizes):
        sums = mass
        for axis, length in enumerate(mass.shape):
            sums = np.add.reduceat(sums, np.arange(0, length, size), axis=axis, dtype=float)
        yield size, sums, 1.0


def _pool(masses: NDArray[Any], boxes: Floats | float) -> tuple[Floats, Floats]:
    """Return the mean mass and the number of boxes in each narrow class of mass above 0."""
    masses = np.ascontiguousarray(masses, dtype=float).ravel()
    classes = masses.view(np.int64) >> _DROPPED_BITS
    classes -= classes.min()
    counts: NDArray[Any]
    totals: NDArray[Any]
    if isinstance(boxes, float):
        counts, totals = np.bincount(classes) * boxes, np.bincount(classes, masses) * boxes
    else:
        counts, totals = np.bincount(classes, boxes), np.bincount(classes, boxes * masses)
    used = totals > 0
    return totals[used] / counts[used], counts[used].astype(float)


def _sum_powers(q: Floats, masses: NDArray[Any], boxes: Floats | float) -> Floats:
    masses, boxes = _pool(masses, boxes)
    log_shares = np.log(masses) - np.log(masses @ boxes)
    terms = np.log(boxes) + q[:, None] * log_shares
    largest = terms.max(axis=1)
    terms = np.exp(terms - largest[:, None])
    log_sums = largest + np.log(terms.sum(axis=1))
    rarity = -(terms @ log_shares) / terms.sum(axis=1)
    entropy = np.divide(log_sums, 1 - q, out=rarity.copy(), where=np.abs(q - 1) > 1e-7)
    return np.array([entropy, rarity, q * rarity + log_sums])
