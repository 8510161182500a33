"""From a picture to the mask of its object."""

from dataclasses import dataclass, replace

import numpy as np

from fractalmeasure.core.aliases import Mask
from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.notice import Notice, without
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.options.types import ImageLike
from fractalmeasure.core.picture import Picture, Pixels
from fractalmeasure.io.no_data import without_fills
from fractalmeasure.io.options import ReadOptions
from fractalmeasure.io.reading import read_image
from fractalmeasure.segmentation import exact
from fractalmeasure.segmentation.advice import better_options, idle_notices, with_coast_remedy
from fractalmeasure.segmentation.annotations.pictures import annotations_of, leave_out, painted_over
from fractalmeasure.segmentation.annotations.search import Annotations
from fractalmeasure.segmentation.automatic.deciding import cut_automatically
from fractalmeasure.segmentation.checks import Case, diagnose, most_telling
from fractalmeasure.segmentation.class_maps import find_classes, guess_object
from fractalmeasure.segmentation.cleaning import cleaned
from fractalmeasure.segmentation.colour.channels import Channel, choose_channel
from fractalmeasure.segmentation.colour.distances import grey_of
from fractalmeasure.segmentation.colour.heights import Heights, brightness_doubts, undo_colour_map
from fractalmeasure.segmentation.morphology.levels import two_levels
from fractalmeasure.segmentation.options import (
    CHANNELS,
    GLOBAL_THRESHOLDS,
    LOCAL_THRESHOLDS,
    MaskOptions,
)
from fractalmeasure.segmentation.regions import scope_of
from fractalmeasure.segmentation.result import Segmentation
from fractalmeasure.segmentation.ridges import find_ridges
from fractalmeasure.segmentation.shared_rule import SharedRule
from fractalmeasure.segmentation.sharing import cut_by_rule
from fractalmeasure.segmentation.thresholding.global_rules import (
    cut_at_given,
    cut_by_name,
    filled_in,
)
from fractalmeasure.segmentation.thresholding.local_rules import cut_locally

_WIDEST_RIDGES = 1 / 4  # of the shorter side


def binarise(image: ImageLike, options: MaskOptions = MaskOptions()) -> Segmentation:
    """Find the object in a picture.

    True or 1 is the object in boolean and 0/1 data, and an image of two values is split exactly.
    Other images get an automatic threshold, which suits drawings and plain photographs; where it
    is in doubt, the result carries a warning. A boolean array is returned without a copy.

    Parameters
    ----------
    image : Picture, path or array-like
    options : MaskOptions

    Raises
    ------
    ImageError
        If the picture is blank, or the options leave no object.

    Examples
    --------
    >>> page = np.full((64, 64), 255, np.uint8)
    >>> page[32, 8:56] = 0
    >>> found = binarise(page)
    >>> found.description, int(found.mask.sum())
    ('dark pixels, at or below 127', 48)
    """
    whole = _read(image, options)
    scene = scene_of(whole, options)
    picture = scene.picture
    case = _find_object(scene.bare(options), options, is_marked=_is_marked(whole))
    found = replace(case.found, picture=picture, left_out=scene.left_out)
    if not found.mask.any():
        remedy = (
            f"; raise {spell('tolerance')} or change {spell('colour')}" if options.colour else ""
        )
        raise ImageError(
            f"it has no {found.description}, {exact.NO_OBJECT}{remedy}", file=picture.name
        )
    if options.nodata_as_background:
        found = replace(found, region=_with_no_data(found.region, scene))
    found = cleaned(found, options, picture.name)
    warnings = (
        *(() if whole is image else whole.warnings),
        *_still_apt(picture.warnings, found),
        *with_coast_remedy(whole, options, found),
        *diagnose(case, options, scene.doubtful),
        *better_options(picture, options, found),
        *idle_notices(whole, options, found),
    )
    return replace(found, warnings=most_telling(warnings))


def _still_apt(warnings: tuple[Notice, ...], found: Segmentation) -> tuple[Notice, ...]:
    """Say nothing of annotations that lie clear of a round field, since they hide none of it."""
    if found.field_diameter is None or found.left_out is None or found.region is None:
        return warnings

    import cv2

    beside = cv2.dilate(found.left_out.view(np.uint8), np.ones((3, 3), np.uint8))
    return warnings if beside[found.region].any() else without(warnings, "annotations-left-out")


@dataclass(frozen=True, eq=False)
class Scene:
    """A cropped picture, valid only where it is measured."""

    picture: Picture
    # Where the object may lie, whether or not there is data; None if anywhere.
    allowed: Mask | None
    left_out: Mask | None
    doubtful: Annotations | None  # these stay in

    def bare(self, options: MaskOptions) -> Picture:
        """Return the picture in which to seek the object."""
        if self.left_out is None or options.is_scored:
            return self.picture
        return painted_over(self.picture, self.left_out)


def scene_of(picture: Picture, options: MaskOptions) -> Scene:
    """Apply the crop and the region, and leave out what are certainly annotations."""
    scope = scope_of(picture, options)
    found, doubtful = annotations_of(scope.picture, options, has_gaps=picture.valid is not None)
    if found is None:
        return Scene(scope.picture, scope.allowed, None, doubtful)
    allowed = ~found.mask if scope.allowed is None else scope.allowed & ~found.mask
    return Scene(leave_out(scope.picture, found), allowed, found.mask, doubtful)


def _find_object(picture: Picture, options: MaskOptions, *, is_marked: bool) -> Case:
    """Take the first way that applies. `is_marked` is for a mask that this package wrote."""
    if options.is_scored:
        from fractalmeasure.segmentation.scoring import find_subject

        return Case(found=find_subject(picture, options))
    if options.colour is not None:
        return Case(found=exact.by_colour(picture, options))
    if options.label is not None:
        return Case(found=exact.by_label(picture, options.label))
    if picture.pixels.dtype == bool and options.foreground != "opaque":
        convention = "True" if options.foreground == "auto" and picture.geometry is None else None
        return Case(found=exact.from_booleans(picture, options), convention=convention)
    if options.nodata_as_background and _leaves_all_open(options) and _is_all_land(picture):
        return Case(found=exact.with_data(picture))
    channel = _channel(picture, options)
    pair = two_levels(channel.levels, picture.valid)
    has_two_values = (
        pair is not None and channel.levels is picture.pixels and picture.indices is None
    )
    if _leaves_all_open(options) and not has_two_values and (classes := find_classes(picture)):
        return Case(found=guess_object(picture, classes))
    return _cut_channel(picture, channel, pair, options, is_marked=is_marked)


def _cut_channel(
    picture: Picture,
    channel: Channel,
    pair: tuple[float, float] | None,
    options: MaskOptions,
    *,
    is_marked: bool,
) -> Case:
    """Take the first threshold that applies. `pair` is the channel's levels, if it has no third."""
    rule = options.threshold
    if pair is not None and pair[0] == pair[1]:
        return Case(found=exact.from_one_level(picture, options, pair[0], is_marked=is_marked))
    if channel.side is None and (is_marked or pair == (0, 1)):
        channel = replace(channel, side="light")

    if pair is not None:
        found = exact.from_two_levels(picture, channel, pair, rule)
    elif not isinstance(rule, str):
        found = cut_at_given(picture, channel.levels, rule, channel.side)
    elif options.rule is not None and options.rule.level is not None:
        found = cut_by_rule(picture, channel.levels, options.rule)
    elif rule in GLOBAL_THRESHOLDS:
        found = cut_by_name(picture, channel.levels, rule, channel.side)
    elif rule in LOCAL_THRESHOLDS:
        found = cut_locally(channel.levels, picture.valid, rule, channel.side)
    else:
        found = cut_automatically(picture, channel.levels, channel.side, options)

    convention = "opaque" if channel.name == "alpha" else "non-zero" if pair == (0, 1) else None
    return Case(
        found=_in_terms_of(channel, found, picture.valid),
        convention=convention if options.foreground == "auto" else None,
        is_cut=not is_marked,
    )


def own_rule(image: Picture, options: MaskOptions) -> SharedRule | None:
    """Return how this picture alone would be cut, or None if by no threshold."""
    picture = scene_of(image, options).bare(options)
    found = _find_object(picture, options, is_marked=_is_marked(image)).found
    if found.cut_level is None and found.threshold is None:
        return None
    channel = choose_channel(picture, options)
    level = found.threshold if found.cut_level is None else found.cut_level
    return SharedRule(
        channel=channel.name,
        background=channel.background,
        side="dark" if found.foreground == "dark" else "light",
        level=None if found.two_level else level,
        preparation=found.preparation,
        is_clear="no-two-tones" not in found.warning_codes,
        depth=picture.pixels.dtype.name,
    )


def grey_levels(
    image: ImageLike, options: MaskOptions = MaskOptions()
) -> tuple[Pixels, Mask | None]:
    """Return the cropped channel that a threshold would apply to, and the valid pixels.

    The levels are in the image's own units, and may be NaN outside the valid pixels. The second
    item is None if every pixel is valid.

    Examples
    --------
    >>> levels, region = grey_levels(np.arange(100).reshape(10, 10), MaskOptions(crop="1,0,2,2"))
    >>> levels.tolist(), region
    ([[1, 2], [11, 12]], None)
    """
    picture = scene_of(_read(image, options), options).bare(options)
    if options.is_scored:
        from fractalmeasure.segmentation.scoring import score_picture

        scored = score_picture(picture, options)
        return scored.score, scored.region
    return _channel(picture, options).levels, picture.valid


def heights_of(image: ImageLike, options: MaskOptions = MaskOptions()) -> Heights:
    """Return the levels to measure as a surface: as `grey_levels`, but with a colour map undone."""
    picture = scene_of(_read(image, options), options).bare(options)
    warnings = picture.warnings
    if classes := find_classes(picture):
        warnings += (classes.notice("their codes were measured as if they were heights"),)
    elif picture.is_colour and options.channel is None and not options.ridges:
        if heights := undo_colour_map(picture):
            return replace(heights, warnings=warnings + heights.warnings)
        warnings += brightness_doubts(picture)
    elif not picture.is_colour:
        picture = without_fills(picture)
        warnings = picture.warnings
    return Heights(_channel(picture, options).levels, picture.valid, warnings=warnings)


def _read(image: ImageLike, options: MaskOptions) -> Picture:
    return read_image(image, ReadOptions(file_channel=options.channel, file_labels=options.label))


def _leaves_all_open(options: MaskOptions) -> bool:
    """Tell whether no option says that the values are levels, to be cut somewhere."""
    is_standard_channel = options.channel in CHANNELS
    is_automatic = options.threshold == options.foreground == "auto"
    return is_automatic and not (is_standard_channel or options.ridges or options.rule)


def _is_all_land(picture: Picture) -> bool:
    """Tell a map with gaps in its data from a mask with gaps, which has an object of its own."""
    if picture.valid is None:
        return False
    pair = two_levels(grey_of(picture), picture.valid)
    return pair is None or pair[0] == pair[1]


def _with_no_data(region: Mask | None, scene: Scene) -> Mask | None:
    """Return the region with the pixels that lack data put back into it."""
    valid = scene.picture.valid
    if region is None or valid is None:
        return scene.allowed
    region = region | (~valid if scene.allowed is None else scene.allowed & ~valid)
    return None if region.all() else region


def _channel(picture: Picture, options: MaskOptions) -> Channel:
    channel = choose_channel(picture, options)
    if options.side is not None:
        channel = replace(channel, side=options.side)
    if not options.ridges:
        return channel
    if len(picture.shape) < 2 or options.ridges > _WIDEST_RIDGES * min(picture.shape):
        raise ImageError(
            f"the image is too small for these {spell('ridges')}; lower it", file=picture.name
        )
    levels = filled_in(channel.levels, picture.valid)
    ridges, side, doubts = find_ridges(levels, picture.valid, options.ridges, channel.side)
    return replace(
        channel, levels=ridges, name="ridges", side=side, warnings=channel.warnings + doubts
    )


def _is_marked(picture: Picture) -> bool:
    count = picture.marked_pixels
    return count is not None and count == np.count_nonzero(picture.pixels)


def _in_terms_of(channel: Channel, found: Segmentation, region: Mask | None) -> Segmentation:
    """Add to the record of a split which channel it was made in."""
    foreground, description = found.foreground, found.description
    if channel.name == "alpha" and foreground == "light":
        foreground = "opaque"
        description = description.replace("light", "opaque", 1).replace("above", "alpha above")
    elif channel.name != "grey" and found.labels is None:
        description += f" ({channel.name})"
    return replace(
        found,
        region=region if found.region is None else found.region,
        foreground=foreground,
        channel=channel.name,
        description=description,
        warnings=channel.warnings + found.warnings,
    )
