"""The crossings and the central blob of one image or mask."""

import math
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np

from fractalmeasure.analyses.percolation.crossing_result import Crossings
from fractalmeasure.analyses.percolation.measures import divisor, has_straight_crossing
from fractalmeasure.analyses.percolation.names import BLOB_MEASURES
from fractalmeasure.analyses.percolation.path_search import Times, WalledStack
from fractalmeasure.core.aliases import Mask
from fractalmeasure.core.errors import ImageError, OptionError
from fractalmeasure.core.machine import require_memory
from fractalmeasure.core.notice import Notice, without
from fractalmeasure.core.options.signatures import takes
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.options.types import ImageLike
from fractalmeasure.core.picture import Picture
from fractalmeasure.pipeline.driver import read_specimens
from fractalmeasure.pipeline.options import FINDING
from fractalmeasure.pipeline.settings import Settings
from fractalmeasure.segmentation.morphology.bounds import bounding_box
from fractalmeasure.segmentation.options import MaskOptions

# Three arrays of fronts are kept and one is passing, beside two of indices and the masks.
_BYTES_PER_CELL = 30


@takes(FINDING)
def find_crossings(
    image: ImageLike,
    *,
    axis: str | int | None = None,
    **options: Any,
) -> Crossings:
    """Find whether the open cells of an image, and the others, join two opposite faces.

    Cells join through faces, never through corners alone, and every step counts as one cell.
    A slanting path is therefore up to √dims times as long as a taut string along it. With `roi`,
    the faces are those of its bounding box, and cells outside it belong to neither set.

    Parameters
    ----------
    image
        An image or volume file, or an array of one to three axes. True is open.
    axis
        ``"x"``, ``"y"``, ``"z"`` or an array axis. By default the first that is longer than one
        cell: top to bottom in an image, first slice to last in a volume.
    **options

    References
    ----------
    The measures are those of P. Dubois's study of random fractals (University of Oxford, 2021).

    Examples
    --------
    >>> bend = np.array([[1, 0, 0], [1, 1, 1], [0, 0, 1]], dtype=bool)
    >>> found = find_crossings(bend)
    >>> found.crossing, found.straight, found.path.tolist()
    (True, False, [[0, 0], [1, 0], [1, 1], [1, 2], [2, 2]])
    """
    picture, mask, region, open_set, warnings = _open_cells(image, options)
    axes = ("z", "y", "x")[-mask.ndim :]
    along = _choose_axis(axis, axes, mask.shape, picture.name)
    walled_cells = math.prod(side + 2 for side in mask.shape)
    require_memory(
        _BYTES_PER_CELL * walled_cells, f"{picture.name}: the search", f"use {spell('crop')}"
    )

    box, complement = tuple(slice(0, side) for side in mask.shape), ~mask
    if region is not None:
        box = bounding_box(region)
        complement &= region
        warnings += _narrow_faces(region[box], along)
    found = _cross(mask, box, along)
    found |= {f"complement_{name}": value for name, value in _cross(complement, box, along).items()}

    pixel_size = None
    if picture.spacing and np.allclose(picture.spacing, picture.spacing[0], rtol=1e-3, atol=0):
        pixel_size = float(picture.spacing[0])
    elif picture.spacing:
        text = "the pixels are not square, and lengths count them as if they were; resample them"
        warnings = (*without(warnings, "oblong-pixels"), Notice("oblong-pixels", text))
    return Crossings(
        file=picture.name,
        open_set=open_set,
        axes=axes,
        shape=mask.shape,
        axis=axes[along],
        density=float(mask.sum() / (mask.size if region is None else region.sum())),
        pixel_size=pixel_size,
        unit=picture.unit if pixel_size else None,
        warnings=warnings,
        mask=mask,
        complement=complement,
        **found,
        **_central_blob(mask, box),
    )


def _open_cells(
    image: Any, options: dict[str, Any]
) -> tuple[Picture, Mask, Mask | None, str, tuple[Notice, ...]]:
    if isinstance(image, np.ndarray) and image.dtype == bool and image.ndim == 3:
        options.setdefault("volume", "page" not in options)  # a side of 3 or 4 is not colour
    specimen, *others = islice(read_specimens(image, Settings.from_keywords(**options)), 2)
    picture, choose = specimen.picture, specimen.settings.masking
    if others:
        raise OptionError(f"{picture.name}: this takes one page or region at a time; give only one")
    is_mask = picture.pixels.dtype == bool and picture.valid is None
    if is_mask and choose.roi is None and choose == MaskOptions():
        # A lattice may well be empty or full, which `binarise` would refuse.
        return picture, picture.pixels, None, "True pixels", picture.warnings
    found = specimen.segmentation
    warnings = found.warnings + (_margin_warnings(found.mask) if found.region is None else ())
    return picture, found.mask, found.region, found.description, warnings


def _margin_warnings(mask: Mask) -> tuple[Notice, ...]:
    """Warn of a plain margin round the sample, which would block or carry every crossing."""
    if mask.ndim == 1 or min(mask.shape) < 3 or mask.all():
        return ()
    rim = np.concatenate([mask.take([0, -1], axis).ravel() for axis in range(mask.ndim)])
    if rim.any() and not rim.all():
        return ()
    return (
        Notice(
            "uniform-margin",
            f"the whole edge of the image is {'open' if rim.all() else 'closed'}, which decides "
            f"the crossings; if that is a margin round the sample, remove it with {spell('crop')}",
        ),
    )


def _choose_axis(
    axis: str | int | None, axes: tuple[str, ...], shape: tuple[int, ...], name: str
) -> int:
    if axis is None:
        return int(np.argmax(np.array(shape) > 1))
    if isinstance(axis, str) and axis.lower() in axes:
        return axes.index(axis.lower())
    if isinstance(axis, Integral) and -len(axes) <= axis < len(axes):
        return int(axis) % len(axes)
    remedy = f"; for a stack of slices, add {spell('volume', True)}" if axis == "z" else ""
    raise ImageError(f"has no axis {axis}, only {', '.join(reversed(axes))}{remedy}", file=name)


def _narrow_faces(region: Mask, along: int) -> tuple[Notice, ...]:
    sections = np.moveaxis(region, along, 0).reshape(region.shape[along], -1).sum(axis=1)
    if 2 * min(sections[0], sections[-1]) >= sections.max():
        return ()
    return (
        Notice(
            "narrow-faces",
            f"the region narrows to {sections[0]} and {sections[-1]} pixels at its ends, and a "
            f"crossing must reach those; use {spell('crop')} for flat faces",
        ),
    )


def _cross(mask: Mask, box: tuple[slice, ...], along: int) -> dict[str, Any]:
    turned = np.swapaxes(mask[box], along, 0)[np.newaxis]
    stack = WalledStack(turned)
    found: dict[str, Any] = {"straight": bool(has_straight_crossing(turned)[0])}
    for kind, path_name in (("semi_straight", "semi_straight_path"), ("crossing", "path")):
        times, path = stack.burn_across(backwards=kind == "crossing")
        if path is not None:
            path[:, [0, along]] = path[:, [along, 0]]
            path += [side.start for side in box]
        found[kind], found[path_name] = path is not None, path
        found[f"{kind}_length"] = None if path is None else len(path) / turned.shape[1]
    return found | {"front": _in_place(np.swapaxes(times, 0, along), box, mask.shape)}


def _central_blob(mask: Mask, box: tuple[slice, ...]) -> dict[str, Any]:
    # A line saved as an image one pixel high is still a line.
    inside = np.atleast_1d(mask[box].squeeze())
    stack = WalledStack(inside[np.newaxis])
    blob: dict[str, Any] = {
        name: float(count) / divisor(name, inside.shape)
        for name, count in zip(BLOB_MEASURES, stack.blobs()[0], strict=True)
    }
    times = stack.burn_from_centre().reshape(mask[box].shape)
    return blob | {"blob_front": _in_place(times, box, mask.shape)}


def _in_place(times: Times, box: tuple[slice, ...], shape: tuple[int, ...]) -> Times:
    if times.shape == shape:
        return times
    whole = np.zeros(shape, dtype=times.dtype)
    whole[box] = times
    return whole
