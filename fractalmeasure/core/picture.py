"""An image in memory, whatever file or array it came from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fractalmeasure.core.aliases import Mask
from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.notice import Notice, codes_of
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.points import PointCloud

if TYPE_CHECKING:
    from fractalmeasure.core.geometry import Geometry

Pixels: TypeAlias = NDArray[Any]

ARRAY_FIELDS = ("pixels", "alpha", "valid", "indices")
_PIXELS_AT_ONCE = 2**20


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Picture:
    """Pixels at their full depth, turned and toned as a viewer shows them.

    Attributes
    ----------
    name : str
        The file's name, for messages, or ``"array"``.
    page : int, str or None
        Which page or named array of the file this is; None if the file holds one image.
    pixels : ndarray
        One to three spatial axes, then red, green and blue if `is_colour`.
    alpha : ndarray or None
        Opacity, where some of the picture is transparent.
    valid : ndarray of bool or None
        False where the file has no data; None if it has data everywhere.
    is_all_data : bool
        Every value was asked for as data, so none may be guessed to be a fill.
    spacing : tuple of float or None
        The size of a pixel along each axis of the array, in `unit`.
    indices : ndarray or None
        The stored values, where a palette or an inverting table shows them as others. They are
        the labels of a label image.
    channel : str or None
        Which of the file's own channels this is, by name or number, if one was chosen.
    time : float or None
        Seconds since the first frame of a series, if the file says.
    is_table : bool
        The pixels are the cells of a table or of a 2D array.
    is_heights : bool
        The file is known to hold heights, so by default it is measured as a surface.
    is_point_list : bool
        The pixels were drawn from coordinates, and `spacing` is in the coordinates' own unit.
    is_on_the_globe : bool
        The file's shapes have a coordinate system, which sets `spacing`.
    points : PointCloud or None
        The points that were drawn, unless each has a pixel of its own on a lattice.
    geometry : Geometry or None
        The vertices that the pixels were drawn from, if they were.
    marked_pixels : int or None
        The object's pixel count, as recorded in a mask that this package wrote.
    warnings : tuple of Notice
        What was assumed in reading the file.

    Examples
    --------
    >>> Picture(pixels=np.zeros((480, 640), np.uint16), spacing=(0.5, 0.5), unit="um")
    Picture('array', 640 x 480, uint16, pixels of 0.5 x 0.5 um)
    """

    name: str = "array"
    page: int | str | None = None
    pixels: Pixels
    is_colour: bool = False
    alpha: Pixels | None = None
    valid: Mask | None = None
    is_all_data: bool = False
    spacing: tuple[float, ...] | None = None
    unit: str | None = None
    indices: Pixels | None = None
    channel: str | None = None
    time: float | None = None
    is_table: bool = False
    is_heights: bool = False
    is_point_list: bool = False
    is_on_the_globe: bool = False
    points: PointCloud | None = None
    geometry: "Geometry | None" = None
    marked_pixels: int | None = None
    warnings: tuple[Notice, ...] = ()

    @property
    def shape(self) -> tuple[int, ...]:
        """The lengths of the spatial axes."""
        return self.pixels.shape[:-1] if self.is_colour else self.pixels.shape

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """The codes of the warnings, each once."""
        return codes_of(self.warnings)

    def __repr__(self) -> str:
        facts = [repr(self.name), *([] if self.page is None else [f"page {self.page}"])]
        facts.append(" x ".join(map(str, self.shape[::-1])))
        facts.append(f"{self.pixels.dtype}{' colour' if self.is_colour else ''}")
        if self.spacing:
            sides = " x ".join(f"{length:.4g}" for length in self.spacing[::-1])
            facts.append(f"pixels of {sides} {self.unit or ''}".strip())
        return f"Picture({', '.join(facts)})"

    def with_warning(self, code: str, text: str) -> "Picture":
        """Return the picture with one more warning."""
        return replace(self, warnings=(*self.warnings, Notice(code, text)))

    def rearranged(self, move: Callable[[Pixels], Pixels]) -> "Picture":
        """Return the picture with the same crop, turn or reshape applied to each of its arrays."""
        arrays = {name: getattr(self, name) for name in ARRAY_FIELDS}
        moved: dict[str, Any] = {name: move(a) for name, a in arrays.items() if a is not None}
        return replace(self, **moved)

    def cropped(self, crop: Any) -> "Picture":
        """Return a view of x, y, width, height; a volume keeps the slices unless given z too."""
        if crop is None:
            return self
        axes = len(crop) // 2
        size = " x ".join(map(str, self.shape[::-1]))
        flag = spell("crop", crop)
        if axes > len(self.shape) or axes == 1 < len(self.shape):
            form = "X,WIDTH" if len(self.shape) == 1 else "X,Y,WIDTH,HEIGHT"
            raise ImageError(f"{flag} does not suit a {size} image; give {form}", file=self.name)
        window = [slice(None)] * len(self.shape)
        for axis, (start, length) in enumerate(zip(crop[:axes], crop[axes:], strict=True), 1):
            if start + length > self.shape[-axis]:
                raise ImageError(
                    f"{flag} reaches outside the {size} image; "
                    "give the top left corner, then the width and the height",
                    file=self.name,
                )
            window[-axis] = slice(start, start + length)
        points = self.points and self.points.within(window, self.shape)
        return replace(self.rearranged(lambda array: array[tuple(window)]), points=points)


def full_scale(pixels: Pixels) -> float:
    """Return the value that stands for white, or for opaque."""
    if pixels.dtype in (np.uint8, np.uint16):
        return float(np.iinfo(pixels.dtype).max)
    highest = float(np.max(pixels, where=np.isfinite(pixels), initial=0))
    return 1.0 if highest <= 1 else max(255.0, highest)


def slabs(array: Pixels) -> Iterator[slice]:
    """Cut the first axis into runs small enough that temporary arrays cost little memory."""
    rows = max(1, _PIXELS_AT_ONCE * len(array) // max(array.size, 1))
    return (slice(start, start + rows) for start in range(0, len(array), rows))


def sample(array: Pixels, axes: int, count: int = 2**20) -> Pixels:
    """Return up to about `count` evenly spread pixels; the same ones if the array is flipped."""
    shrink = (count / np.prod(array.shape[:axes], dtype=float)) ** (1 / axes)
    if shrink >= 1:
        return array
    return at_grid(array, [spread(n, int(n * shrink)) for n in array.shape[:axes]])


def at_grid(array: Pixels, indices: Sequence[NDArray[np.intp]]) -> Pixels:
    """Return ``array[np.ix_(*indices)]``, several times sooner."""
    array = array[indices[0]]
    for axis, some in enumerate(indices[1:], 1):
        array = array.take(some, axis)
    return array


def spread(length: int, count: int) -> NDArray[np.intp]:
    """Return about `count` evenly spaced indices that are symmetric about the middle."""
    if max(count, 1) >= length:
        return np.arange(length)
    half = (np.arange(max(count // 2, 1)) * (length / max(count, 2))).astype(np.intp)
    return np.concatenate([half, length - 1 - half[::-1]])
