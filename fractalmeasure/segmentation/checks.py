"""Signs that a mask is not the object that the user has in mind. They never change the mask."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from fractalmeasure.core.aliases import Mask
from fractalmeasure.core.notice import Notice, codes_of, without
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import sample
from fractalmeasure.segmentation.annotations.plot_frames import has_grid_lines
from fractalmeasure.segmentation.annotations.search import Annotations
from fractalmeasure.segmentation.morphology.bounds import bounding_box
from fractalmeasure.segmentation.morphology.measures import (
    border_values,
    plain_background,
    thickness,
)
from fractalmeasure.segmentation.morphology.parts import take_part
from fractalmeasure.segmentation.options import MaskOptions
from fractalmeasure.segmentation.result import Segmentation

# Gaussian noise crosses a threshold this far away in under one pixel in a million.
SPECKLESS_SIGMAS = 5
_FEWEST_SPECKS = 20
_MEASURED = 0.005  # of an annotation's pixels
_GLANCE_SIDE = 64  # pixels
_SOLID_AT_A_GLANCE = 4  # of those
_PIXELS_SAMPLED = 2**18
_SOLID_WIDTH = 1 / 20  # of the object's shorter side
_SOME_OF_BORDER = 0.1
_LARGE_SHARE = 1 / 3

# A warning with the first code makes those with the others needless.
_SAYS_MORE_THAN = {
    "no-two-tones": (
        *("either-tone", "several-tones", "speckle"),
        *("solid-part", "solid-shape", "threshold-sensitive"),
    ),
    "no-data-guessed": ("possible-fill",),
    "class-map": ("either-tone", "several-tones", "solid-part"),
    "possible-annotations": ("either-tone", "solid-part", "solid-shape"),
    "solid-part": ("solid-shape",),
}
# No other warning matters until this one is dealt with.
_FIRST = "no-two-tones"


@dataclass(frozen=True, kw_only=True, eq=False)
class Case:
    """A mask before it is cleaned, and what is known of how it came about."""

    found: Segmentation
    # What was taken as the object only because it is customary: "True", "non-zero" or "opaque".
    convention: str | None = None
    # Whether a threshold made the mask, from something other than a mask that this package wrote.
    is_cut: bool = False


def diagnose(case: Case, options: MaskOptions, doubtful: Annotations | None) -> Iterator[Notice]:
    """Yield the warnings that the options do not already answer."""
    found = case.found
    notices = [object_fills_border(case), _annotations(found.mask, doubtful)]
    if case.is_cut and not (options.despeckle or options.largest):
        notices.append(_lone_pixels(found.mask, found.clarity))
    if case.is_cut and found.mask.ndim == 2 and options.roi is None:
        notices += [_grid_lines(found.mask, found.region), _solid_area(found.mask)]
    return filter(None, notices)


def most_telling(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Return each warning once, without those that another explains, and the gravest first."""
    distinct = tuple(dict.fromkeys(notices))
    needless = (other for code in codes_of(distinct) for other in _SAYS_MORE_THAN.get(code, ()))
    kept = without(distinct, *needless)
    return tuple(sorted(kept, key=lambda notice: getattr(notice, "code", None) != _FIRST))


def object_fills_border(case: Case) -> Notice | None:
    """Warn when what is the object by convention looks just like a background."""
    if (
        case.convention is None
        or case.found.mask.ndim == 1
        or plain_background(case.found.mask) != "light"
    ):
        return None
    remedy = f"{spell('channel', 'alpha')} " * (case.convention == "opaque") + spell(
        "foreground", "dark"
    )
    return Notice(
        "either-tone",
        f"the {case.convention} pixels were taken as the object, though they fill the border like "
        f"a background; {remedy} takes the others",
    )


def _solid_area(mask: Mask) -> Notice | None:
    """Warn of a branching object joined to a solid area that the picture cuts off, like a sea."""
    if min(mask.shape) < 2 * _GLANCE_SIDE:
        return None
    step = min(mask.shape) // _GLANCE_SIDE
    if thickness(mask[::step, ::step]) < _SOLID_AT_A_GLANCE:  # this dismisses most masks
        return None
    coarse = sample(mask, 2, _PIXELS_SAMPLED)
    # The data may end short of the frame, so the cut is sought round the object's own bounds.
    if not coarse.any():
        return None
    coarse = np.ascontiguousarray(coarse[bounding_box(coarse)])
    if not _SOME_OF_BORDER < border_values(coarse).mean() < 1 - _SOME_OF_BORDER:
        return None

    import cv2

    square = np.ones((int(_SOLID_WIDTH * min(coarse.shape)) | 1,) * 2, np.uint8)
    solid = cv2.morphologyEx(coarse.view(np.uint8), cv2.MORPH_OPEN, square)
    share = np.count_nonzero(solid) / np.count_nonzero(coarse)
    if share < _LARGE_SHARE or border_values(solid).mean() < _SOME_OF_BORDER:
        return None
    if cv2.dilate(solid, square)[take_part(coarse, "outline")].mean() > _LARGE_SHARE:
        return None  # the edge is the solid area's own coast
    return Notice(
        "solid-part",
        f"{share:.0%} of the object is a solid area that the picture cuts off, like a sea; if "
        f"only the fine parts matter, leave it out with {spell('roi')} or {spell('crop')}",
    )


def _lone_pixels(mask: Mask, clarity: float | None) -> Notice | None:
    """Warn of lone pixels in the mask of a noisy image. Each fills a box at every size."""
    if clarity is None or clarity >= SPECKLESS_SIGMAS:
        return None
    near = mask.astype(np.uint8)
    for axis in range(mask.ndim):
        source, target = near.copy().swapaxes(0, axis), near.swapaxes(0, axis)
        target[1:] += source[:-1]
        target[:-1] += source[1:]
    specks = np.count_nonzero(mask & (near == 1))
    if specks < _FEWEST_SPECKS:
        return None
    return Notice(
        "speckle",
        f"the image is noisy, and its mask has {specks} lone pixels, of which any near the object "
        f"are counted with it; {spell('despeckle', 4)} removes them",
    )


def _annotations(mask: Mask, doubtful: Annotations | None) -> Notice | None:
    if doubtful is None or np.mean(mask[doubtful.mask]) <= _MEASURED:
        return None
    return Notice(
        "possible-annotations",
        f"what may be {doubtful} was measured as part of the object; "
        f"{spell('drop_furniture', True)} leaves it out",
    )


def _grid_lines(mask: Mask, region: Mask | None) -> Notice | None:
    if not has_grid_lines(mask if region is None else mask[bounding_box(region)]):
        return None
    return Notice(
        "possible-annotations",
        "grid lines were measured as part of the object; leave them out with "
        f"{spell('threshold', 'NUMBER')} or {spell('colour')}",
    )
