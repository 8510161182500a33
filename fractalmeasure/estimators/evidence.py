"""What a mask shows beside its scaling curve: how thick it is, and how its mass is spread."""

import numpy as np

from fractalmeasure.core.aliases import Floats, Integers
from fractalmeasure.core.curve import MASS_SIZES, Covariates
from fractalmeasure.estimators.box.packed import PackedObject

_PROBE_SIDES = np.array([2, 4, 8, 16])
# A margin takes this share of the bounding box's side.
_MARGIN = 1 / 32
_ORDERS = np.array([1 / 4, 2, 4])
# The mass is first summed in at most so many cells along an axis, by the number of axes.
_CELLS = {1: 256, 2: 128, 3: 48}


def covariates_of(packed: PackedObject, sides: Floats, extent: float) -> Covariates:
    """Measure an object of this diameter, whose pixels have these sides."""
    boxes = np.maximum(np.rint(_PROBE_SIDES[:, None] * sides.max() / sides), 1).astype(np.int64)
    interior = packed.eroded_areas(boxes) / packed.area
    return Covariates(
        interior=tuple(interior.tolist()),
        margins=_margins(packed),
        moments=_moments(packed, sides, extent),
    )


def _margins(packed: PackedObject) -> tuple[float, ...]:
    """Use the bounding box and not the frame, so that padding an image changes nothing."""
    box, densities = packed.box, []
    for axis, span in enumerate(box):
        length = span.stop - span.start
        depth = max(round(_MARGIN * length), 1)
        for start in (span.start, span.stop - depth):
            margin = (*box[:axis], slice(start, start + depth), *box[axis + 1 :])
            densities.append(packed.area_within(margin) / depth * length / packed.area)
    return tuple(sorted(densities))


def _moments(packed: PackedObject, sides: Floats, extent: float) -> tuple[tuple[float, ...], ...]:
    """For each size: Rényi's entropy of three orders, and how far the mass lies one way."""
    longest = (packed.shape * sides).max() / _CELLS[len(sides)]
    cells = np.ceil(longest / sides).astype(np.int64) // 2 * 2 + 1
    masses = packed.cell_areas(list(map(_cuts, packed.box, cells.tolist()))) / packed.area
    widths = np.maximum(np.outer(extent * np.array(MASS_SIZES), 1 / (sides * cells)), 1)
    return tuple(_moments_in_box(masses, box) for box in widths.tolist())


def _moments_in_box(masses: Floats, widths: list[float]) -> tuple[float, ...]:
    """Return the row of `_moments` for a gliding box that is so many cells wide.

    There is no matrix product here: its threads take ten times as long on a busy computer.
    """
    shares = masses
    for width in widths[::-1]:
        shares = _glided(np.moveaxis(shares, -1, 0), width)
    # The outer two layers are empty, so a step that wraps round a row's end changes nothing.
    flat, steps = shares.ravel(), [stride // shares.itemsize for stride in shares.strides]
    length = len(flat) - 2 * steps[0]
    slopes = [flat[steps[0] + step :][:length] - flat[steps[0] - step :][:length] for step in steps]
    squares = flat * flat
    sums = [np.sqrt(np.sqrt(flat)).sum(), squares.sum(), np.einsum("i,i", squares, squares)]
    entropies = np.log(np.divide(sums, np.prod(widths))) / (1 - _ORDERS)
    tensor = np.outer(widths, widths) * [[np.einsum("i,i", a, b) for b in slopes] for a in slopes]
    return (*entropies.tolist(), float((tensor**2).sum() / tensor.trace() ** 2))


def _glided(masses: Floats, width: float) -> Floats:
    """Return the mass in a box at each place along the first axis, and at two more each side."""
    reach, share = divmod(width / 2 + 0.5, 1)
    side = 2 * int(reach) + 1  # the cells that it touches; it holds a `share` of the end two
    running = np.zeros((len(masses) + 2 * side + 3, *masses.shape[1:]))
    running[side + 2 : -side - 1] = masses
    running.cumsum(axis=0, out=running)
    inner = running[side - 1 : -1] - running[1 : 1 - side]
    return (1 - share) * inner + share * (running[side:] - running[:-side])


def _cuts(span: slice, cell: int) -> Integers:
    """Lay cells of an odd side evenly about the middle, so that a flip changes nothing."""
    length = span.stop - span.start
    count = -(-length // cell)
    count += (count - length) % 2
    return span.start + (length - count * cell) // 2 + cell * np.arange(count + 1)
