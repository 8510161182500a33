"""The result of `dimension_map`."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fractalmeasure.analyses import panels
from fractalmeasure.analyses.result import Result, labelled
from fractalmeasure.segmentation.overlay import block_side, mask_ink, middle_slice

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# On a narrower colour scale, the scatter within one fractal would look like structure.
_LEAST_COLOUR_RANGE = 0.5


@dataclass(frozen=True, kw_only=True, eq=False)
class DimensionMap(Result):
    """The local dimension around every pixel of one picture.

    Attributes
    ----------
    values
        One for each pixel of the (cropped) picture; NaN where the window held too little.
    mean, sd, low, median, high
        Of the values on the object's pixels, or on all of a surface's. `low` and `high` are
        the 5th and 95th percentiles.
    coverage
        The share of the observed pixels, such as those of a region, that have a value.
    method, window, min_size, max_size
        How the slopes were taken, in pixels.

    Examples
    --------
    >>> from fractalmeasure import dimension_map
    >>> dimension_map(np.eye(128, dtype=bool), window=32).values.shape
    (128, 128)
    """

    FACTS = (
        *("mean", "sd", "low", "median", "high", "coverage"),
        *("method", "window", "min_size", "max_size", "extent", "specks_ignored"),
    )

    values: NDArray[np.float32] = field(repr=False)
    mean: float
    sd: float
    low: float
    median: float
    high: float
    coverage: float
    method: str
    window: int
    min_size: float
    max_size: float

    def _summary(self) -> list[str]:
        sizes = f"sizes {self.min_size:g} to {self.max_size:g} px"
        return [
            labelled("Local dimension", f"mean {self.mean:.3f}, standard deviation {self.sd:.3f}"),
            labelled("Middle 90%", f"{self.low:.3f} to {self.high:.3f}, median {self.median:.3f}"),
            labelled("Method", f"{self.method}, window {self.window} px, {sizes}"),
            labelled("Coverage", f"{self.coverage:.0%} of the observed area has a value"),
        ]

    def _draw(self, figure: "Figure") -> None:
        assert self.evidence is not None
        picture, heat, histogram = figure.subplots(1, 3, width_ratios=(1, 1.15, 0.7))
        panels.draw_subject(picture, self.evidence)
        panels.draw_subject(heat, self.evidence, ink="white")
        values = self.values[(slice(None, None, self.evidence.reduction),) * self.values.ndim]
        plane, mask = middle_slice(values), self.evidence.mask  # type: ignore[arg-type]
        side = block_side(plane.shape, panels.PANEL_PIXELS)
        shrunk = plane[::side, ::side]
        opacity = 0.65 if mask is None else 0.3 + 0.7 * (mask_ink(middle_slice(mask), side) > 0)
        room = max(_LEAST_COLOUR_RANGE - (self.high - self.low), 0.05) / 2
        colours = {"cmap": "viridis", "vmin": self.low - room, "vmax": self.high + room}
        drawn = panels.lay(heat, shrunk, self.evidence, plane.shape, alpha=opacity, **colours)
        bar = figure.colorbar(drawn, ax=heat, label="local dimension", shrink=0.85)
        if bar.solids is not None:
            bar.solids.set_alpha(1)
        heat.set_title(f"{self.method}, window {self.window} px", fontsize=10)

        counted = values if mask is None else values[mask]
        limits = (self.low - room - 0.15, self.high + room + 0.15)
        counts, edges = np.histogram(counted[~np.isnan(counted)], 50, limits)
        histogram.stairs(counts, edges, fill=True, color=panels.BLUE)
        histogram.set(xlabel="local dimension", ylabel="pixels")
        histogram.set_title(f"mean {self.mean:.3f}, SD {self.sd:.3f}", fontsize=10)
