"""Saying which options could do nothing for this picture, and which would suit it better."""

from collections.abc import Iterator

from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture
from fractalmeasure.segmentation.class_maps import find_classes
from fractalmeasure.segmentation.options import MaskOptions
from fractalmeasure.segmentation.result import Segmentation

_COLOURS = ("red", "green", "blue")


def better_options(picture: Picture, options: MaskOptions, found: Segmentation) -> Iterator[Notice]:
    """Point from a threshold to the option that suits a class map."""
    is_cut = found.cut_levels is not None and not found.two_level and not options.is_scored
    is_own_number = not isinstance(options.threshold, str) and picture.indices is None
    was_asked = options.threshold != "auto" or options.side is not None
    if is_cut and was_asked and not is_own_number and (classes := find_classes(picture)):
        yield classes.notice("it was cut by brightness instead")


def with_coast_remedy(
    whole: Picture, options: MaskOptions, found: Segmentation
) -> Iterator[Notice]:
    """Yield the mask's warnings. Where no object was found, it may be the land in a sea of gaps."""
    has_sea = whole.valid is not None and not options.nodata_as_background
    coast = (
        "; if the part with no data is the sea, "
        f"{spell('nodata_as_background', True)} {spell('part', 'outline')} measures the coast"
    )
    for each in found.warnings:
        yield Notice(each.code, each + coast) if has_sea and each.code == "no-two-tones" else each


def idle_notices(whole: Picture, options: MaskOptions, found: Segmentation) -> tuple[Notice, ...]:
    return tuple(
        Notice("idle-option", f"{flag} did nothing: {reason}")
        for flag, reason in _idle(whole, options, found)
    )


def _idle(whole: Picture, options: MaskOptions, found: Segmentation) -> Iterator[tuple[str, str]]:
    is_mask = whole.pixels.dtype == bool and options.foreground != "opaque"
    has_one_channel = not whole.is_colour and whole.channel is None
    if options.threshold != "auto" and is_mask:
        yield spell("threshold"), "the image is already a mask"
    elif options.threshold != "auto" and isinstance(options.threshold, str) and found.two_level:
        yield spell("threshold"), "the image has only two values, and was split between them"
    if options.ridges and is_mask:
        yield spell("ridges"), "the image is already a mask"
    if options.channel and has_one_channel and (is_mask or options.channel in _COLOURS):
        yield spell("channel"), "the image has only one channel"
    if options.nodata_as_background and whole.valid is None:
        yield (
            spell("nodata_as_background"),
            f"every pixel has data; {spell('nodata', 'VALUE')} says which have none",
        )
    if options.drop_furniture and found.left_out is None:
        is_plane = len(whole.shape) == 2
        yield (
            spell("drop_furniture"),
            "none was found" if is_plane else "it looks only at 2D images",
        )
    if options.shared_threshold and options.rule is None:
        yield spell("shared_threshold"), "it takes two or more pictures that need a threshold"
