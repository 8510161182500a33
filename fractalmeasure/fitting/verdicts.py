"""Whether a fit deserves to be called a power law, and why, in words.

The limits here are definitions, which a reader can check on the plot. None is calibrated.
"""

from dataclasses import dataclass
from typing import NamedTuple

from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.fitting.local_slopes import Crossover, LocalSlopes, Plateau
from fractalmeasure.fitting.result import Verdict
from fractalmeasure.fitting.window import Window

SMALLEST_OBJECT = 150  # pixels
_DECADE = 10
# The local slope must stay level while the size that it is taken at grows by this factor.
_LEAST_STEADINESS = 2
# Any slide looks level over a short stretch, so one that the slope passes through must be longer.
_LEAST_STEADINESS_IN_A_SLIDE = 3.5
# How far beyond the limits of the space an estimate may lie, and how near 0 is that of specks.
_OUT_OF_RANGE = 0.15
_VISIBLE_CHANGE = 0.1
# Past this half-width the data say too little to call anything a power law.
_WIDEST_CLAIM = 0.3
# An estimate this far from its plateau, or from every local slope, is said to be so.
_VISIBLE_GAP = 0.05


@dataclass(frozen=True, kw_only=True, eq=False)
class Findings:
    """`doubt` runs from 0, for a curve like a fractal's, to 1, for one like a look-alike's."""

    window: Window
    local: LocalSlopes
    plateau: Plateau | None
    crossover: Crossover
    dimension: float
    half_width: float
    doubt: float
    # Whether the odds of a look-alike are too high for a claim, which they are before any doubt.
    is_suspect: bool

    @property
    def visible_plateau(self) -> Plateau | None:
        """The most level stretch of the local slopes, if it is long enough to count."""
        if self.plateau is None:
            return None
        least = _LEAST_STEADINESS_IN_A_SLIDE if self.plateau.is_passed else _LEAST_STEADINESS
        return self.plateau if self.plateau.steadiness >= least else None

    @property
    def is_solid(self) -> bool:
        curve = self.window.curve
        return curve.solidity == 1 and self.dimension > curve.law.highest - _VISIBLE_GAP


class Judgement(NamedTuple):
    verdict: Verdict
    explanation: str
    # Whether the crossover is worth reporting in numbers.
    crosses_over: bool = False


def judge(findings: Findings) -> Judgement:
    """Return the verdict. The first reason against a power law that applies is the one given."""
    law, crossover, dimension = findings.window.curve.law, findings.crossover, findings.dimension
    changes = abs(crossover.above - crossover.below) >= _VISIBLE_CHANGE
    change = _describe_change(findings) if changes else ""

    if reason := shortage(findings.window):
        return Judgement(Verdict.SHORT_RANGE, reason, changes and findings.doubt == 1)
    if changes and findings.doubt == 1:
        return Judgement(Verdict.NO_POWER_LAW, change, crosses_over=True)
    if not law.lowest - _OUT_OF_RANGE < dimension < law.highest + _OUT_OF_RANGE:
        limits = f"{law.lowest:g} to {law.highest:g}"
        return Judgement(
            Verdict.NO_POWER_LAW, f"the slope gives {dimension:z.1f}, outside {limits}"
        )
    if dimension < _OUT_OF_RANGE:
        reason = f"the slope stays near {abs(dimension):.1f}, as it does for a few separate points"
        return Judgement(Verdict.NO_POWER_LAW, reason)
    if changes and findings.is_suspect:
        reason = f"{change}, which may be a crossover"
        return Judgement(Verdict.SHORT_RANGE, reason, crosses_over=True)
    if not (plateau := findings.visible_plateau):
        return Judgement(Verdict.SHORT_RANGE, _describe_slide(findings))
    if findings.half_width > _WIDEST_CLAIM:
        return Judgement(Verdict.SHORT_RANGE, "the sizes in this image leave the dimension open")
    return Judgement(Verdict.POWER_LAW, _describe_power_law(findings, plateau))


def shortage(window: Window) -> str:
    """Say why there are too few scales for a verdict, or nothing if there are enough."""
    if window.extent < SMALLEST_OBJECT:
        unit = "px" if window.curve.grain == 1 else "times its finest detail"
        return f"the object is only {window.extent:.0f} {unit} across"
    if window.ratio < _DECADE:
        return f"the sizes span only a factor of {window.ratio:.2g}"
    return ""


def notices(findings: Findings, corrected: float | None) -> tuple[Notice, ...]:
    """Warn of sizes past the object's, and of a corrected dimension that no local slope shows."""
    window, slopes = findings.window, findings.local.slopes
    found = [_beyond_the_object()] * bool(
        window.curve.sizes[window.inside][-1] > window.curve.extent
    )
    # A solid's dimension is seen in its interior, whatever its edge does to the slopes.
    if corrected is None or findings.is_solid:
        return tuple(found)
    if slopes.min() - _VISIBLE_GAP <= corrected <= slopes.max() + _VISIBLE_GAP:
        return tuple(found)
    seen = f"they run from {slopes.min():.2f} to {slopes.max():.2f}, with no plateau"
    if plateau := findings.visible_plateau:
        seen = f"their plateau is at {plateau.slope:.2f}"
    text = (
        f"the dimension {corrected:.2f} is extrapolated: it lies "
        f"{'above' if corrected > slopes.max() else 'below'} every local slope, and {seen}; "
        "report both, or use a larger image"
    )
    return (*found, Notice("extrapolated", text))


def _describe_power_law(findings: Findings, plateau: Plateau) -> str:
    if findings.is_solid:
        return "the object is solid, and only its edge lowers the slope at larger sizes"
    start, end = (_pixels(size, findings) for size in (plateau.start, plateau.end))
    reason = f"one slope holds over a factor of {plateau.end / plateau.start:.0f}"
    reason += f", from {start} to {end} px"
    if abs(findings.dimension - plateau.slope) > _VISIBLE_GAP:
        reason += f", where the uncorrected slope is {plateau.slope:.2f}"
    return reason


def _describe_change(findings: Findings) -> str:
    below, above = findings.crossover.below, findings.crossover.above
    return (
        f"the slope {'rises' if above > below else 'falls'} from {below:z.1f} to {above:z.1f} "
        f"near {_pixels(findings.crossover.size, findings)} px"
    )


def _describe_slide(findings: Findings) -> str:
    slopes = findings.local.slopes
    first, last = slopes[sorted([slopes.argmin(), slopes.argmax()])]
    return f"the slope moves from {first:z.2f} to {last:z.2f} with no plateau at the dimension"


def _pixels(grains: float, findings: Findings) -> str:
    return f"{float(f'{grains * findings.window.curve.grain:.2g}'):g}"


def _beyond_the_object() -> Notice:
    return Notice(
        "sizes-beyond-object",
        "some sizes are larger than the object, and only flatten the slope; lower "
        f"{spell('sizes')} or {spell('max_size')}",
    )
