"""The result of `compare`."""

import html
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from fractalmeasure.core.notice import codes_of
from fractalmeasure.studies.records import Agreement, Contrast, Findings, agreement_texts
from fractalmeasure.studies.wording import (
    decimals_for,
    p_text,
    size_range,
    with_interval,
)

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_OF_AGREEMENT = tuple(entry.name for entry in fields(Agreement))
_KEYS = (
    *("table", "value", "quantity", "by", "unit", "paired", "each", "test", "group", "reference"),
    *("difference", "ci_low", "ci_high", "effect_size", "p_value", "overall_test", "groups"),
    *("contrasts", "local_slopes", "left_out", "methods", "references", "seed", "version"),
    *("warnings", "warning_codes"),
)
_OF_A_CONTRAST = (
    *("difference", "ci_low", "ci_high", "effect_size", "statistic", "degrees_of_freedom"),
    *("p_value", "unadjusted_p_value"),
)


def _of_two_groups(path: str, otherwise: Any = math.nan) -> Any:
    def get(self: "Comparison") -> Any:
        is_known = len(self.groups) == 2 and (self.paired or "agreement." not in path)
        return attrgetter(path)(self.contrasts[0]) if is_known else otherwise

    return property(get, doc=f"With two groups, the `{path}` of their contrast.")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Comparison(Findings):
    """Groups compared. Printing it gives a summary, and every output key is an attribute.

    Attributes
    ----------
    value, quantity
        The column that was compared, and what it should be called.
    is_refitted
        The slopes were fitted again from the saved curves, so they may differ from the table's.
    by, unit, paired
        What made the groups, what was taken as independent, and whether units were paired.
    each
        The column within whose values the groups were compared, such as a region's name. Each
        contrast then has its value as `subset`, and `p_value` is the least of the adjusted ones.
    groups
        Each has a `name`, `n` units from `rows` rows, and the units' `mean`, `sd`, `median`,
        `ci_low` and `ci_high`, with their names as `units` and their `values`.
    contrasts
        For each pair, `group` less `reference`: the `difference` with `ci_low` and `ci_high`,
        Hedges' g as `effect_size`, a `p_value` adjusted for the number of pairs, `confounders`,
        and `local_slopes`, whose `differs_at` holds the ranges of size at which the two differ.
    icc, icc_ci_low, icc_ci_high, bias, agreement_low, agreement_high
        For two paired groups, ICC(2,1) with its 95% interval, the mean difference, and the limits
        that should hold 95% of the pairs' differences. Each contrast has them as its `agreement`.
    p_value, overall_test
        The test that all groups are alike. `overall_test` names it if there are over two.
    local_slopes
        The `sizes`, their `unit`, and each group's `means`; None without scaling curves.
    left_out
        The names of the rows that were not used, under each reason.
    methods, references
        A paragraph for a paper, and the works that it cites.

    Examples
    --------
    >>> from fractalmeasure import compare
    >>> compare({"group": ["a", "a", "b", "b"], "dimension": [1.2, 1.3, 1.5, 1.6]})
    Comparison(dimension by group, b − a: +0.30 (95% interval -0.00 to +0.60), p = 0.051)
    """

    group = _of_two_groups("group", None)
    reference = _of_two_groups("reference", None)
    difference = _of_two_groups("difference")
    ci_low = _of_two_groups("ci_low")
    ci_high = _of_two_groups("ci_high")
    effect_size = _of_two_groups("effect_size")
    icc = _of_two_groups("agreement.icc")
    icc_ci_low = _of_two_groups("agreement.icc_ci_low")
    icc_ci_high = _of_two_groups("agreement.icc_ci_high")
    bias = _of_two_groups("agreement.bias")
    agreement_low = _of_two_groups("agreement.agreement_low")
    agreement_high = _of_two_groups("agreement.agreement_high")

    @property
    def test(self) -> str:
        """The name of the test between two groups."""
        return "paired t-test" if self.paired else "Welch's t-test"

    @property
    def warning_codes(self) -> tuple[str, ...]:
        """The stable code of each warning."""
        return codes_of(self.warnings)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``compare --json`` prints."""
        keys = _KEYS + _OF_AGREEMENT * self.paired
        return {name: _plain(getattr(self, name)) for name in keys}

    def rows(self) -> list[dict[str, Any]]:
        """Return the rows of the CSV table, one for each contrast."""
        groups = {group.name: group for group in self.groups}
        rows = []
        for each in self.contrasts:
            row: dict[str, Any] = {"value": self.value, "unit": self.unit, "test": self.test}
            row |= {"subset": each.subset} if each.subset else {}
            for side, name in (("group", each.group), ("reference", each.reference)):
                row[side] = name
                row |= {f"{side}_{key}": getattr(groups[name], key) for key in ("n", "mean", "sd")}
            row |= {name: getattr(each, name) for name in _OF_A_CONTRAST}
            row |= vars(each.agreement) if each.agreement else {}
            row |= {"differs_at": sizes_that_differ(self, each), "version": self.version}
            row |= {name: " | ".join(getattr(self, name)) for name in ("warnings", "warning_codes")}
            rows.append(row)
        return rows

    def to_frame(self) -> "pd.DataFrame":
        """Return a DataFrame with a row for each contrast."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def plot(self) -> "Figure":
        """Return a figure of the groups, their differences, local slopes and agreement."""
        from fractalmeasure.studies.presenting.figure import plot_comparison

        return plot_comparison(self)

    def __repr__(self) -> str:
        found = f"{len(self.groups)} groups"
        if len(self.groups) == 2:
            difference = with_interval(self.difference, self.ci_low, self.ci_high)
            found = f"{self.group} − {self.reference}: {difference}"
        return f"Comparison({self.value} by {self.by}, {found}, {p_text(self.p_value)})"

    def __str__(self) -> str:
        title = f"{self.table}: {self.quantity} by {self.by}, one value for each {self.unit}"
        title += "; slopes refitted from the saved curves" * self.is_refitted
        return "\n".join([title, *(f"  {line}".rstrip() for line in _summary(self))])

    def _repr_html_(self) -> str:
        lines = [str(self), *(f"Warning: {warning}" for warning in self.warnings)]
        text = html.escape("\n".join(lines))
        return f'<pre style="white-space: pre-wrap">{text}</pre>'


def group_table(comparison: Comparison) -> list[tuple[str, ...]]:
    """Return a heading and a line for each group."""
    digits = decimals_for(max(group.ci_high - group.mean for group in comparison.groups))
    return [
        ("Group", "n", "Rows", "Mean", "SD", "95% interval"),
        *(
            (
                *(group.name, f"{group.n:,}", f"{group.rows:,}"),
                *(f"{group.mean:.{digits}f}", f"{group.sd:.{digits}f}"),
                f"{group.ci_low:.{digits}f} to {group.ci_high:.{digits}f}",
            )
            for group in comparison.groups
        ),
    ]


def _subset_table(comparison: Comparison) -> list[tuple[str, ...]]:
    counts = {group.name: group.n for group in comparison.groups}
    lines: list[tuple[str, ...]] = [("Groups", "n", "Difference", "Test")]
    for each in comparison.contrasts:
        units = f"{counts[each.group]:,} and {counts[each.reference]:,}"
        difference = with_interval(each.difference, each.ci_low, each.ci_high)
        lines.append((each.title, units, difference, p_text(each.p_value)))
    return lines


def findings(comparison: Comparison, contrast: Contrast) -> list[tuple[str, str]]:
    """Return what was found for one pair of groups, as labels and sentences."""
    test = f"{comparison.test}, t({contrast.degrees_of_freedom:.4g}) = {contrast.statistic:.2f}"
    if math.isinf(contrast.statistic):
        test = "exact permutation test, as there is no spread"
    if len(comparison.contrasts) > 1:
        test += f"; adjusted for {len(comparison.contrasts)} comparisons"
    lines = [
        ("Difference", with_interval(contrast.difference, contrast.ci_low, contrast.ci_high)),
        ("Test", f"{p_text(contrast.p_value)} ({test})"),
    ]
    if math.isfinite(contrast.effect_size):
        of_what = " of the changes" * comparison.paired
        lines.append(("Effect size", f"{contrast.effect_size:+.2f} (Hedges' g{of_what})"))
    if contrast.agreement:
        lines += _agreement_lines(contrast.agreement)
    if by_size := contrast.local_slopes:
        assert comparison.local_slopes is not None
        examined = size_range(by_size.sizes[0], by_size.sizes[-1], comparison.local_slopes.unit)
        test = f"sizes {examined} examined; permutation test, {p_text(by_size.p_value)}"
        if np.isnan(by_size.band).all():
            said = f"too few units for a permutation test to tell ({by_size.permutations} orders)"
        elif by_size.differs_at:
            said = f"differ at {sizes_that_differ(comparison, contrast)} ({test})"
        else:
            said = f"no clear difference at any size ({test})"
        lines.append(("Local slopes", said))
    return lines


def _agreement_lines(found: Agreement) -> Iterator[tuple[str, str]]:
    bias, low, high = agreement_texts(found)
    yield "Agreement", f"bias {bias}, 95% limits of agreement {low} to {high}"
    if math.isfinite(found.icc):
        interval = f"95% interval {found.icc_ci_low:.3f} to {found.icc_ci_high:.3f}; "
        interval *= math.isfinite(found.icc_ci_low + found.icc_ci_high)
        yield "ICC", f"{found.icc:.3f} ({interval}absolute agreement of single measurements)"


def sizes_that_differ(comparison: Comparison, contrast: Contrast) -> str:
    if contrast.local_slopes is None or comparison.local_slopes is None:
        return ""
    unit = comparison.local_slopes.unit
    return " and ".join(size_range(*run, unit) for run in contrast.local_slopes.differs_at)


def left_out_text(comparison: Comparison) -> str:
    return ", ".join(f"{len(rows):,} {reason}" for reason, rows in comparison.left_out.items())


def _summary(comparison: Comparison) -> Iterator[str]:
    table = _subset_table(comparison) if comparison.each else group_table(comparison)
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    yield ""
    for name, *cells in table:
        yield "  ".join([name.ljust(first), *map(str.rjust, cells, widths)])
    if comparison.left_out:
        yield f"Rows left out: {left_out_text(comparison)}"
    if comparison.overall_test:
        yield from ("", f"All groups: {p_text(comparison.p_value)} ({comparison.overall_test})")
    if comparison.each:
        yield f"Test: {comparison.test}, with p adjusted for {len(comparison.contrasts)} tests"
        return
    for contrast in comparison.contrasts:
        yield from ("", contrast.title)
        yield from (f"  {label:<14}{said}" for label, said in findings(comparison, contrast))


def _plain(value: Any) -> Any:
    """Return numbers, text, lists and mappings that JSON can hold. NaN becomes None."""
    if is_dataclass(value):
        return {entry.name: _plain(getattr(value, entry.name)) for entry in fields(value)}
    if isinstance(value, Mapping):
        return {name: _plain(entry) for name, entry in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return list(map(_plain, value))
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return str(value) if isinstance(value, str) else value
