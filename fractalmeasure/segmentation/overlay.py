"""A picture with its mask drawn on it, as pixels that any figure or page can show."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from fractalmeasure.core.aliases import Floats, Mask
from fractalmeasure.core.picture import Picture, Pixels
from fractalmeasure.segmentation.colour.channels import as_displayed
from fractalmeasure.segmentation.morphology.parts import take_part

LEFT_OUT_COLOUR = (0.6, 0.25, 0.9)
SPECK_COLOUR = (0.0, 0.62, 0.85)
_INK_ON_WHITE, _INK_ON_BLACK = (0.835, 0.369, 0.0), (1.0, 0.624, 0.251)
_ORANGE, _CYAN, _BLUE = (1.0, 0.35, 0.0), (0.0, 1.0, 1.0), (0.0, 0.15, 1.0)
# Orange cannot be seen on a picture whose red exceeds its blue by this much.
_WARM = 0.15
# In a drawing, this share of the background is within a few levels of one tone.
_PLAIN_SHARE, _FEW_LEVELS = 0.9, 0.01
_SATURATED = 0.003  # the share of the pixels at each end
_HATCH_PERIOD = 8

# How strongly a block shows when it holds just one pixel of the object.
_FAINTEST = 0.55
_LAND_BEHIND_COAST = 0.12


@dataclass(frozen=True, kw_only=True, eq=False)
class Evidence:
    """What was measured, for plots. `mask` is None for a grey-level surface."""

    picture: Picture
    crop: Any
    mask: Mask | None
    region: Mask | None
    description: str
    # Scale bars, captions and frames that were taken out of the region.
    left_out: Mask | None = None
    # The stray specks that were set aside.
    specks: Mask | None = None
    # Where the picture starts in a large image of which only a crop was read, as x and y.
    corner: tuple[int, int] = (0, 0)
    # Above 1, the picture and the masks are an overview, with a pixel for so many of the image's.
    reduction: int = 1


def overlay(
    evidence: Evidence, longest: int, *, ink: Floats | None = None, is_line: bool = False
) -> tuple[Floats, tuple[int, ...]]:
    """Return RGB from 0 to 1, at most `longest` pixels across, and the shape before shrinking.

    A photograph is shown at full contrast with the mask's edge just outside the object, so that
    both what was taken and what was missed can be seen. A drawing has its object coloured in, and
    so has an outline or a skeleton (`is_line`). `ink` stands in for the shrunken mask.
    """
    image, shape = backdrop(evidence, longest)
    side = block_side(shape, longest)

    def shrunk(mask: Mask) -> Mask:
        return mask_ink(middle_slice(mask), side) > 0

    region = np.ones(image.shape[:2], bool) if evidence.region is None else shrunk(evidence.region)
    if evidence.mask is not None:
        ink = mask_ink(middle_slice(evidence.mask), side) if ink is None else ink
        grey = np.einsum("ijc->ij", image) / 3  # far sooner than a mean over so short an axis
        behind = grey[region & ~_grown(ink > 0)]
        if _is_plain(behind):
            image = _coloured_in(
                image, ink, is_dark=behind.size > 0 and float(behind.mean()) < 0.35
            )
        else:
            image = _stretched(image, region)
            edge = ink > ink.max() / 4 if is_line else _grown(ink > 0) & (ink == 0)
            image[edge] = _contrasting(image[_grown(edge) if edge.any() else region].mean(axis=0))
    rows, columns = np.nonzero(~region)
    is_hatched = (rows + columns) % _HATCH_PERIOD == 0
    image[rows, columns] *= 0.85
    image[rows[is_hatched], columns[is_hatched]] = 0.45
    if evidence.left_out is not None:
        left_out = shrunk(evidence.left_out)
        image[left_out] = (image[left_out] + LEFT_OUT_COLOUR) / 2
        image[_grown(left_out) & ~left_out] = LEFT_OUT_COLOUR
    if evidence.specks is not None:  # a ring, since one pixel would not be seen
        halo = _grown(_grown(shrunk(evidence.specks)))
        image[_grown(_grown(halo)) & ~halo] = SPECK_COLOUR
    return image.clip(0, 1), shape


def _is_plain(tones: Floats) -> bool:
    if not tones.size:
        return True
    return bool(np.mean(np.abs(tones - np.median(tones)) < _FEW_LEVELS) > _PLAIN_SHARE)


def _contrasting(usual: Floats) -> tuple[float, float, float]:
    red, green, blue = usual
    if red - blue <= _WARM:
        return _ORANGE
    return _BLUE if red + green > 1 else _CYAN


def _coloured_in(image: Floats, ink: Floats, *, is_dark: bool) -> Floats:
    """Fade a drawing a little towards its own background, and paint the object over it."""
    image = 0.6 * image if is_dark else 0.5 + 0.5 * image
    for channel, tone in enumerate(_INK_ON_BLACK if is_dark else _INK_ON_WHITE):
        image[..., channel] += ink * (tone - image[..., channel])
    return image


def _stretched(image: Floats, region: Mask) -> Floats:
    low, high = np.quantile(image[region], (_SATURATED, 1 - _SATURATED))
    return np.asarray(((image - low) / (high - low or 1)).clip(0, 1))


def _grown(mask: Mask) -> Mask:
    wide = np.pad(mask, 1)
    return np.asarray(mask | wide[:-2, 1:-1] | wide[2:, 1:-1] | wide[1:-1, :-2] | wide[1:-1, 2:])


def block_side(shape: tuple[int, ...], longest: int) -> int:
    """Return the side of the blocks that bring a plane within `longest` pixels."""
    return math.ceil(max(shape) / longest)


def middle_slice(mask: Mask) -> Mask:
    """Return the plane that stands for a mask: itself, a line as a row, or a volume's middle."""
    return mask[len(mask) // 2] if mask.ndim == 3 else np.atleast_2d(mask)


def backdrop(evidence: Evidence, longest: int) -> tuple[Floats, tuple[int, ...]]:
    """Return the image as RGB from 0 to 1, and its height and width before it was shrunk."""
    pixels = as_displayed(evidence.picture.cropped(evidence.crop))
    axes = len(evidence.picture.shape)
    if axes == 3:
        pixels = pixels[len(pixels) // 2]
    elif axes == 1:
        pixels = pixels[np.newaxis]
    shape = pixels.shape[:2]
    means = _block_means(pixels, block_side(shape, longest)) / 255
    if spread := np.ptp(means):  # averaging washes thin lines out, so restore the contrast
        darkest, lightest = int(pixels.min()) / 255, int(pixels.max()) / 255
        means = darkest + (means - means.min()) * (lightest - darkest) / spread
    return np.dstack([means] * 3) if means.ndim == 2 else means, shape


def ink_of(evidence: Evidence, side: int, *, is_coast: bool, projected: bool) -> Floats:
    """Return the `mask_ink` of what was measured: a coast shows over its faint land."""
    assert evidence.mask is not None
    if not is_coast:
        return mask_ink(evidence.mask if projected else middle_slice(evidence.mask), side)
    coast = mask_ink(take_part(evidence.mask, "outline", evidence.region), side) > 0
    return np.maximum(coast, _LAND_BEHIND_COAST * mask_ink(evidence.mask, side))


def mask_ink(mask: Mask, side: int) -> Floats:
    """Return how strongly to draw each block, from 0 to 1. Any of the object in it shows.

    A volume is drawn by its depth of object along the first axis.
    """
    plane = mask.sum(axis=0, dtype=np.uint32) if mask.ndim == 3 else np.atleast_2d(mask)
    share = _block_means(plane, side)
    if not share.any():
        return share
    faintest, fullest = _FAINTEST, share.max()
    if mask.ndim == 3:  # a few deep columns must not make all the rest pale
        faintest, fullest = _FAINTEST / 3, np.quantile(share[share > 0], 0.95)
    return np.where(share > 0, faintest + (1 - faintest) * np.minimum(share / fullest, 1), 0)


def _block_means(pixels: Pixels, side: int) -> Floats:
    """Average square blocks, one axis at a time, and without a copy of a huge image."""
    for axis in (0, 1):
        lines = np.moveaxis(pixels, axis, 0)
        sums = lines[::side].astype(np.float32)
        for offset in range(1, min(side, len(lines))):
            sums[: len(lines[offset::side])] += lines[offset::side]
        sums[:-1] /= side
        sums[-1] /= len(lines) - side * (len(sums) - 1)
        pixels = np.moveaxis(sums, 0, axis)
    return pixels
