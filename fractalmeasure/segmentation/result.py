"""The object found in a picture, and how it was found."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fractalmeasure.core.aliases import Mask
from fractalmeasure.core.notice import Notice, codes_of
from fractalmeasure.core.picture import Picture, Pixels
from fractalmeasure.segmentation.shared_rule import Preparation

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Segmentation:
    """The object found in a picture, and how it was found. `binarise` returns one.

    The same options on the same picture always give the same mask. `threshold` and `foreground`
    alone do not: they say nothing of the channel, the region or the cleaning.

    Attributes
    ----------
    mask : ndarray of bool
        The object, after the crop; False outside the region.
    region : ndarray of bool or None
        The pixels that are inside `roi` and have data; None if all are.
    foreground : str
        ``"dark"``, ``"light"``, ``"opaque"``, ``"colour"``, ``"label"``, ``"drawn"`` from
        vertices, or ``"non-background"`` for all that differs from a background of middling tone
        or from no data.
    threshold : float or None
        Where `channel` was cut, in its own units. None where no one number made the mask.
    channel : str or None
        The channel that `threshold` applies to.
    description : str
        The choice in plain words.
    two_level : bool
        The picture leaves no doubt where the object's edge is, so no threshold can move it.
    clarity : float or None
        How far an automatic threshold lies from the background, in standard deviations of the
        background's noise. Under 2.5, the picture never has two clear tones.
    labels : ndarray of int or None
        For a label image, the label of each pixel of `mask`, and 0 elsewhere.
    cut_levels : ndarray or None
        The levels that were cut: a channel, or what a filter made of it.
    cut_level : float or None
        Where `cut_levels` were cut.
    preparation : Preparation
        What the automatic threshold did first: `in_field`, `is_evened`, and `smoothing` in pixels.
    field_diameter : float or None
        For a fundus photograph under the subject "vessels", the width of its round field in pixels.
    picture : Picture or None
        The picture after the crop, which `plot` shows.
    left_out : ndarray of bool or None
        The scale bars, captions and frames that were taken out of the region, if any were.
    warnings : tuple of Notice
        Doubts about the mask, and about the file unless a `Picture`, which has those, was given.

    Examples
    --------
    >>> from fractalmeasure import binarise
    >>> page = np.full((64, 64), 255, np.uint8)
    >>> page[32, 8:56] = 0
    >>> found = binarise(page)
    >>> print(found)
    dark pixels, at or below 127: 48 of 64 x 64 pixels (1.2%)
    >>> found.to_dict()["threshold"]
    127
    """

    mask: Mask
    region: Mask | None = None
    foreground: str
    threshold: float | None = None
    channel: str | None = None
    description: str
    two_level: bool = False
    clarity: float | None = None
    labels: Pixels | None = None
    cut_levels: Pixels | None = None
    cut_level: float | None = None
    preparation: Preparation = field(default_factory=Preparation)
    field_diameter: float | None = None
    picture: Picture | None = None
    left_out: Mask | None = None
    warnings: tuple[Notice, ...] = ()

    def __repr__(self) -> str:
        return f"<Segmentation: {self.description}; {self._object_pixels} of {self._size} pixels>"

    def __str__(self) -> str:
        share = self._object_pixels / self.mask.size
        headline = f"{self.description}: {self._object_pixels} of {self._size} pixels ({share:.1%})"
        return "\n".join([headline, *(f"warning: {each}" for each in self.warnings)])

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """The codes of the warnings, which stay the same when their wording changes."""
        return codes_of(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return the choice and the counts of pixels as JSON values, without the arrays."""
        region = self.region
        return {
            "description": self.description,
            "foreground": self.foreground,
            "threshold": self.threshold,
            "channel": self.channel,
            "two_level": self.two_level,
            "object_pixels": self._object_pixels,
            "region_pixels": self.mask.size if region is None else int(np.count_nonzero(region)),
            "warnings": list(map(str, self.warnings)),
            "warning_codes": list(self.warning_codes),
        }

    def to_frame(self) -> "pd.DataFrame":
        """Return `to_dict` as a table of one row."""
        import pandas as pd

        row = self.to_dict()
        joined = {name: " | ".join(row[name]) for name in ("warnings", "warning_codes")}
        return pd.DataFrame([row | joined])

    def plot(self) -> "Figure":
        """Return a figure of the picture with the mask's edge on it, beside the mask."""
        from fractalmeasure.segmentation.figure import plot_mask
        from fractalmeasure.segmentation.overlay import Evidence

        return plot_mask(
            Evidence(
                picture=self.picture or Picture(pixels=self.mask),
                crop=None,
                mask=self.mask,
                region=self.region,
                description=self.description,
                left_out=self.left_out,
            )
        )

    @property
    def _object_pixels(self) -> int:
        return int(np.count_nonzero(self.mask))

    @property
    def _size(self) -> str:
        return " x ".join(map(str, self.mask.shape[::-1]))


def prepared_by(found: Segmentation, how: Preparation) -> Segmentation:
    """Add to the record of a cut what was done to the levels first."""
    steps = [f"smoothing over {how.smoothing:g} px"] * bool(how.smoothing)
    steps += ["evening out the light"] * how.is_evened
    if not steps:
        return replace(found, preparation=how)
    description = f"{found.foreground} pixels, after {' and '.join(steps)}"
    return replace(found, threshold=None, preparation=how, description=description)


def warned(found: Segmentation, *notices: Notice) -> Segmentation:
    """Return a copy with more warnings."""
    return replace(found, warnings=(*found.warnings, *notices))
