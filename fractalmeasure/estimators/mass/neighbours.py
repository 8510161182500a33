"""How much of the object lies at each offset from a centre: the core of the mass methods."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from fractalmeasure.core.aliases import Floats, Integers, Mask
from fractalmeasure.core.compile_budget import is_worth_compiling
from fractalmeasure.core.errors import ImageError, OptionError
from fractalmeasure.core.machine import require_memory
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.estimators.framing import Framing
from fractalmeasure.segmentation.morphology.bits import Canvas, pack
from fractalmeasure.segmentation.morphology.bounds import bounding_box

Centre: TypeAlias = str | Sequence[float]

_BLOCK_ELEMENTS = 2**17  # transforms of this size stay in the processor's cache
_LINES_TO_TRANSPOSE = 32
# Few offsets are counted sooner one by one, on packed pixels.
_SECONDS_TO_TRANSFORM_A_PIXEL, _SECONDS_TO_COMPARE_A_WORD = 2e-8, 1.2e-10
# Past so many pixels, single precision saves a third of the time and memory. It moves a mass by
# under a millionth, but would not do for a region, which needs the small difference of two counts.
_SINGLE_PRECISION_PIXELS = 2**24
# An offset that was observed from a smaller share of the centres says too little.
_LEAST_OBSERVED = 0.02


def count_neighbours(
    mask: Mask,
    centre: Centre,
    reach: Sequence[int],
    sides: Floats,
    region: Mask | None,
    framing: Framing,
) -> tuple[Floats, float]:
    """Return the mean object pixels at each offset up to `reach`, mirror images summed.

    In a field, each offset is averaged over the centres from which it could be observed. The
    second item is the distance, along an axis, within which enough of them could.
    """
    is_all = isinstance(centre, str) and centre == "all"
    window = framing.window if framing.weight or not is_all else bounding_box(mask)
    inside, known = mask[window], None if region is None else region[window]
    # Nothing lies further away than the image is wide.
    near = [min(far, side - 1) for far, side in zip(reach, inside.shape, strict=True)]
    if is_all:
        centres = np.count_nonzero(inside)
        is_large = inside.size > _SINGLE_PRECISION_PIXELS
        counts = _pair_counts(inside, near, np.float32 if is_large else float) / centres
    else:
        points = _centres(mask, centre, sides) - [span.start for span in window]
        if not ((points >= 0) & (points < inside.shape)).all():
            raise ImageError(f"the centre is outside the field; correct {spell('centre')}")
        counts = np.mean([_around(inside, point, near) for point in points], axis=0)
    if not framing.weight:
        return counts, math.inf

    if not is_all:
        known = np.ones(inside.shape, bool) if known is None else known
        observed = np.mean([_around(known, point, near) for point in points], axis=0)
    elif known is None or known.all():
        observed = _pairs_with_frame(inside, near) / centres
    else:  # the region is the object and its ground, so the pairs of each give the mixed ones
        mixed = _pair_counts(known, near) - _pair_counts(known & ~inside, near)
        observed = (mixed / centres + counts) / 2
    shares = 1 - framing.weight * (1 - observed / mirror_images(near))
    offsets = np.argwhere(shares < _LEAST_OBSERVED) * sides
    frame = math.inf if framing.extent == "object" else (inside.shape * sides).min()
    limit = float(offsets.max(axis=1).min(initial=frame))
    return counts / np.maximum(shares, _LEAST_OBSERVED), limit


def mirror_images(reach: Sequence[int]) -> Floats:
    """Return how many offsets each of those up to `reach` stands for."""
    offsets = np.ogrid[tuple(slice(far + 1) for far in reach)]
    return np.asarray(math.prod(np.where(axis == 0, 1.0, 2.0) for axis in offsets))


def observable(sizes: Floats, reaches: Floats, limit: float) -> Floats:
    """Return the sizes that reach no further than `count_neighbours` could see."""
    if not (reaches <= limit).any():
        raise ImageError(
            f"none of these sizes fits in the field; use smaller, or {spell('extent', 'object')}"
        )
    return sizes[reaches <= limit]


def _centres(mask: Mask, centre: Centre, sides: Floats) -> Integers:
    if not isinstance(centre, str):
        return np.array([_pixel_at(centre, mask.shape)])
    if centre != "centroid":
        raise OptionError(f"centre must be all, centroid or a point X,Y, not {centre!r}")
    box = bounding_box(mask)
    return np.add(_nearest_to_centroid(mask[box], sides), [span.start for span in box])


def _pairs_with_frame(mask: Mask, reach: Sequence[int]) -> Floats:
    """Return the object's pixels that each offset leaves inside the array, mirror images summed."""
    counts: np.ndarray = mask
    for axis, far in enumerate(reach):
        layers = np.moveaxis(counts, axis, 0)
        kind = np.int32 if axis == 0 else np.int64
        lost = np.zeros((far + 1, *layers.shape[1:]), kind)
        for depth in range(far):  # far sooner than a cumulative sum across rows
            lost[depth + 1] = lost[depth] + layers[depth] + layers[-1 - depth]
        kept = 2 * layers.sum(axis=0, dtype=kind) - lost
        kept[0] //= 2
        counts = np.moveaxis(kept, 0, axis)
    return counts.astype(float)


def _pixel_at(point: Sequence[float], shape: tuple[int, ...]) -> list[int]:
    index = [round(coordinate) for coordinate in reversed(point)]
    if len(index) != len(shape) or not all(0 <= i < n for i, n in zip(index, shape, strict=True)):
        raise ImageError(
            f"the centre {','.join(f'{coordinate:g}' for coordinate in point)} is not a point "
            f"of this {' x '.join(map(str, shape[::-1]))} image; correct {spell('centre')}"
        )
    return index


def _nearest_to_centroid(mask: Mask, sides: Floats) -> list[list[int]]:
    """Return every pixel that ties for nearest, since choosing one would depend on flips."""
    pixels = np.argwhere(mask)
    distances = (((pixels - pixels.mean(axis=0)) * sides) ** 2).sum(axis=1)
    return pixels[distances <= distances.min() + 1e-7].tolist()


def _around(mask: Mask, centre: Sequence[int], reach: Sequence[int]) -> Floats:
    folded: np.ndarray = mask
    for axis, (middle, far) in enumerate(zip(centre, reach, strict=True)):
        lines = np.moveaxis(folded, axis, 0)
        after, before = lines[middle : middle + far + 1], lines[:middle][::-1][:far]
        summed = np.zeros((far + 1, *lines.shape[1:]), dtype=np.uint8)
        summed[: len(after)] = after
        summed[1 : len(before) + 1] += before
        folded = np.moveaxis(summed, 0, axis)
    return folded.astype(float)


def _pair_counts(mask: Mask, reach: Sequence[int], precision: type = float) -> Floats:
    """Return the pairs of pixels at each offset up to `reach`, mirror images summed."""
    canvas = Canvas((*mask.shape[:-1], -(-mask.shape[-1] // 64)), reach)
    # Along the first axis, the pairs of the opposite offset are the same ones.
    spans = [slice(-far if axis else 0, far + 1) for axis, far in enumerate(reach)]
    words = math.prod(canvas.shape) * math.prod(span.stop - span.start for span in spans)
    saved = _SECONDS_TO_TRANSFORM_A_PIXEL * mask.size - _SECONDS_TO_COMPARE_A_WORD * words
    if saved <= 0 or not is_worth_compiling(saved):
        return _autocorrelation(mask, reach, precision)
    from fractalmeasure.segmentation.morphology.bits_kernel import count_pairs

    offsets = np.mgrid[spans].reshape(mask.ndim, -1)
    shifts = np.abs(canvas.steps(offsets.T) @ (64, 64, 1))
    pairs = count_pairs(canvas.draw(pack(mask), *canvas.blanks(1)), shifts)
    counts = np.zeros(np.add(reach, 1))
    np.add.at(counts, tuple(np.abs(offsets)), pairs)
    counts[1:] *= 2
    return counts


def _autocorrelation(mask: Mask, reach: Sequence[int], precision: type) -> Floats:
    """Autocorrelate by FFT in blocks, keeping only the offsets within reach.

    Summing mirror images keeps just the real part of each inverse transform.
    """
    from scipy import fft

    lengths = [
        fft.next_fast_len(side + far, real=True)
        for side, far in zip(mask.shape, reach, strict=True)
    ]
    frequencies = lengths[-1] // 2 + 1
    leading, kept = mask.shape[:-1], [far + 1 for far in reach[:-1]]
    waves = np.result_type(precision, np.complex64)
    require_memory(
        (waves.itemsize * math.prod(leading) + 32 * math.prod(kept)) * frequencies,
        "counting pairs of pixels",
        f"use {spell('method', 'box')}, or {spell('crop')}",
    )
    rows = mask.reshape(-1, mask.shape[-1])
    # Lines whose length is a power of two would evict each other from the cache.
    spectra = np.empty((frequencies, len(rows) | 8), waves)[:, : len(rows)]
    for block in _blocks(len(rows), lengths[-1], _LINES_TO_TRANSPOSE):
        spectra[:, block] = fft.rfft(rows[block].astype(precision), n=lengths[-1]).T

    folded = np.empty((frequencies, *kept), precision)
    for block in _blocks(frequencies, math.prod(lengths[:-1])):
        part = spectra[block].reshape(-1, *leading)
        for axis, length in enumerate(lengths[:-1], start=1):
            part = fft.fft(part, n=length, axis=axis)
        power = part.real**2 + part.imag**2
        for axis, far in enumerate(reach[:-1], start=1):
            cosines = fft.rfft(power, axis=axis, norm="forward").real
            power = cosines.take(range(far + 1), axis=axis)
        folded[block] = power
    del spectra

    lines = folded.reshape(frequencies, -1).T
    counts = np.empty((len(lines), reach[-1] + 1))
    for block in _blocks(len(lines), lengths[-1], _LINES_TO_TRANSPOSE):
        counts[block] = fft.irfft(lines[block], n=lengths[-1])[:, : reach[-1] + 1]
    counts = counts.reshape([far + 1 for far in reach])
    for axis in range(counts.ndim):
        np.moveaxis(counts, axis, 0)[1:] *= 2
    return np.rint(counts, out=counts)


def _blocks(count: int, elements_each: int, fewest: int = 1) -> list[slice]:
    step = max(fewest, _BLOCK_ELEMENTS // elements_each)
    return [slice(start, start + step) for start in range(0, count, step)]
