"""Drawing a list of points on a raster that they can fill, and keeping their coordinates."""

import math

import numpy as np

from fractalmeasure.core.aliases import Floats, Mask
from fractalmeasure.core.machine import require_memory
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture, Pixels
from fractalmeasure.core.points import PointCloud
from fractalmeasure.io.formats.contents import UnreadableError
from fractalmeasure.io.options import ReadOptions
from fractalmeasure.io.tables.lattices import lattice_step, lone_share, nearest_sites, occupancies

_LARGEST_RASTER = {1: 2**20, 2: 8192, 3: 512}
_SMALLEST_RASTER = 64
# With fewer, chance gaps between the points would be measured as structure.
_POINTS_PER_PIXEL = 3
# Rounded measurements lie on a lattice too, but leave sites empty by chance, so that many of them
# stand alone. Repeated points are a sign of such a sample, and then hardly any may.
_MOST_LONE_SITES, _MOST_LONE_SITES_WITH_REPEATS = 0.25, 0.02
# If rounding made the repeats, most pairs of points that share a block of sites are not repeats.
_BLOCK_OF_SITES, _MOST_REPEATS_IN_A_BLOCK = 8, 0.6
# Strays are among this share of the points at an end of an axis, past a gap as wide as the rest.
_OUTER_SHARE, _FEWEST_TO_JUDGE_STRAYS = 0.01, 20
_USABLE_EXTENT = (1e-150, 1e150)


def picture_from_points(
    table: Pixels,
    options: ReadOptions,
    *,
    y_up: bool = False,
    unit: str | None = None,
    rounding: Floats | None = None,
) -> Picture:
    """Draw rows of x, y and perhaps z. `rounding` is their precision, if a projection hid it."""
    points, warnings = _usable(np.asarray(table, np.float64))
    if y_up and points.shape[1] > 1:
        points[:, 1] *= -1
    if points.shape[1] == 3 and np.ptp(points[:, 2]) == 0:
        points = points[:, :2]
    points -= points.min(axis=0)

    site = lattice_step(*points.T)
    if site and not options.raster_size and _is_lattice_object(points / site):
        step, positions = site, nearest_sites(points / site).astype(float)
        rounding, is_on_sites = np.full(points.shape[1], site), True
    else:
        rounding, is_on_sites = _rounding(points, site) if rounding is None else rounding, False
        step, positions = _in_pixels(points, site, options, counts_repeats=rounding is not None)
    # A margin of one pixel keeps the outermost points off the frame, where there is no outline.
    cloud = PointCloud(
        positions=positions[:, ::-1] + 1,
        rounding=None if rounding is None else rounding[::-1] / step,
    )
    mask = _drawn(cloud, options)
    return Picture(
        pixels=mask,
        spacing=(step,) * mask.ndim,
        unit=unit,
        is_point_list=True,
        points=None if is_on_sites and np.count_nonzero(mask) == len(points) else cloud,
        warnings=warnings,
    )


def _in_pixels(
    points: Floats, site: float | None, options: ReadOptions, *, counts_repeats: bool
) -> tuple[float, Floats]:
    """Return the side of a pixel, and the points in that unit."""
    extent = float(points.max())
    size = options.raster_size or _raster_size(points / extent, counts_repeats=counts_repeats)
    step = extent / (size - 1)
    if options.raster_size or site is None or step > _BLOCK_OF_SITES * site:
        return step, points / step
    # Pixels that held unequal numbers of sites would stripe the counts.
    sites_across = math.ceil(step / site)
    return site * sites_across, (nearest_sites(points / site) + 0.5) / sites_across - 0.5


def _usable(table: Floats) -> tuple[Floats, tuple[Notice, ...]]:
    """Return a copy without the rows that lack a coordinate or lie far from all others."""
    points = table[np.isfinite(table).all(axis=1)]
    warnings: tuple[Notice, ...] = ()
    if len(points) < len(table):
        note = f"{len(table) - len(points)} rows with a missing coordinate were left out"
        warnings += (Notice("coordinates-left-out", note),)
    with np.errstate(over="ignore", invalid="ignore"):
        is_stray = _strays(points)
        kept = points[~is_stray]
        extent = float(np.ptp(kept, axis=0).max()) if len(kept) else 0.0
    if not _USABLE_EXTENT[0] < extent < _USABLE_EXTENT[1]:
        raise UnreadableError("its points do not span a usable distance; check the coordinates")
    if count := len(points) - len(kept):
        place = ", ".join(f"{coordinate:.8g}" for coordinate in points[is_stray][0])
        which = f"{count} outlying points, the first at {place}, lie" if count > 1 else ""
        note = (
            f"{which or f'an outlying point at {place} lies'} far from all others and "
            f"{'were' if count > 1 else 'was'} left out; check those coordinates"
        )
        warnings += (Notice("coordinates-left-out", note),)
    return kept, warnings


def _strays(points: Floats) -> Mask:
    if len(points) < _FEWEST_TO_JUDGE_STRAYS:
        return np.zeros(len(points), bool)
    outer = math.ceil(_OUTER_SHARE * len(points))
    low, high = np.partition(points, (outer, -1 - outer), axis=0)[[outer, -1 - outer]]
    beyond = np.maximum(low - points, points - high).max(axis=1)
    reach = np.unique(beyond.clip(min=0))
    width = (high - low).max()
    gaps = np.flatnonzero(np.diff(reach) > width + reach[:-1])
    return beyond > (reach[gaps[0]] if gaps.size and width > 0 else np.inf)


def _is_lattice_object(offsets: Floats) -> bool:
    """Tell the sites of an object on a lattice, such as a grown cluster, from a rounded sample."""
    if offsets.max() > 2 * _LARGEST_RASTER[offsets.shape[1]]:
        return False
    sites = nearest_sites(offsets)
    has_repeats = occupancies(sites).max() > 1
    return lone_share(sites) < (_MOST_LONE_SITES_WITH_REPEATS if has_repeats else _MOST_LONE_SITES)


def _rounding(points: Floats, site: float | None) -> Floats | None:
    """Return the step of each axis, unless points are repeated more than rounding explains."""
    found = [site or lattice_step(axis) for axis in points.T]
    if None in found:
        return None
    steps = np.array(found, float)
    sites = nearest_sites(points / steps)
    repeats, near = (
        float(n @ (n - 1)) for n in map(occupancies, (sites, sites // _BLOCK_OF_SITES))
    )
    return steps if repeats <= _MOST_REPEATS_IN_A_BLOCK * near else None


def _raster_size(points: Floats, *, counts_repeats: bool) -> int:
    """Return the finest raster, in half octaves, that the points of a unit cube can fill."""
    largest = _LARGEST_RASTER[points.shape[1]]
    count = len(points) if counts_repeats else len(occupancies(nearest_sites(points * 2**20)))
    size = float(_SMALLEST_RASTER)
    while (finer := size * math.sqrt(2)) < largest + 1:
        if len(occupancies(nearest_sites(points * (round(finer) - 1)))) * _POINTS_PER_PIXEL > count:
            break
        size = finer
    return round(size)


def _drawn(cloud: PointCloud, options: ReadOptions) -> Mask:
    shape = [int(last + 0.5) + 2 for last in cloud.positions.max(axis=0).tolist()]
    if math.prod(shape) > options.max_pixels:
        raise UnreadableError(
            f"its points would be drawn on more than {options.max_pixels:,} pixels; lower "
            f"{spell('raster_size')} or raise {spell('max_pixels')}"
        )
    require_memory(math.prod(shape), "drawing the points", f"lower {spell('raster_size')}")
    mask = np.zeros(shape, dtype=bool)
    mask[tuple(cloud.pixels.T)] = True
    return mask
