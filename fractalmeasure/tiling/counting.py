"""The box counts of an image in tiles, from start to finish."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace

from fractalmeasure.errors import FractalMeasureError, ImageError
from fractalmeasure.estimators.box import lattice
from fractalmeasure.estimators.box.counting import box_curve
from fractalmeasure.estimators.geometry import Sizes, pixel_sides
from fractalmeasure.io.formats.contents import is_square
from fractalmeasure.results.curve import ScalingCurve
from fractalmeasure.results.picture import Picture
from fractalmeasure.results.segmentation import Segmentation
from fractalmeasure.segmentation.exact import NO_OBJECT
from fractalmeasure.segmentation.options import MaskOptions
from fractalmeasure.tiling.running import TileRun, Workers
from fractalmeasure.tiling.segmenting import TileSegmenter
from fractalmeasure.tiling.source import TileSource
from fractalmeasure.tiling.stored_object import find_object
from fractalmeasure.tiling.windowed import counting_windows

# Finding the object, dilating, eroding, and the wide boxes, which take about two.
_PASSES_TO_COUNT = 5


@dataclass(frozen=True, kw_only=True)
class TiledCount:
    """A scaling curve, with an overview of what was counted.

    Attributes
    ----------
    picture
        One pixel from each cell of the overview, with the scale of the image itself.
    found
        How the object was found. Its mask is True in the cells that the counted part touches.
    reduction
        The side of a cell, in pixels.
    """

    curve: ScalingCurve
    picture: Picture
    found: Segmentation
    reduction: int


def count_in_tiles(
    source: TileSource,
    options: MaskOptions,
    *,
    part: str,
    sizes_for: Callable[[Picture], Sizes],
    run: TileRun,
    is_last_resort: bool,
) -> TiledCount:
    """Count the boxes of the set or its outline. `sizes_for` is told the picture's scale."""
    workers = Workers(run)
    workers.expect_more(
        len(source.tiles()) + _PASSES_TO_COUNT * len(counting_windows(source.shape))
    )
    try:
        with ExitStack() as files:
            segmenter = TileSegmenter(
                source, options, workers, files, is_last_resort=is_last_resort
            )
            mask = segmenter.segment()
            pixels = mask.pixels.outline(mask.background) if part == "outline" else mask.pixels
            spacing = mask.sample.spacing
            if spacing and len(spacing) == 2 and is_square(*spacing):
                spacing = None
            packed, overview = find_object(pixels, pixel_sides(spacing, len(source.shape)))
            if packed is None:
                raise ImageError(
                    "the object fills the image, so it has no outline; check --foreground"
                    if part == "outline" and mask.found.mask.any()
                    else f"it has no {mask.found.description}, {NO_OBJECT}"
                )
            curve = box_curve(packed, sizes_for(mask.sample), spacing=spacing)
    except FractalMeasureError as error:
        raise error.about(source.name) from error
    finally:
        workers.finish()
    return TiledCount(
        curve=curve,
        picture=mask.sample,
        found=replace(mask.found, mask=overview, cut_levels=None, picture=None),
        reduction=lattice.cell_side(source.shape),
    )
