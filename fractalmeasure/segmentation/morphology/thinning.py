"""Zhang and Suen's thinning, which looks again only where a neighbour has just gone.

The pixels are those of scikit-image's `skeletonize`. That sweeps the whole image for each layer,
which takes seconds on a thick object.

Zhang and Suen, "A fast parallel algorithm for thinning digital patterns", Communications of the
ACM 27, 236 (1984).
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from fractalmeasure.core.aliases import Mask
from fractalmeasure.core.compiling import kernel

# Bit 0 to bit 7 of a neighbourhood's number.
_NEIGHBOURS = ("NW", "N", "NE", "E", "SE", "S", "SW", "W")
_NEVER, _FIRST, _SECOND, _BOTH = range(4)
# The neighbourhoods that scikit-image removes in other passes than the paper does. They keep
# diagonal lines and 2 × 2 squares from vanishing, and take the steps out of staircases.
_DEPARTURES = {
    _NEVER: "SE S, NW W",
    _FIRST: "NW N, N NE, NE E, NW N E, N NE E, NW N W, N NE W, NW S W, N SW W, N NE SW W",
    _SECOND: "E SE, S SW, SW W, N E SE, E SE S, E S SW, SE S W, S SW W, NE E S SW",
    _BOTH: "N E, E S, S W, N W",
}


def thin(mask: Mask) -> Mask:
    """Return the skeleton of an image's mask."""
    padded = np.zeros([length + 2 for length in mask.shape], np.uint8)
    padded[1:-1, 1:-1] = mask.astype(bool, copy=False)
    flat, width = padded.reshape(-1), padded.shape[1]
    # No rule removes a pixel whose four nearest neighbours are all there.
    inner = flat[: -2 * width] & flat[2 * width :]
    inner &= flat[width - 1 : -width - 1] & flat[width + 1 : 1 - width]
    edge = (flat[width:-width] > inner).nonzero()[0] + width
    _peel(flat, width, edge, _removing_passes())
    return padded[1:-1, 1:-1] != 0


@cache
def _removing_passes() -> NDArray[np.uint8]:
    """Return, for each of the 256 neighbourhoods, the passes that remove the pixel in it."""
    ring = np.arange(256)[:, None] >> np.arange(8) & 1 == 1
    north, east, south, west = ring[:, 1::2].T
    runs = (ring & ~np.roll(ring, 1, axis=1)).sum(axis=1)
    is_simple = (runs == 1) & (ring.sum(axis=1) >= 2) & (ring.sum(axis=1) <= 6)
    passes = _FIRST * (is_simple & ~(east & south & (north | west)))
    passes += _SECOND * (is_simple & ~(north & west & (east | south)))
    for removing, neighbourhoods in _DEPARTURES.items():
        for names in neighbourhoods.split(","):
            passes[sum(1 << _NEIGHBOURS.index(name) for name in names.split())] = removing
    return passes.astype(np.uint8)


@kernel
def _peel(
    pixels: NDArray[np.uint8], width: int, edge: NDArray[np.intp], passes: NDArray[np.uint8]
) -> None:
    """Thin in place. Bit 0 of a pixel is the object, and the next two the passes due to see it."""
    offsets = (-width - 1, -width, 1 - width, 1, width + 1, width, width - 1, -1)
    due, count, current = edge.copy(), len(edge), _FIRST
    pixels[edge] = 1 | _BOTH << 1
    removed = np.empty_like(due)
    while count:
        kept, removals = 0, 0
        for at in due[:count]:
            neighbourhood = 0
            for bit in range(8):
                neighbourhood |= (pixels[at + offsets[bit]] & 1) << bit
            if passes[neighbourhood] & current:
                removed[removals] = at
                removals += 1
                continue
            pixels[at] &= ~(current << 1)
            if pixels[at] > 1:
                due[kept] = at
                kept += 1

        pixels[removed[:removals]] = 0
        if kept + 8 * removals > len(due):
            due = np.concatenate((due[:kept], np.empty(kept + 16 * removals, np.intp)))
        for at in removed[:removals]:
            for offset in offsets:
                if pixels[at + offset] == 1:
                    due[kept] = at + offset
                    kept += 1
                if pixels[at + offset]:
                    pixels[at + offset] = 1 | _BOTH << 1
        if len(removed) < len(due):
            removed = np.empty_like(due)
        count, current = kept, _BOTH - current
