"""A box glided over one object: FracLac's lacunarity, and the count of the boxes that touch it.

Most objects are small, and numpy would spend longer on its calls than on their pixels.
"""

import operator
from functools import lru_cache

import numpy as np

from fractalmeasure.core.aliases import Floats, Integers, Mask
from fractalmeasure.core.compiling import kernel

# Boxes grow in equal steps to this share of the bounding box's longest side.
_LARGEST_SHARE, _STEPS = 0.45, np.arange(1, 17) / 16
# A large box is moved by several pixels at a time, but takes at least this many places in a side.
_PLACES = 32


def mean_lacunarity(mask: Mask, sides: Floats) -> float:
    """Return (σ/μ)² of the pixels in the boxes that touch the object, averaged over sizes.

    The mask is cut to the object's bounding box.

    Examples
    --------
    >>> mean_lacunarity(np.ones((1, 1), bool), np.ones(2))
    0.0
    """
    lengths = tuple(sides.tolist())
    boxes = _boxes_to(max(map(operator.mul, lengths, mask.shape)), lengths)
    touching, masses, squares = _box_sums(_as_volume(mask), boxes, _PLACES)
    return max(float((touching / masses) @ (squares / masses)) / len(boxes) - 1, 0.0)


def mean_box_counts(mask: Mask, sizes: Floats) -> Floats:
    """Return what `count_boxes` counts for a whole object on square pixels, and nothing else."""
    boxes = _solid(np.outer(sizes, np.ones(mask.ndim)))
    return _box_sums(_as_volume(mask), boxes, int(sizes[-1]))[0] / sizes**mask.ndim


@lru_cache(maxsize=256)
def _boxes_to(longest: float, sides: tuple[float, ...]) -> Integers:
    return _solid(np.rint(_LARGEST_SHARE * longest * _STEPS[:, None] / sides))


def _solid(boxes: Floats) -> Integers:
    """Return boxes with three sides, each of a pixel or more."""
    solids = np.ones((len(boxes), 3), np.int64)
    solids[:, -boxes.shape[1] :] = np.maximum(boxes, 1)
    return solids


def _as_volume(mask: Mask) -> Mask:
    return np.ascontiguousarray(mask).reshape(-1, *mask.shape[-2:])


@kernel
def _box_sums(mask: Mask, boxes: Integers, places: int) -> Floats:
    """Return for each box the places where it touches, and the sums of its mass and its square."""
    depth, height, width = mask.shape
    summed = np.zeros((depth, height + 1, width + 1), np.uint32)
    for z in range(depth):
        for y in range(height):
            run = 0
            for x in range(width):
                run += mask[z, y, x]
                summed[z, y + 1, x + 1] = summed[z, y, x + 1] + run

    sums = np.zeros((3, len(boxes)))
    for at in range(len(boxes)):
        deep, high, wide = boxes[at, 0], boxes[at, 1], boxes[at, 2]
        if at and (boxes[at] == boxes[at - 1]).all():  # as on any small object
            sums[:, at] = sums[:, at - 1]
            continue
        slab, first, last = np.zeros((height + 1, width + 1), np.uint32), 0, 0
        touching, masses, squares = 0.0, 0.0, 0.0
        for z in _starts(depth, deep, places):
            for entering in range(last, min(z + deep, depth)):
                slab += summed[entering]
            for leaving in range(first, z):
                slab -= summed[leaving]
            first, last = max(z, 0), min(z + deep, depth)
            for y in _starts(height, high, places):
                top, bottom = slab[max(y, 0)], slab[min(y + high, height)]
                for x in _starts(width, wide, places):
                    left, right = np.uint64(max(x, 0)), np.uint64(min(x + wide, width))
                    mass = float(bottom[right] - top[right]) - float(bottom[left] - top[left])
                    touching += mass > 0
                    masses += mass
                    squares += mass * mass
        sums[0, at], sums[1, at], sums[2, at] = touching, masses, squares
    return sums


@kernel(inline="always")
def _starts(length: int, side: int, places: int) -> range:
    """Return where a box starts along an axis, evenly about the middle."""
    stride = max(side // places, 1)
    return range(1 - side + (length + side - 2) % stride // 2, length, stride)
