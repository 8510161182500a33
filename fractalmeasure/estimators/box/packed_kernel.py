"""Loops over a packed mask: laying it out, finding its hull, and halving it.

Indices are unsigned to spare numba's test for negative ones, which would stop vectorisation.
They are flat, since a view of each short row of a volume would cost more than its words do.
"""

# An intrinsic is called without its first parameter, and numba returns its own integers.
# mypy: disable-error-code="call-arg, return-value"

from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from fractalmeasure.aliases import Integers
from fractalmeasure.compiling import kernel

Words: TypeAlias = NDArray[np.uint64]

_MERGED_WORDS = 1024


@intrinsic
def _count_bits(context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.uint64(types.uint64), emit


@intrinsic
def zeros_above(context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctlz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), emit


@intrinsic
def zeros_below(context: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), emit


@intrinsic
def _shift_pair(context: Any, high: Any, low: Any, bits: Any) -> Any:
    """Shift two words down as one, and return the lower."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = arguments[0].type
        kind = ir.FunctionType(word, [word] * 3)
        return builder.call(builder.module.declare_intrinsic("llvm.fshr", [word], kind), arguments)

    return types.uint64(types.uint64, types.uint64, types.uint64), emit


@kernel
def _merged(words: Words, corners: Any, at: Any) -> Any:
    word = np.uint64(0)
    for corner in corners:
        word |= words[corner + at]
    return word


@kernel
def lay_out(source: Words, target: Words, flip: np.uint64) -> None:
    """Copy a volume of words to the far corner of a larger one, clear the rest, and XOR all.

    The two may end at the same place in one buffer, since no word then moves forward.
    """
    planes, rows, width = target.shape
    no_planes, no_rows = planes - source.shape[0], rows - source.shape[1]
    length, margin = np.uint64(source.shape[2]), np.uint64(width - source.shape[2])
    old, new = source.reshape(-1), target.reshape(-1)
    new[: no_planes * rows * width] = flip
    read = np.uint64(0)
    for plane in range(no_planes, planes):
        new[plane * rows * width : (plane * rows + no_rows) * width] = flip
        written = np.uint64((plane * rows + no_rows) * width)
        for _ in range(no_rows, rows):
            for at in range(margin):
                new[written + at] = flip
            for at in range(length):
                new[written + margin + at] = old[read + at] ^ flip
            read, written = read + length, written + margin + length


@kernel
def hull_corners(words: Words) -> Integers:
    """Return the plane, row and column of the corners of the convex hull in each plane."""
    planes, rows, width = words.shape
    found, count = np.empty((2 * planes * rows, 3), np.int64), 0
    flat, ends = words.reshape(-1), np.empty((rows, 3), np.int64)
    for plane in range(planes):
        used = 0
        for row in range(rows):
            start = np.uint64((plane * rows + row) * width)
            first, last = 0, width - 1
            while first <= last and not flat[start + np.uint64(first)]:
                first += 1
            if first <= last:
                while not flat[start + np.uint64(last)]:
                    last -= 1
                ends[used, 0] = row
                ends[used, 1] = 64 * first + zeros_below(flat[start + np.uint64(first)])
                ends[used, 2] = 64 * last + 63 - zeros_above(flat[start + np.uint64(last)])
                used += 1
        for side, outward in ((1, -1), (2, 1)):  # Andrew's monotone chain
            base = count
            for end in range(used):
                row, column = ends[end, 0], ends[end, side]
                while count >= base + 2:
                    top, left = found[count - 2, 1], found[count - 2, 2]
                    middle, across = found[count - 1, 1] - top, found[count - 1, 2] - left
                    if outward * (across * (row - top) - (column - left) * middle) > 0:
                        break
                    count -= 1
                found[count, 0], found[count, 1], found[count, 2] = plane, row, column
                count += 1
    return found[:count].T.copy()


@kernel
def count_set(words: Words) -> int:
    """Return the number of bits that are set."""
    total = np.uint64(0)
    for at in range(np.uint64(len(words))):
        total += _count_bits(words[at])
    return np.int64(total)


@kernel
def merge_pairs(source: Words, skipped: int, factors: Integers, target: Words) -> None:
    """OR a volume's pixels into cells of one or two along each axis, after skipping some bits.

    No pixel lies among those bits, so a shift brings nothing in from the next row.
    """
    planes, rows, width = source.shape
    old, new = source.reshape(-1), target.reshape(-1)
    skip, one, length = np.uint64(skipped), np.uint64(1), np.uint64(width)
    # Rows are merged into a buffer and then treated as one, so that the last loops are long.
    stride = factors[2] * target.shape[2]
    kept, step = min(length, np.uint64(stride)), max(_MERGED_WORDS // stride, 1)
    merged = np.zeros(step * stride + 1, np.uint64)
    spare = np.zeros(step * stride, np.uint64)
    for plane in range(target.shape[0]):
        near, far = factors[0] * plane, min(factors[0] * (plane + 1), planes) - 1
        for first in range(0, target.shape[1], step):
            count = min(step, target.shape[1] - first)
            for row in range(first, first + count):
                top, bottom = factors[1] * row, min(factors[1] * (row + 1), rows) - 1
                corners = (
                    np.uint64((near * rows + top) * width),
                    np.uint64((near * rows + bottom) * width),
                    np.uint64((far * rows + top) * width),
                    np.uint64((far * rows + bottom) * width),
                )
                place = np.uint64((row - first) * stride)
                for at in range(kept):
                    merged[place + at] = _merged(old, corners, at)
                if kept < length:  # once shifted, the row is a word shorter
                    last = _merged(old, corners, kept)
                    spare[place + kept - one] = _shift_pair(last, np.uint64(0), skip)
            written = np.uint64((plane * target.shape[1] + first) * target.shape[2])
            _close_up(merged, spare, skip, np.uint64(count * stride), factors[2], new[written:])


@kernel
def _close_up(merged: Words, spare: Words, skip: Any, words: Any, factor: int, new: Words) -> None:
    one, halves = np.uint64(1), new.view(np.uint32)
    if factor == 1:
        for at in range(words):
            new[at] = _shift_pair(merged[at + one], merged[at], skip) | spare[at]
        return
    for at in range(words):
        halves[at] = _squeeze(_shift_pair(merged[at + one], merged[at], skip) | spare[at])


@kernel(inline="always")
def _squeeze(word: Any) -> Any:
    """OR each pair of bits, and close the gaps."""
    word = (word | word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    word = (word | word >> np.uint64(1)) & np.uint64(0x3333333333333333)
    word = (word | word >> np.uint64(2)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    word = (word | word >> np.uint64(4)) & np.uint64(0x00FF00FF00FF00FF)
    word = (word | word >> np.uint64(8)) & np.uint64(0x0000FFFF0000FFFF)
    return (word | word >> np.uint64(16)) & np.uint64(0xFFFFFFFF)
