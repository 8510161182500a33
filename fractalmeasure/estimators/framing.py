"""Whether a mask shows a whole object, or a field cut from something that goes on.

A cut takes no notice of the pattern, so the object fills about as much of it as of the interior.
A whole object's own bounds are nearly empty, or else solid.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fractalmeasure.core.aliases import Floats, Mask, Window
from fractalmeasure.core.errors import ImageError, OptionError
from fractalmeasure.estimators.box.packed import PackedMask
from fractalmeasure.estimators.geometry import as_mask
from fractalmeasure.estimators.methods import EXTENTS
from fractalmeasure.segmentation.morphology.bits import Words, pack
from fractalmeasure.segmentation.morphology.bounds import bounding_box
from fractalmeasure.segmentation.morphology.parts import take_part

# The object's pixels in some place, and the pixels that were observed there.
Cover: TypeAlias = tuple[int, int]

# The likeness of edge and interior at which the correction starts, and is complete.
# `python -m calibration.samples` shows where whole objects and fields lie.
RAMP = (0.12, 0.25)
# An empty margin is taken for unobserved if the sides of the object's bounding box are more like
# the interior than this. One tip on each side gives a third at most.
_CUT_ALL_ROUND = 0.45
# Ground this rare may well miss an edge by chance, so its absence there says little.
_RARE_GROUND = 0.05
# A thinner window holds too few sizes, and is more likely a line of pixels than a field.
_THINNEST_FIELD = 8


@dataclass(frozen=True)
class Framing:
    """The window that was observed, and how far its edge is taken for a cut, from 0 to 1."""

    window: Window
    weight: float

    @classmethod
    def of_field(cls, shape: Sequence[int]) -> "Framing":
        return cls(tuple(slice(0, length) for length in shape), 1.0)

    @property
    def extent(self) -> str:
        return "field" if self.weight >= 0.5 else "object"


@dataclass(frozen=True, eq=False)
class Framed:
    """What a caller gives an estimator, checked and packed. `words` are the whole mask's."""

    mask: Mask
    region: Mask | None
    framing: Framing
    words: Words
    packed: PackedMask

    @classmethod
    def of(cls, mask: ArrayLike, region: ArrayLike | None, extent: str | Framing) -> "Framed":
        mask, known = as_mask(mask), None if region is None else as_mask(region)
        if known is not None:
            if known.shape != mask.shape:
                raise ImageError("the region and the mask must have the same shape")
            mask = mask & known
        words = pack(mask)
        packed = PackedMask.of(mask, words)
        framing = extent if isinstance(extent, Framing) else framing_of(mask, known, extent, packed)
        return cls(mask, known, framing, words, packed)


def framing_of(
    mask: Mask, region: Mask | None, extent: str = "auto", packed: PackedMask | None = None
) -> Framing:
    """Judge a mask that is False outside its region, and that may have been `packed` already."""
    frame = tuple(slice(0, length) for length in mask.shape)
    if extent == "object":
        return Framing(frame, 0.0)
    whole = packed or PackedMask.of(mask)

    def cover_in(window: Window) -> Cover:
        observed = mask[window].size if region is None else np.count_nonzero(region[window])
        pixels = whole.area if window == whole.box else np.count_nonzero(mask[window])
        return int(pixels), int(observed)

    rim = 0, 0
    if region is not None:
        frame, edge = bounding_box(region), take_part(region, "outline")
        rim = int(np.count_nonzero(edge & mask)), int(np.count_nonzero(edge))
    return judge_framing(extent, mask.shape, frame, whole.box, cover_in, rim)


def judge_framing(
    extent: str,
    shape: Sequence[int],
    frame: Window,
    box: Window,
    cover_in: Callable[[Window], Cover],
    rim: Cover,
) -> Framing:
    """Judge from counts alone. `frame` bounds the region, `box` the object, and `rim` is the
    region's edge inside the image."""
    if extent not in EXTENTS:
        raise OptionError(f"extent must be one of {', '.join(EXTENTS)}, not {extent!r}")
    pixels, observed = cover_in(box)
    density = pixels / observed
    sides = {face: [cover_in(third) for third in _thirds(side)] for face, side in _sides(box)}
    may_be_padded = len(box) > 1 and _thinnest(box) >= _THINNEST_FIELD
    # A volume's face is a far larger sample than an image's side, so it must agree more closely.
    power = len(box) - 1
    if may_be_padded and _likeness([*sides.values()], density, 0) ** power > _CUT_ALL_ROUND:
        return Framing(box, 1.0)
    if extent == "field":
        return Framing(frame, 1.0)
    # A line has two end pixels, which tell nothing.
    if len(box) == 1 or _thinnest(frame) < _THINNEST_FIELD:
        return Framing(frame, 0.0)
    reached = [thirds for (axis, at), thirds in sides.items() if at in (0, shape[axis])]
    likeness = _likeness([*reached, *[[rim]] * bool(rim[0])], density, _RARE_GROUND) ** power
    return Framing(frame, float(np.interp(likeness, RAMP, (0, 1))))


def _likeness(edges: list[list[Cover]], density: float, rare: float) -> float:
    """Compare the object's share of each edge with its density, and the ground's likewise.

    Any object touches its own bounds somewhere, so an edge counts by the parts that are touched.
    """
    pixels, lengths = np.reshape([np.sum(parts, axis=0) for parts in edges], (-1, 2)).T
    touched = [np.mean([count > 0 for count, _ in parts]) for parts in edges]
    shares = pixels / np.maximum(lengths, 1)
    alike = _agreement(shares, density) * _agreement(1 - shares + rare, 1 - density + rare)
    return float(lengths @ (alike * touched) / max(lengths.sum(), 1))


def _agreement(shares: Floats, usual: float) -> Floats:
    return np.minimum(shares, usual) / np.maximum(shares, max(usual, 1e-12))


def _sides(box: Window) -> Iterator[tuple[tuple[int, int], Window]]:
    """Yield each outermost layer of a box, after its axis and the place of its outer face."""
    for axis, span in enumerate(box):
        for face, start in ((span.start, span.start), (span.stop, span.stop - 1)):
            yield (axis, face), (*box[:axis], slice(start, start + 1), *box[axis + 1 :])


def _thirds(side: Window) -> list[Window]:
    return blocks_of(side, [3 if span.stop - span.start > 1 else 1 for span in side])


def _thinnest(window: Window) -> int:
    return min(span.stop - span.start for span in window)


def blocks_of(window: Window, parts: Sequence[int]) -> list[Window]:
    """Cut a window in equal parts. Both take a pixel that a cut halves, so flips change nothing."""
    spans = []
    for span, count in zip(window, parts, strict=True):
        cuts = [span.start + (span.stop - span.start) * part / count for part in range(count + 1)]
        spans.append([slice(math.floor(low), math.ceil(high)) for low, high in pairwise(cuts)])
    return list(product(*spans))
