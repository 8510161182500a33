"""What the fit returns."""

import math
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import TYPE_CHECKING, Any

import numpy as np

from fractalmeasure.core.aliases import Floats
from fractalmeasure.core.curve import ScalingCurve, local_dimensions, view_curve
from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.notice import Notice, codes_of
from fractalmeasure.fitting.figure import FitView, plot_fit
from fractalmeasure.fitting.local_slopes import local_slopes

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

VERDICTS = {
    "power-law": "a power law",
    "short-range": "no clear power law",
    "no-power-law": "no single power law",
}
_NOT_SCALARS = ("plateau_sizes", "warnings", "curve", "fitted")


class Verdict(StrEnum):
    """Whether one power law describes the curve. Each member equals its text.

    Examples
    --------
    >>> Verdict.POWER_LAW == "power-law"
    True
    """

    POWER_LAW = "power-law"
    SHORT_RANGE = "short-range"
    NO_POWER_LAW = "no-power-law"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Fit:
    """A dimension with its evidence.

    Attributes
    ----------
    slope, slope_min_size, slope_max_size
        The least-squares straight line between these two sizes, on the scale of a dimension. It
        is the number with which to compare specimens, fractal or not.
    dimension, ci_low, ci_high
        The corrected estimate and its 95% interval; NaN under "no-power-law". With a "plain" fit
        they are always given, and the dimension is the straight line's.
    verdict, explanation
        Whether one power law holds, and what was seen, in words.
    plain_dimension, r_squared
        The least-squares straight line over the sizes of `dimension`.
    min_size, max_size
        The smallest and the largest of those sizes, in pixels.
    fit
        "corrected" or "plain", as asked for.
    basis
        The same, but empty where there is no dimension.
    breakpoint, slope_below, slope_above
        At a crossover, the size near which the local slope changes, and the values between which
        it does so; otherwise None.
    plateau_slope, plateau_sizes
        The mean local slope where it stays level, and the two sizes between which it does; None
        if it never does.
    warnings
        What may be wrong with the result.
    curve, fitted
        What was counted, and the model's value at each of its sizes (NaN outside the window).

    Examples
    --------
    >>> import numpy as np
    >>> from fractalmeasure import count_boxes, fit_scaling
    >>> found = fit_scaling(count_boxes(np.eye(500, dtype=bool)))
    >>> round(found.dimension, 1), found.to_dict()["verdict"], found.breakpoint
    (1.0, 'power-law', None)
    """

    slope: float = math.nan
    slope_min_size: float = math.nan
    slope_max_size: float = math.nan
    dimension: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    verdict: Verdict | None = None
    explanation: str = ""
    plain_dimension: float = math.nan
    r_squared: float = math.nan
    min_size: float = math.nan
    max_size: float = math.nan
    fit: str = ""
    basis: str = ""
    breakpoint: float | None = None
    slope_below: float | None = None
    slope_above: float | None = None
    plateau_slope: float | None = None
    plateau_sizes: tuple[float, float] | None = field(default=None, repr=False)
    warnings: tuple[Notice, ...] = ()
    curve: ScalingCurve | None = field(default=None, repr=False)
    fitted: Floats | None = field(default=None, repr=False)

    @property
    def has_dimension(self) -> bool:
        """False under "no-power-law", unless the fit is plain."""
        return not math.isnan(self.dimension)

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """The stable code of each warning."""
        return codes_of(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return the numbers, the warnings and the curve, in types that JSON can hold."""
        curve = {} if self.curve is None else self.curve.to_dict()
        return {
            **self._cells(),
            "warnings": list(map(str, self.warnings)),
            "warning_codes": list(self.warning_codes),
            **{name: curve.get(name, []) for name in ("sizes", "values")},
        }

    def to_frame(self) -> "pd.DataFrame":
        """Return a DataFrame of one row. For the counts, use ``curve.to_frame()``."""
        import pandas as pd

        texts = {"warnings": self.warnings, "warning_codes": self.warning_codes}
        return pd.DataFrame([self._cells() | {key: " | ".join(x) for key, x in texts.items()}])

    def plot(self) -> "Figure":
        """Return a figure of the log-log fit and the local slopes."""
        return plot_fit(view_fit(self), self.explanation)

    def __repr__(self) -> str:
        return (
            f"Fit(slope={self.slope:.3f}, dimension={self.dimension:.3f}, "
            f"ci_low={self.ci_low:.3f}, "
            f"ci_high={self.ci_high:.3f}, verdict='{self.verdict}')"
        )

    def __str__(self) -> str:
        interval = f"95% interval {self.ci_low:.3f} to {self.ci_high:.3f}"
        sizes = f"{self.slope_min_size:g} to {self.slope_max_size:g} px"
        lines = [
            *[f"Dimension  {self.dimension:.3f}  ({interval})"] * self.has_dimension,
            f"Slope      {self.slope:.3f}  ({sizes})",
            f"Verdict    {self.verdict}: {self.explanation}",
            f"Sizes      {self.min_size:g} to {self.max_size:g} px",
            f"Plain fit  {self.plain_dimension:.3f}  (R² {self.r_squared:.4f})",
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        return "\n".join(lines)

    def _cells(self) -> dict[str, Any]:
        names = [each.name for each in fields(Fit) if each.name not in _NOT_SCALARS]
        cells = {name: getattr(self, name) for name in names}
        cells = {name: None if cell != cell else cell for name, cell in cells.items()}  # NaN
        return cells | {"verdict": str(self.verdict) if self.verdict else None}


def slope_with_error(fit: Fit) -> str:
    error = getattr(fit, "slope_error", math.nan)
    return f"{fit.slope:z.3f}" + f" ± {error:.3f}" * math.isfinite(error)


def headline(fit: Fit) -> str:
    """Return the number to lead with: the dimension where there is one, or else the slope."""
    if fit.has_dimension:
        return f"D = {fit.dimension:.3f} ({fit.ci_low:.3f} to {fit.ci_high:.3f})"
    return f"slope = {slope_with_error(fit)}"


def view_fit(fit: Fit) -> FitView:
    """Work out what to draw for a fit."""
    if fit.curve is None or fit.fitted is None:
        raise ImageError("this fit holds no curve to plot; make it with fit_scaling")
    curve, law = fit.curve, fit.curve.law
    levels = (fit.dimension, fit.ci_low, fit.ci_high) if fit.has_dimension else (fit.slope,)
    view = view_curve(curve, levels)
    line = curve.sizes[fit.fitted > 0], fit.fitted[fit.fitted > 0]
    even = local_slopes(*np.log(view.points)[:, np.isin(view.points[0], line[0])])
    window = (fit.min_size, fit.max_size)
    verdict = VERDICTS[str(fit.verdict)].capitalize()
    stretches = [(fit.plateau_sizes, fit.plateau_slope)] if fit.plateau_sizes else []
    if at := fit.breakpoint:
        verdict += f": a change near {float(f'{at:.2g}'):g} px"
        stretches = [((window[0], at), fit.slope_below), ((at, window[1]), fit.slope_above)]
    if not fit.has_dimension:
        window = (fit.slope_min_size, fit.slope_max_size)
        logs = np.log(view.points)[:, (view.points[0] >= window[0]) & (view.points[0] <= window[1])]
        line = np.exp(logs[0]), np.exp(np.polyval(np.polyfit(logs[0], logs[1], 1), logs[0]))
    return FitView(
        **vars(view),
        line=line,
        line_slopes=local_dimensions(*line, law),
        even_slopes=(np.exp(even.logs), law.offset + law.gain * even.slopes),
        even_span=even.span,
        level=fit.dimension if fit.has_dimension else fit.slope,
        window=window,
        interval=(fit.ci_low, fit.ci_high) if fit.has_dimension else None,
        headline=headline(fit),
        verdict=verdict,
        is_sound=fit.verdict == Verdict.POWER_LAW,
        breakpoint=fit.breakpoint,
        stretches=stretches,
    )
