"""The result of `spectrum`."""

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fractalmeasure.analyses import panels
from fractalmeasure.analyses.result import Result, aligned, interval_cells, labelled
from fractalmeasure.core.aliases import Floats, Mask
from fractalmeasure.fitting.result import Fit
from fractalmeasure.segmentation.overlay import block_side, middle_slice

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False)
class Spectrum(Result):
    """The generalised dimensions and the singularity spectrum of one picture.

    Attributes
    ----------
    q, dimension, ci_low, ci_high, verdict, plain_dimension, r_squared
        For each order q, D(q) and its fit, as in an `Estimate`.
    tau, alpha, f
        For each q, the mass exponent (q − 1) D(q), and a point of the curve f(α). Like D(q), they
        are NaN where no power law holds.
    slope, slope_alpha, slope_f, slope_min_size, slope_max_size
        D(q), α and f from straight lines over fixed sizes. They are always given.
    trusted
        False where the rounding of the faintest grey levels decides the result.
    conclusion, explanation
        "multifractal", "uniform" or "unclear", and why.
    spread, alpha_width, slope_width
        How much D(q), α and `slope_alpha` fall from the lowest trusted q to the highest.
    mass, min_size, max_size
        Whether a "mask" or "grey" levels were weighed, and the sizes fitted.
    fits
        For each q, the `Fit` with its scaling curve.
    masses
        What was weighed: the mask, or each pixel's mass as a share of the heaviest.

    Examples
    --------
    >>> from fractalmeasure import spectrum
    >>> found = spectrum(np.eye(256, dtype=bool), q=[0, 2])
    >>> found.q.tolist(), found.to_frame().shape[0]
    ([0.0, 2.0], 2)
    """

    SERIES = (
        *("q", "dimension", "ci_low", "ci_high", "verdict", "plain_dimension", "r_squared"),
        *("tau", "alpha", "f", "trusted", "slope", "slope_alpha", "slope_f"),
    )
    FACTS = (
        *("conclusion", "explanation", "spread", "alpha_width", "mass", "min_size", "max_size"),
        *("slope_min_size", "slope_max_size", "extent", "specks_ignored", "slope_width"),
    )

    q: Floats
    dimension: Floats
    ci_low: Floats
    ci_high: Floats
    verdict: tuple[str, ...]
    plain_dimension: Floats
    r_squared: Floats
    tau: Floats
    alpha: Floats
    f: Floats
    trusted: Mask
    slope: Floats
    slope_alpha: Floats
    slope_f: Floats
    conclusion: str
    explanation: str
    spread: float
    alpha_width: float
    slope_width: float
    mass: str
    min_size: float
    max_size: float
    slope_min_size: float
    slope_max_size: float
    fits: tuple[Fit, ...] = field(repr=False)
    masses: np.ndarray = field(repr=False)

    def _summary(self) -> list[str]:
        whole = np.flatnonzero(self.q % 1 == 0)
        shown = whole if len(self.q) > 11 and len(whole) > 4 else range(len(self.q))
        rows = [
            (
                f"{self.q[row]:g}",
                f"{self.slope[row]:.3f}",
                *interval_cells(self.dimension[row], self.ci_low[row], self.ci_high[row]),
                *(f"{x:.3f}" * math.isfinite(x) for x in (self.alpha[row], self.f[row])),
                self.verdict[row] if self.trusted[row] else "too faint to tell",
            )
            for row in shown
        ]
        slope_sizes = f"{self.slope_min_size:g} to {self.slope_max_size:g} px for the slopes"
        return [
            labelled("Conclusion", f"{self.conclusion}: {self.explanation}"),
            *aligned(("q", "Slope", "D(q)", "95% interval", "alpha", "f", "Verdict"), rows),
            labelled("Sizes", f"{self.min_size:g} to {self.max_size:g} px; {slope_sizes}"),
        ]

    def _draw(self, figure: "Figure") -> None:
        picture, counts, dimensions, singularities = figure.subplots(1, 4)
        panels.draw_subject(picture, self.evidence)
        if self.mass != "mask":
            self._draw_masses(picture)
        self._draw_counts(counts)
        band = (self.q, self.ci_low, self.ci_high)
        dimensions.fill_between(*band, color=panels.BLUE, alpha=0.18, lw=0, label="95% interval")
        sound = self.trusted & (np.array(self.verdict) == "power-law")
        for axes, x, y in (
            (dimensions, self.q, self.dimension),
            (singularities, self.alpha, self.f),
        ):
            axes.plot(x, np.where(sound, y, np.nan), "o-", color=panels.BLUE, ms=4, linewidth=1)
            if not sound.all():
                axes.plot(x[~sound], y[~sound], "wo", mec=panels.GREY, ms=5, label="doubtful")
        style: dict[str, Any] = {"color": panels.ORANGE, "lw": 1, "ms": 3, "label": "slope"}
        dimensions.plot(self.q, self.slope, "s--", **style)
        singularities.plot(self.slope_alpha, self.slope_f, "s--", **style)
        dimensions.set(xlabel="q", ylabel="D(q)", title=self.conclusion)
        dimensions.legend(fontsize=8, frameon=False)
        singularities.set(xlabel="α", ylabel="f(α)", title="singularity spectrum")
        panels.widen(dimensions, 0.8)
        panels.widen(singularities, 1)
        ends = singularities.get_xlim()
        middle, reach = np.mean(ends), max(np.ptp(ends), 1.1) / 2
        singularities.set_xlim(middle - reach, middle + reach)

    def _draw_masses(self, axes: "Axes") -> None:
        """On a linear scale, all but the heaviest pixels of a multifractal would be black."""
        assert self.evidence is not None
        plane = middle_slice(self.masses)
        side = block_side(plane.shape, panels.PANEL_PIXELS)
        shrunk = np.ma.masked_equal(plane[::side, ::side], 0)
        if shrunk.count():
            panels.lay(axes, shrunk, self.evidence, plane.shape, cmap="magma", norm="log")
            axes.set_xlabel("mass, on a logarithmic scale", fontsize=8)

    def _draw_counts(self, axes: "Axes") -> None:
        axes.axvspan(self.min_size, self.max_size, color=panels.WINDOW, zorder=0)
        for row in np.unique(np.linspace(0, len(self.q) - 1, 5).round().astype(int)):
            fit = self.fits[row]
            assert fit.curve is not None and fit.fitted is not None
            sizes, label = fit.curve.sizes, f"q = {self.q[row]:g}"
            (points,) = axes.plot(sizes, fit.curve.values, "o", markersize=3, label=label)
            axes.plot(sizes, fit.fitted, color=points.get_color(), linewidth=1)
        panels.size_axis(axes, "box side (px)")
        axes.set(yscale="log", ylabel="effective number of boxes", title="scaling")
        axes.legend(fontsize=8, frameon=False)
