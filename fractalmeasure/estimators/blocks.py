"""The same count in separate blocks of an image. Their scatter gives the slope's standard error."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from fractalmeasure.core.aliases import Floats, Window
from fractalmeasure.core.curve import ScalingCurve
from fractalmeasure.core.errors import ImageError
from fractalmeasure.estimators.framing import Framing, blocks_of

# The curve of each block, and how much of the object it holds.
Blocks: TypeAlias = list[tuple[ScalingCurve, float]]
# Gives those two for one block, taken as a field, at about these sizes.
BlockCounter: TypeAlias = Callable[[Window, Floats], tuple[ScalingCurve, float]]

# Along each axis, by the number of axes. Neighbours in a finer grid would be too much alike.
_MOST_PARTS = {1: 8, 2: 4, 3: 3}
# A block is at least so many of the largest size wide, where two such blocks fit.
_SIZES_ACROSS = 3
_SIZES = 5


def count_blocks(
    framing: Framing, box: Window, sides: Floats, sizes: tuple[float, float], count: BlockCounter
) -> Blocks:
    """Count each block that holds anything. Small blocks get the sizes that fit in them twice.

    A whole object's middle differs from its rim, so its `box` is only halved along each axis.
    """
    smallest, largest = sizes
    window, most = (
        (framing.window, _MOST_PARTS[len(box)]) if framing.extent == "field" else (box, 2)
    )
    lengths = np.array([span.stop - span.start for span in window]) * sides
    parts = (lengths // (_SIZES_ACROSS * largest)).clip(2, most)
    parts[2 * lengths < min(lengths.max(), 2 * _SIZES_ACROSS * largest)] = 1  # a strip stays whole
    largest = min(largest, float((lengths / parts).min()) / 2)
    found = []
    if largest >= 1.5 * smallest:
        for block in blocks_of(window, parts.astype(int).tolist()):
            with suppress(ImageError):
                found.append(count(block, np.geomspace(smallest, largest, _SIZES)))
    return found
