"""The part of a scaling curve that is fitted, on axes where its slope is the dimension."""

from dataclasses import dataclass

import numpy as np

from fractalmeasure.core.aliases import Floats, Mask
from fractalmeasure.core.curve import ScalingCurve
from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.fitting.options import FitOptions

# In pixels. A count at one pixel says more about how the image was drawn than about its shape.
_SMALLEST_SIZE = 2
# Boxes of whole voxels only come near the sizes that were asked for.
SIZE_SLACK = 0.25


@dataclass(frozen=True, kw_only=True, eq=False)
class Window:
    """Sizes are in units of the curve's grain, and `heights` rise by D for each unit of `logs`."""

    curve: ScalingCurve
    # Which of the curve's sizes are fitted.
    inside: Mask
    logs: Floats
    heights: Floats
    # The same with the sizes below 2 px, if the window starts there. They show dust and strokes.
    seen_logs: Floats
    seen_heights: Floats
    extent: float
    plain: float

    @property
    def ratio(self) -> float:
        """The largest size over the smallest."""
        sizes = self.curve.sizes[self.inside]
        return float(sizes[-1] / sizes[0])

    def values_of(self, heights: Floats) -> Floats:
        """Turn heights back into what was counted, with NaN at the sizes outside the window."""
        law, values = self.curve.law, np.full(len(self.inside), np.nan)
        values[self.inside] = np.exp((heights - law.offset * self.logs) / law.gain)
        return values


def window_of(curve: ScalingCurve, options: FitOptions) -> Window:
    """Choose the sizes to fit, or say why there are too few."""
    usable = np.isfinite(curve.values) & (curve.values > 0)
    usable &= curve.sizes <= (options.max_size or curve.fit_limit)
    smallest = options.min_size or (_SMALLEST_SIZE - SIZE_SLACK) * curve.grain
    inside = usable & (curve.sizes >= smallest)
    if inside.sum() < (2 if options.min_size else 3):
        raise ImageError(_too_few_sizes(curve, options))

    seen = inside
    if smallest <= _SMALLEST_SIZE * curve.grain:
        seen = inside | usable & (curve.sizes >= (1 - SIZE_SLACK) * curve.grain)
    logs = np.log(curve.sizes[seen] / curve.grain)
    heights = curve.law.gain * np.log(curve.values[seen]) + curve.law.offset * logs
    fitted = inside[seen]
    centred = logs[fitted] - logs[fitted].mean()
    return Window(
        curve=curve,
        inside=inside,
        logs=logs[fitted],
        heights=heights[fitted],
        seen_logs=logs,
        seen_heights=heights,
        extent=curve.extent / curve.grain,
        plain=float(centred @ (heights[fitted] - heights[-1]) / (centred @ centred)),
    )


def _too_few_sizes(curve: ScalingCurve, options: FitOptions) -> str:
    if curve.values[0] == 0:
        return f"too little of the object lies near the centre; put {spell('centre')} on the object"
    if options.min_size or options.max_size:
        largest = curve.sizes[curve.sizes <= curve.fit_limit].max(initial=1)
        return (
            f"too few sizes lie in the size range, since this object has {curve.sizes[0]:g} to "
            f"{largest:g} px; widen {spell('min_size')} and {spell('max_size')}"
        )
    return (
        f"what was to be counted is only {curve.extent / curve.grain:.0f} px across, too small to "
        "measure; use a larger image"
    )
