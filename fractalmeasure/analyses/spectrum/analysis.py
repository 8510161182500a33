"""The multifractal spectrum of a picture."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fractalmeasure.analyses.analyser import (
    Analyser,
    gather,
    parse_numbers,
    sizes_to_count,
)
from fractalmeasure.analyses.mass import Mass, check_mass, weigh
from fractalmeasure.analyses.spectrum.moments import faint_share, sum_moments
from fractalmeasure.analyses.spectrum.options import OPTIONS, SpectrumOptions
from fractalmeasure.analyses.spectrum.result import Spectrum
from fractalmeasure.core.aliases import Floats, Mask
from fractalmeasure.core.errors import OptionError
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.signatures import takes
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.options.types import ImageLike
from fractalmeasure.fitting.result import Fit, Verdict
from fractalmeasure.fitting.scaling import fit_curve
from fractalmeasure.fitting.verdicts import Judgement
from fractalmeasure.pipeline.specimen import Specimen

_LARGEST_Q = 50
# Generated fractals of even density stay below this spread of D(q).
_UNIFORM_SPREAD = 0.1
_FAINT_LEVELS = 1.5
_MOST_FROM_FAINT = 0.25


@takes(OPTIONS)
def spectrum(image: ImageLike, **options: Any) -> Spectrum | Any:
    """Measure the generalised dimensions D(q) and the singularity spectrum f(α).

    With p the share of the mass in a box of side s, Σ p^q scales as s^((q − 1) D(q)). Positive q
    stress the heaviest places and negative q the lightest, which noise and rounding reach first.

    Parameters
    ----------
    image
        A path or an array.
    **options

    Returns
    -------
    Spectrum
        A list of them with ``page="all"``.

    References
    ----------
    - Halsey, Jensen, Kadanoff, Procaccia and Shraiman, "Fractal measures and their singularities",
      Physical Review A 33, 1141 (1986). :doi:`10.1103/PhysRevA.33.1141`
    - Chhabra and Jensen, "Direct determination of the f(α) singularity spectrum", Physical Review
      Letters 62, 1327 (1989). :doi:`10.1103/PhysRevLett.62.1327`

    Examples
    --------
    >>> from fractalmeasure.generators.stochastic.cascades import cascade
    >>> found = spectrum(cascade(size=256).values, q=[-2, 0, 2])
    >>> found.conclusion, found.dimension.round(1).tolist()
    ('multifractal', [2.4, 2.0, 1.7])
    """
    return SpectrumAnalyser.from_keywords(**options).run(image)


@dataclass(frozen=True, kw_only=True)
class SpectrumAnalyser(Analyser, SpectrumOptions):
    RESULT = Spectrum
    MEMORY_FACTOR = 100

    def _check(self) -> None:
        object.__setattr__(self, "mass", check_mass(self.mass, ("auto", "mask", "grey")))
        object.__setattr__(self, "q", parse_numbers("q", self.q))
        if max(map(abs, self.q)) > _LARGEST_Q:
            raise OptionError(f"{spell('q')} must lie between -{_LARGEST_Q} and {_LARGEST_Q}")

    def analyse(self, specimen: Specimen) -> Spectrum:
        mass, q = weigh(specimen, self.mass), np.array(self.q)
        sizes = sizes_to_count(self.settings, max(mass.pixels.shape))
        grid = self.settings.counting.grid
        moments = sum_moments(
            mass.pixels, q, sizes, grid, mass.region, framing=mass.framing, step=mass.step
        )

        fitting = self.settings.fit_options()
        fits = [
            fit_curve(moments.curve(*pair), fitting)
            for pair in zip(moments.entropy, q, strict=True)
        ]
        # α and f follow from D(q), so they share its verdict.
        alphas, fs = (
            [
                fit_curve(
                    moments.curve(row, order), fitting, Judgement(Verdict(str(fit.verdict)), "")
                )
                for row, order, fit in zip(table, q, fits, strict=True)
            ]
            for table in (moments.rarity, moments.diversity)
        )
        found = gather(fits, "slope", "dimension", "ci_low", "ci_high", "verdict")
        found |= gather(fits, "plain_dimension", "r_squared")
        alpha = np.array([fit.dimension for fit in alphas])
        slope_alpha = np.array([fit.slope for fit in alphas])
        trusted = _clear_of_rounding(mass, q)
        ends = np.flatnonzero(trusted if trusted.any() else ~trusted)[[0, -1]]
        conclusion, explanation = _conclude(
            q[trusted], [fits[row] for row in np.flatnonzero(trusted)]
        )
        return Spectrum(
            **found,
            q=q,
            tau=(q - 1) * found["dimension"],
            alpha=alpha,
            f=np.array([fit.dimension for fit in fs]),
            slope_alpha=slope_alpha,
            slope_f=np.array([fit.slope for fit in fs]),
            trusted=trusted,
            conclusion=conclusion,
            explanation=explanation,
            spread=float(-np.diff(found["dimension"][ends])[0]),
            alpha_width=float(-np.diff(alpha[ends])[0]),
            slope_width=float(-np.diff(slope_alpha[ends])[0]),
            mass=mass.kind,
            min_size=fits[0].min_size,
            max_size=fits[0].max_size,
            slope_min_size=fits[0].slope_min_size,
            slope_max_size=fits[0].slope_max_size,
            fits=tuple(fits),
            masses=mass.pixels,
            warnings=tuple(self._doubts(mass, q, trusted)),
        ).of(mass)

    def _doubts(self, mass: Mass, q: Floats, trusted: Mask) -> list[Notice]:
        doubts = []
        if not trusted.all() and mass.is_counted:
            text = (
                f"for q up to {q[~trusted].max():g} the result hangs on pixels that hold one point "
                "or none, so it reads low; it takes more points"
            )
            doubts.append(Notice("sparse-points", text))
        elif not trusted.all():
            doubts.append(
                Notice(
                    "rounded-levels",
                    f"for q up to {q[~trusted].max():g} the result hangs on pixels that were "
                    "rounded to levels 0 and 1; save the image with more bits, or as floats",
                )
            )
        if self.settings.counting.grid != "all" and q[0] < 0:
            doubts.append(
                Notice(
                    "one-grid-negative-q",
                    "on one grid, boxes that clip a sliver of the object spoil negative q, unless "
                    f"it was built on that very grid; {spell('grid', 'all')} does not have this "
                    "fault",
                )
            )
        return doubts


def _clear_of_rounding(mass: Mass, q: Floats) -> Mask:
    # With few levels in all, as in counts of 0, 1 and 2, the levels are taken to be exact.
    if mass.step is None or (mass.step > 1 / 16 and not mass.is_counted):
        return np.ones(len(q), dtype=bool)
    return faint_share(mass.pixels, q, _FAINT_LEVELS * mass.step) < _MOST_FROM_FAINT


def _conclude(q: Floats, fits: list[Fit]) -> tuple[str, str]:
    if len(q) < 2 or q[-1] - q[0] < 2:
        return "unclear", "it takes trusted values of q at least 2 apart to tell"
    first, last = fits[0], fits[-1]
    if not (first.has_dimension and last.has_dimension):
        course = f"{first.slope:.3f} at q = {q[0]:g} to {last.slope:.3f} at q = {q[-1]:g}"
        return "unclear", f"the slopes run from {course}, but not every q follows a power law"
    course = (
        f"D(q) runs from {first.dimension:.3f} at q = {q[0]:g} "
        f"to {last.dimension:.3f} at q = {q[-1]:g}"
    )
    if last.dimension - first.dimension > _UNIFORM_SPREAD:
        return "unclear", f"{course}; a true spectrum never rises, so suspect debris or edges"
    verdicts = [fit.verdict for fit in fits]
    if verdicts.count(Verdict.SHORT_RANGE) > len(fits) / 2:
        return "unclear", f"{course}, over too few scales to tell"
    if verdicts.count(Verdict.POWER_LAW) < len(fits) / 2:
        return "unclear", f"{course}, but most q follow no single power law"
    if np.ptp([fit.dimension for fit in fits if fit.has_dimension]) < _UNIFORM_SPREAD:
        return "uniform", f"{course}, as it may for a fractal of even density"
    if first.ci_low > last.ci_high and first.dimension - last.dimension > _UNIFORM_SPREAD:
        return "multifractal", course
    return "unclear", f"{course}, which is within the uncertainty"
