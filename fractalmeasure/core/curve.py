"""What an estimator hands to the fit."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from fractalmeasure.core.aliases import Floats
from fractalmeasure.core.charts import CurveView, plot_curve
from fractalmeasure.core.notice import Notice

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# The default sizes of `slope`, in grains. `python -m calibration.samples` compares other ranges.
SLOPE_RANGE = (2, 20)
# Between sizes closer than this ratio, a slope is mostly noise.
_SLOPE_BASE = 1.4
_LEAST_SLOPE_RANGE = 0.3
# The sides of the boxes in which the mass is weighed, as shares of the extent.
MASS_SIZES = (1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4)


@dataclass(frozen=True, kw_only=True)
class ScalingLaw:
    """How a method's values depend on size: dimension = offset + gain × log-log slope."""

    quantity: str
    size_name: str
    offset: float
    gain: float
    lowest: float
    highest: float
    # Chooses the calibrated model; see `fitting/families.py`.
    family: str


@dataclass(frozen=True, kw_only=True)
class Covariates:
    """What the mask shows beside its curve.

    Attributes
    ----------
    interior
        The places at which a box of 2, 4, 8 and 16 pixels fits inside the object, as shares of
        its pixels. They show how wide its strokes are.
    margins
        Its density along each side of its bounding box, relative to that in the whole box, in
        increasing order. They are large where a frame has cut it off.
    moments
        How its mass is shared among gliding boxes, with a row for each of `MASS_SIZES`.
    """

    interior: tuple[float, ...]
    margins: tuple[float, ...]
    moments: tuple[tuple[float, ...], ...]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ScalingCurve:
    """One quantity measured at a series of sizes.

    Attributes
    ----------
    sizes
        Increasing, in pixels. In a volume with unequal spacing, in the voxel's shortest side.
    values
        The quantity at each size.
    extent
        The object's diameter, in the same unit.
    law
        How the slope of the curve gives a dimension.
    grain
        The finest size that means anything, in the same unit; the fit starts at twice this. For
        an image it is the longest side of a pixel. For coordinates, it is about half the distance
        between neighbouring points or vertices.
    fit_limit
        The largest size to which the dimension is fitted by default. A small object is counted
        beyond it, so that its `slope` has the same sizes as any other's.
    object_pixels
        How many pixels the object has, where the estimator counted them.
    solidity
        From 0 to 1: how surely the object is solid.
    field_weight
        How far the values were corrected for a frame that cuts the object: 0 for a whole object,
        1 for a field, and between them for an object that just reaches the frame.
    covariates
        What else the mask shows. The fit works without it, with wider intervals.
    lengths
        For methods that follow a coast, its length at each size, in pixels.
    warnings
        What the estimator noticed about the mask.

    Examples
    --------
    >>> import numpy as np
    >>> from fractalmeasure import count_boxes
    >>> curve = count_boxes(np.ones((8, 8), bool), [1, 2, 4], grid="image")
    >>> curve
    ScalingCurve('boxes touched' at 3 sizes from 1 to 4)
    >>> curve.to_dict()["values"]
    [64.0, 16.0, 4.0]
    """

    sizes: Floats
    values: Floats
    extent: float
    law: ScalingLaw
    grain: float = 1.0
    fit_limit: float = math.inf
    object_pixels: int | None = None
    solidity: float = 0.0
    field_weight: float = 0.0
    covariates: Covariates | None = None
    lengths: Floats | None = None
    warnings: tuple[Notice, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the curve in types that JSON can hold."""
        return {
            "quantity": self.law.quantity,
            "extent": self.extent,
            "grain": self.grain,
            **{name: column.tolist() for name, column in self._columns().items()},
        }

    def to_frame(self) -> "pd.DataFrame":
        """Return a DataFrame with a row for each size."""
        import pandas as pd

        return pd.DataFrame(self._columns())

    def plot(self) -> "Figure":
        """Return a figure of the curve on log-log axes, and of its local slopes."""
        return plot_curve(view_curve(self))

    def __repr__(self) -> str:
        ends = f" from {self.sizes[0]:g} to {self.sizes[-1]:g}" if len(self.sizes) else ""
        return f"ScalingCurve({self.law.quantity!r} at {len(self.sizes)} sizes{ends})"

    def __str__(self) -> str:
        rows = zip(self.sizes, self.values, strict=True)
        lines = [f"{size:>12g}  {value:.6g}" for size, value in rows]
        return "\n".join([f"{self.law.size_name:>12}  {self.law.quantity}", *lines])

    def _columns(self) -> dict[str, Floats]:
        lengths = {} if self.lengths is None else {"lengths": self.lengths}
        return {"sizes": self.sizes, "values": self.values, **lengths}


def view_curve(curve: ScalingCurve, levels: tuple[float, ...] = ()) -> CurveView:
    """Work out what to draw for a curve. The axis of the slopes takes in the `levels` too."""
    kept = np.isfinite(curve.values) & (curve.values > 0)
    points = curve.sizes[kept], curve.values[kept]
    slopes = local_dimensions(*points, curve.law)
    # A few wild slopes must not flatten the rest.
    usual = np.quantile(slopes[1], (0.1, 0.9)) if len(slopes[1]) else ()
    limits = [curve.law.lowest - 0.25, curve.law.highest + 0.25, *usual]
    tame = slopes[1].clip(min(limits), max(limits))
    shown = [*tame, *levels] or [curve.law.lowest]
    low, high = float(np.nanmin(shown)), float(np.nanmax(shown))
    margin = max(0.08 * (high - low), (_LEAST_SLOPE_RANGE - (high - low)) / 2)
    return CurveView(
        points=points,
        slopes=slopes,
        slope_range=(low - margin, high + margin),
        size_label=f"{curve.law.size_name} (px)",
        value_label=curve.law.quantity,
    )


def local_dimensions(sizes: Floats, values: Floats, law: ScalingLaw) -> tuple[Floats, Floats]:
    partners = np.searchsorted(sizes, sizes * _SLOPE_BASE)
    lower = np.flatnonzero(partners < len(sizes))
    upper = partners[lower]
    slopes = np.log(values[upper] / values[lower]) / np.log(sizes[upper] / sizes[lower])
    return np.sqrt(sizes[lower] * sizes[upper]), law.offset + law.gain * slopes
