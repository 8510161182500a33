"""Masks that need no threshold: by colour, by label, and from one or two values."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from fractalmeasure.core.aliases import Mask
from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture, Pixels
from fractalmeasure.segmentation.automatic.label_images import find_hard_edged
from fractalmeasure.segmentation.colour.channels import Channel
from fractalmeasure.segmentation.colour.distances import match_colour
from fractalmeasure.segmentation.morphology.histogram import Histogram
from fractalmeasure.segmentation.options import MaskOptions
from fractalmeasure.segmentation.result import Segmentation, warned
from fractalmeasure.segmentation.thresholding.global_rules import cut_at, cut_at_given

NO_OBJECT = "so there is no object to measure"
_VALUES_LISTED = 20


def by_colour(picture: Picture, options: MaskOptions) -> Segmentation:
    mask = match_colour(picture, np.array(options.colour), options.tolerance)
    colour = ",".join(map(str, options.colour or ()))
    return exactly(
        picture, mask, "colour", f"pixels within {options.tolerance:g} of colour {colour}"
    )


def by_label(picture: Picture, label: int | tuple[int, ...]) -> Segmentation:
    """Take the union of these stored values, whatever greys or colours the file shows them in."""
    if picture.is_colour and picture.indices is None:
        raise ImageError(
            f"its pixels are colours, not labels; use {spell('colour')}", file=picture.name
        )
    stored = picture.pixels if picture.indices is None else picture.indices
    wanted = label if isinstance(label, tuple) else (label,)
    present = Histogram.of(stored, picture.valid).values if len(wanted) > 1 else np.array(wanted)
    is_present = np.isin(wanted, present)
    mask = np.zeros(picture.shape, bool)
    for value in compress(wanted, is_present):
        mask |= stored == value
    found = exactly(picture, mask, "label", f"pixels of value {_listed(wanted, 'or')}")
    if not found.mask.any():
        others = _listed(Histogram.of(stored, picture.valid).values, "and")
        raise ImageError(
            f"it has no {found.description}, {NO_OBJECT}; give {spell('label')} from its values: "
            f"{others}",
            file=picture.name,
        )
    if is_present.all():
        return found
    absent = _listed(list(compress(wanted, ~is_present)), "or")
    return warned(
        found, Notice("idle-option", f"no pixel has the value {absent} of {spell('label')}")
    )


def with_data(picture: Picture) -> Segmentation:
    """Take the pixels that have data, against those that have none."""
    assert picture.valid is not None
    return Segmentation(
        mask=picture.valid,
        foreground="non-background",
        description="pixels that have data",
        two_level=True,
    )


def from_booleans(picture: Picture, options: MaskOptions) -> Segmentation:
    if options.foreground == "dark":
        return exactly(picture, ~picture.pixels, "dark", "False pixels")
    if picture.geometry is not None:
        drawn = f"pixels that the geometry touches, drawn {picture.geometry.diameter:.0f} px across"
        return exactly(picture, picture.pixels, "drawn", drawn)
    grid = " x ".join(map(str, picture.shape[::-1]))
    points = f"pixels that hold a point, on a grid of {grid}"
    return exactly(
        picture, picture.pixels, "light", points if picture.is_point_list else "True pixels"
    )


def from_two_levels(
    picture: Picture, channel: Channel, pair: tuple[float, float], rule: str | float
) -> Segmentation:
    """Split between the two levels, whatever rule is named."""
    levels, region = channel.levels, picture.valid
    if isinstance(rule, str):
        middle = pair[0] / 2 + pair[1] / 2
        # No float lies between neighbouring ones.
        found = cut_at(levels, region, middle if middle < pair[1] else pair[0], channel.side)
    else:
        found = cut_at_given(picture, levels, rule, channel.side)
    found = replace(found, two_level=True)
    if channel.name != "colour contrast":
        return found
    # Labels in pure colours are all equally far from the background.
    patches = find_hard_edged(picture, levels, region, Histogram.of(levels))
    if patches is not None and np.array_equal(patches.mask, found.mask):
        return replace(found, labels=patches.labels)
    return found


def from_one_level(
    picture: Picture, options: MaskOptions, level: float, *, is_marked: bool
) -> Segmentation:
    """Return the object of a full mask, or of one value among no data; any other is blank."""
    if is_marked and level and options.foreground != "dark":
        return exactly(picture, np.ones(picture.shape, bool), "light", "light pixels")
    if picture.valid is not None and options.roi is None and level and picture.alpha is None:
        # A mask of 1 and "no data", as GIS programs and spreadsheets make them.
        return with_data(picture)
    where = " in the region" if options.roi is not None else " in the crop" if options.crop else ""
    if picture.valid is not None and options.roi is None:
        where += " that has data"
    if picture.alpha is not None and not picture.alpha.any():
        state = "is transparent"
    elif options.channel or options.ridges or picture.alpha is not None:
        state = "is the same with these options"
    else:
        state = "is the same colour" if picture.is_colour else f"is {level:g}"
    raise ImageError(f"blank image: every pixel{where} {state}, {NO_OBJECT}", file=picture.name)


def exactly(picture: Picture, mask: Mask, foreground: str, description: str) -> Segmentation:
    return Segmentation(
        mask=mask if picture.valid is None else mask & picture.valid,
        region=picture.valid,
        foreground=foreground,
        description=description,
        two_level=True,
    )


def _listed(values: Sequence[float] | Pixels, joint: str) -> str:
    names = [str(int(each)) if each % 1 == 0 else f"{each:g}" for each in values[:_VALUES_LISTED]]
    if len(values) > _VALUES_LISTED:
        names.append(f"{len(values) - _VALUES_LISTED} more")
    return f" {joint} ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
