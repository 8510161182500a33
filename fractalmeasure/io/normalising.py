"""Bringing freshly decoded pixels to their simplest form, and settling their scale."""

from dataclasses import replace

import numpy as np

from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.notice import without
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture, Pixels, full_scale, slabs
from fractalmeasure.io.formats.contents import is_square
from fractalmeasure.io.no_data import holds_any_of, mark_declared, mark_undeclared
from fractalmeasure.io.options import ReadOptions, parse_pixel_size

# What these warnings ask for is --pixel-size, or they are about the scale that it replaces.
_SCALE_DOUBTS = ("scale-assumed", "pixels-in-degrees")


def tidy(picture: Picture, options: ReadOptions) -> Picture:
    """Drop the colour, alpha and axes that say nothing; mark no data; apply the scale."""
    picture = picture.rearranged(native)
    if picture.is_colour and _is_grey(picture.pixels):
        grey = np.ascontiguousarray(picture.pixels[..., 0])
        picture = replace(picture, pixels=grey, is_colour=False)
    picture = mark_undeclared(mark_declared(picture, options), options)
    if picture.alpha is not None and picture.alpha.min() >= full_scale(picture.alpha):
        picture = replace(picture, alpha=None)
    return _with_idle_options(_scaled(_without_single_axes(picture), options), options)


def _with_idle_options(picture: Picture, options: ReadOptions) -> Picture:
    """Say which options did nothing, since a result records them as if they had been used."""
    if options.volume and len(picture.shape) < 3:
        note = (
            f"{spell('volume', True)} was given, but this is a single image and was measured as one"
        )
        picture = picture.with_warning("idle-option", note)
    idle = {}
    if not (picture.is_table or picture.is_point_list):
        idle = dict.fromkeys(("table", "columns"), "this is not a table")
        if options.table == "grid":  # which it is, of pixels
            del idle["table"]
    elif options.table == "grid":
        idle["columns"] = "a grid uses every column"
    if not picture.is_point_list:
        idle["raster_size"] = "this has pixels of its own, and no points to draw"
        if isinstance(options.nodata, tuple) and not holds_any_of(picture, options.nodata).any():
            idle["nodata"] = "no pixel has that value"
    for name, reason in idle.items():
        if getattr(options, name) is not None:
            picture = picture.with_warning("idle-option", f"{spell(name)} did nothing: {reason}")
    return picture


def native(array: Pixels) -> Pixels:
    if array.dtype.kind == "f" and array.dtype.itemsize not in (4, 8):
        return array.astype(np.float32 if array.dtype.itemsize < 4 else np.float64)
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def _is_grey(rgb: Pixels) -> bool:
    return all(
        np.array_equal(rgb[slab, ..., 0], rgb[slab, ..., other])
        for slab in slabs(rgb)
        for other in (1, 2)
    )


def _without_single_axes(picture: Picture) -> Picture:
    """Turn one row into a 1D mask, and a stack of one slice into an image."""
    shape, spacing = picture.shape, picture.spacing
    if spacing is not None and len(spacing) < len(shape):
        note = (
            "the file gives no distance between slices, so it was taken to equal a pixel's width; "
            f"give it with {spell('pixel_size', 'X,Y,Z')}"
        )
        spacing = (spacing[-1], *spacing)
        picture = picture.with_warning("scale-assumed", note)
    kept = [axis for axis, length in enumerate(shape) if length > 1] or [len(shape) - 1]
    dropped = tuple(axis for axis in range(len(shape)) if axis not in kept)
    if dropped:
        picture = picture.rearranged(lambda array: array.squeeze(dropped))
    return replace(picture, spacing=spacing and tuple(spacing[axis - len(shape)] for axis in kept))


def _scaled(picture: Picture, options: ReadOptions) -> Picture:
    axes = len(picture.shape)
    if options.pixel_size is not None:
        lengths, unit = parse_pixel_size(options.pixel_size)
        if 1 < len(lengths) < axes:
            raise ImageError(
                f"this is a volume; give {spell('pixel_size')} as X,Y,Z", file=picture.name
            )
        spacing = (lengths * axes)[:axes][::-1]
        if picture.is_point_list and picture.spacing:
            spacing = tuple(length * picture.spacing[0] for length in spacing)
        warnings = without(picture.warnings, *_SCALE_DOUBTS)
        picture = replace(picture, spacing=spacing, unit=unit, warnings=warnings)
    if axes == 2 and picture.spacing and not is_square(*picture.spacing):
        height, width = picture.spacing
        size = f"{width:.4g} by {height:.4g} {picture.unit or ''}".strip()
        note = (
            f"the pixels are not square ({size}), and a count of the bare array takes them as "
            "square; `measure` and the analyses allow for their shape"
        )
        picture = picture.with_warning("oblong-pixels", note)
    return picture
