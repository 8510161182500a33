"""Slopes over sizes that all of a table's rows share: their own, or from their saved curves."""

import math

import numpy as np

from fractalmeasure.core.aliases import Floats
from fractalmeasure.core.errors import FractalMeasureError, OptionError
from fractalmeasure.core.lengths import convert, parse_length
from fractalmeasure.core.options.spelling import spell, spell_all
from fractalmeasure.fitting.field_sizes import FIELD_UNIT, shared_field_range
from fractalmeasure.fitting.shared_sizes import differ, shared_range
from fractalmeasure.reporting.text.phrases import counted
from fractalmeasure.studies.options import CompareOptions
from fractalmeasure.studies.records import SlopeRange
from fractalmeasure.studies.tables.checks import scales_of
from fractalmeasure.studies.tables.saved_curves import TYPED, Curve, curves_of
from fractalmeasure.studies.tables.selection import Selection
from fractalmeasure.studies.tables.sheets import Row, number

NO_CURVES = "the table has no scaling curves; measure again with this version's batch or objects"

# Each local slope spans this ratio of sizes. Over less, it is mostly noise.
_SLOPE_SPAN = 2.0
_STEPS_PER_OCTAVE = 4
_ENDS = ("min_size", "max_size")
# Whole pixels only come near a doubling, as 23 and 45 do.
_SHORTFALL = 0.09

# The first and last size of a fit, and by `id` the slope of each row that spans them.
Slopes = tuple[tuple[float, float], dict[int, float]]


class Curves:
    """The curves of some rows, as the coarsest of their pixels would have given them.

    Sizes are in real units if every row's pixel size is known.
    """

    def __init__(self, rows: list[Row], options: CompareOptions) -> None:
        pixels, self.unit = scales_of(rows)
        self.is_rescaled = differ(pixels)
        self._pixel, _ = shared_range([(pixel, pixel) for pixel in pixels])
        self._curves = curves_of(rows, pixels, self._pixel)
        self._asked = [self._log_size(end, getattr(options, end)) for end in _ENDS]
        self.has_asked_sizes = self._asked != [None, None]

    def __bool__(self) -> bool:
        return bool(self._curves)

    def keep(self, rows: list[Row]) -> None:
        """Forget the rows that have been left out, so that they narrow no range."""
        self._curves = {key: self._curves[key] for key in map(id, rows) if key in self._curves}

    def slopes(self) -> Slopes:
        """Fit the sizes of the coarsest rows' own slopes, as far as the curves reach."""
        curves = self._curves.values()
        ends = [curve.window[1] for curve in curves if curve.pixel <= self._pixel]
        reaches = [(each.window[0], each.log_sizes[-1]) for each in curves]
        low, high = self._range(reaches, max(ends, default=math.inf))
        return self._fit(self._spanning(low, high), low, high)

    def slopes_between(self, smallest: float, largest: float) -> Slopes | None:
        """Fit these sizes, if any row shows them."""
        low, high = math.log(smallest), math.log(largest)
        spanning = {
            key: curve
            for key, curve in self._curves.items()
            if curve.finest <= low + TYPED and curve.spans(low, high - _SHORTFALL)
        }
        if not spanning:
            return None
        return self._fit(spanning, low, min(high, *(c.log_sizes[-1] for c in spanning.values())))

    def local_slopes(self) -> tuple[Floats, dict[int, Floats]]:
        """Return sizes, and by `id` the slopes around them of each row that spans them all."""
        low, high = self._range(
            [(each.finest, each.log_sizes[-1]) for each in self._curves.values()]
        )
        reach = math.log(_SLOPE_SPAN) / 2
        centres = _ladder(low + reach, high - reach)
        return np.exp(centres), {
            key: (curve.at(centres + reach) - curve.at(centres - reach)) / (2 * reach)
            for key, curve in self._spanning(low, high).items()
        }

    def flags_for(self, low: float, high: float) -> str:
        unit = "" if self.unit == "px" else self.unit
        rounded = {end: float(f"{size:.3g}") for end, size in zip(_ENDS, (low, high), strict=True)}
        return spell_all(**{name: f"{x:g}{unit}" if unit else x for name, x in rounded.items()})

    def _fit(self, curves: dict[int, Curve], low: float, high: float) -> Slopes:
        """Use the sizes at which the coarsest row was counted, so that it keeps its own slope."""
        counted = max(curves.values(), key=lambda each: (each.pixel, each.finest)).log_sizes
        sizes = counted[(counted >= low - TYPED) & (counted <= high + TYPED)]
        sizes = sizes if len(sizes) > 1 else _ladder(low, high)
        centred = sizes - sizes.mean()
        weights = centred / (centred @ centred)
        slopes = {key: float(weights @ curve.at(sizes)) for key, curve in curves.items()}
        return (math.exp(sizes[0]), math.exp(sizes[-1])), slopes

    def _range(
        self, ends: list[tuple[float, float]], most: float = math.inf
    ) -> tuple[float, float]:
        shared = np.log(shared_range(np.exp(ends).tolist())).clip(max=[math.inf, most])
        low, high = (
            own if asked is None else asked for asked, own in zip(self._asked, shared, strict=True)
        )
        if high - low < math.log(_SLOPE_SPAN) - _SHORTFALL:
            raise FractalMeasureError(
                f"the rows share less than a doubling of size ({math.exp(low):.3g} to "
                f"{math.exp(high):.3g} {self.unit}); leave out the smallest objects, or widen "
                f"{spell('min_size')} and {spell('max_size')}"
            )
        return float(low), float(high)

    def _spanning(self, low: float, high: float) -> dict[int, Curve]:
        spanning = {
            key: curve
            for key, curve in self._curves.items()
            if curve.spans(low, high)
            and (self._asked[0] is not None or curve.finest <= low + TYPED)
        }
        if not spanning:
            raise FractalMeasureError(
                f"no row was counted from {math.exp(low):.3g} to {math.exp(high):.3g} "
                f"{self.unit}; narrow {spell('min_size')} and {spell('max_size')}"
            )
        return spanning

    def _log_size(self, end: str, given: object) -> float | None:
        if given is None:
            return None
        flag, (size, unit) = spell(end), parse_length(given)
        if not 0 < size < math.inf:
            raise OptionError(f"{flag} must be a size such as 4 or 2um; got {given!r}")
        if unit is None:
            if self.is_rescaled:
                raise OptionError(
                    f"the rows' pixels differ in size, so give {flag} as a length, "
                    f"such as {size * self._pixel:.3g}{self.unit}"
                )
            return math.log(size * self._pixel)
        if not (length := convert(size, unit, self.unit)):
            raise FractalMeasureError(
                f"{flag} is in {unit}, but not every row has a pixel size in such a unit; give it "
                f"in pixels, or measure with {spell('pixel_size')}"
            )
        return math.log(length)


def _ladder(low: float, high: float) -> Floats:
    return np.linspace(low, high, 1 + max(round(_STEPS_PER_OCTAVE * (high - low) / math.log(2)), 0))


def settle_slopes(selection: Selection, curves: Curves) -> SlopeRange | None:
    """Make the `slope` cells alike, and return their sizes if those are known."""
    rows = selection.rows
    if not curves.has_asked_sizes and "slope" in selection.columns:
        if shares := shared_field_range(rows):
            return SlopeRange(low=shares[0], high=shares[1], unit=FIELD_UNIT)
        ends = {(row.get("slope_min_size", ""), row.get("slope_max_size", "")) for row in rows}
        if len(ends) == 1 and not curves.is_rescaled and all(cells := ends.pop()):
            low, high = (number(cell) * max(scales_of(rows)[0]) for cell in cells)
            return SlopeRange(low=low, high=high, unit=curves.unit)
        if not curves:
            return None
    if not curves:
        raise FractalMeasureError(f"{selection.name}: a slope cannot be fitted, as {NO_CURVES}")
    (low, high), slopes = curves.slopes()
    found = SlopeRange(
        low=low, high=high, unit=curves.unit, is_refitted=True, is_rescaled=curves.is_rescaled
    )
    if old := [row for row in rows if row.get("version") and not row.get("slope_min_size")]:
        text = (
            f"{len(old):,} of {counted(len(rows), 'row')} have no slope of their own, so all were "
            f"fitted from the saved curves, {found}. The version that counted those did not allow "
            "for the edge of a field or for specks, which can pass for a difference; measure all "
            f"again with {spell('overwrite', True)}"
        )
        selection.warn("unlike-versions", text)
    if found.is_rescaled and rows[0].get("method") == "pixelisation":
        text = (
            "the images' pixel sizes differ, and pixelisation can then differ by 0.05 or more on "
            f"one coast; measure with {spell('method', 'divider')}"
        )
        selection.warn("unlike-pixel-sizes", text)
    selection.leave_out(f"not spanning {found}", lambda row: id(row) not in slopes)
    for row in selection.rows:
        row["slope"] = repr(slopes[id(row)])
    return found
