"""What else a difference may be: one of size or density, or one at sizes that were not tested."""

import math
import warnings
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from fractalmeasure.core.aliases import Floats
from fractalmeasure.core.notice import Notice
from fractalmeasure.studies.inference.statistics import SIGNIFICANCE, has_spread, t_test
from fractalmeasure.studies.records import Confounder, Contrast, SlopeRange
from fractalmeasure.studies.tables.checks import axes_of, scales_of
from fractalmeasure.studies.tables.curves import Curves
from fractalmeasure.studies.tables.design import Design
from fractalmeasure.studies.tables.sheets import Row, number
from fractalmeasure.studies.wording import p_text, size_range, with_interval

_SIDES = ("width", "height", "slices")
# Stricter than a test, since this invites a second look at the same data.
_FALSE_ALARMS = 0.01
# "Mainly" is this many times the difference inside the range, and enough to matter.
_LEAST_RATIO, _LEAST_DIFFERENCE = 2.0, 0.02
# The sizes must be spanned by this many of each group, and this share of it.
_FEWEST_UNITS, _LEAST_SHARE = 3, 0.1
_DOUBLINGS = 4


def properties_of(design: Design, rows: list[Row], value: str) -> dict[str, dict[str, Floats]]:
    """Return the logarithm of each property that all rows have, averaged by unit."""
    pixels = np.array([number(row.get("object_pixels") or row.get("pixels", "")) for row in rows])
    frames = [math.prod(number(row[side]) for side in _SIDES if row.get(side)) for row in rows]
    measures = {"object size": pixels * np.power(scales_of(rows)[0], max(axes_of(rows[0]), 2))}
    if "density" in rows[0]:
        measures["density"] = np.array([number(row["density"]) for row in rows])
    elif all(row.get("width") for row in rows):
        measures["density"] = pixels / frames
    found = {
        name: design.unit_means(dict(zip(map(id, rows), np.log(own), strict=True)))
        for name, own in measures.items()
        if value not in (name, "pixels", "object_pixels") and (own > 0).all()
    }
    # In images of one size the two are the same thing.
    if len(found) == 2:
        sizes, densities = (np.concatenate(list(each.values())) for each in found.values())
        if not has_spread(sizes - densities):
            return {"object size or density": found["density"]}
    return found


def examine(
    name: str, values: tuple[Floats, Floats], logarithms: tuple[Floats, Floats], *, paired: bool
) -> Iterator[Confounder]:
    """Relate a property to the values of a group and its reference, if there is enough to go on."""
    from scipy import stats

    varies = all(has_spread(np.concatenate(pair)) for pair in (values, logarithms))
    if min(map(len, values)) < _FEWEST_UNITS or not varies:
        return
    shift = t_test(*logarithms, paired=paired)
    outcome, covariate = np.concatenate(values), np.concatenate(logarithms)
    with warnings.catch_warnings(action="ignore", category=stats.DegenerateDataWarning):
        together = stats.pearsonr(outcome, covariate)
    if paired:
        outcome, covariate = values[0] - values[1], logarithms[0] - logarithms[1]
        terms = [np.ones(len(outcome)), covariate]
    else:
        in_group = np.arange(len(outcome)) < len(values[0])
        terms = [in_group.astype(float), covariate - covariate.mean(), np.ones(len(outcome))]
    adjusted, margin = _first_coefficient(np.column_stack(terms), outcome)
    yield Confounder(
        name=name,
        ratio=math.exp(shift["difference"]),
        p_value=shift["p_value"],
        correlation=float(together.statistic),
        correlation_p_value=float(together.pvalue),
        adjusted_difference=adjusted,
        adjusted_ci_low=adjusted - margin,
        adjusted_ci_high=adjusted + margin,
    )


def confounding_warnings(contrast: Contrast, value: str) -> Iterator[Notice]:
    """Warn where the groups differ, the property differs too, and the two go together."""
    for found in contrast.confounders:
        p_values = (contrast.p_value, found.p_value, found.correlation_p_value)
        if not all(p_value < SIGNIFICANCE for p_value in p_values):
            continue
        ends = (found.adjusted_ci_low, found.adjusted_ci_high)
        remains = all(end * contrast.difference > 0 for end in ends)
        outcome = "so it does not explain it all" if remains else "so the two cannot be told apart"
        if not math.isnan(found.adjusted_difference):
            left = with_interval(found.adjusted_difference, *ends)
            outcome = f"at equal {found.name} the difference is {left}, {outcome}"
        yield Notice(
            "goes-with-size",
            f"the difference in {value} goes with {found.name} (r = {found.correlation:.2f}), "
            f"which in {contrast.group} is {found.ratio:.3g} times that in {contrast.reference} "
            f"({p_text(found.p_value)}); {outcome}",
        )


def _first_coefficient(terms: Floats, outcome: Floats) -> tuple[float, float]:
    """Return the first least-squares coefficient, and half the width of its 95% interval."""
    from scipy import stats

    if np.linalg.matrix_rank(terms, rtol=1e-9) < terms.shape[1]:
        return math.nan, math.nan
    inverse = np.linalg.pinv(terms)
    coefficients = inverse @ outcome
    freedom = len(outcome) - terms.shape[1]
    scatter = np.linalg.norm(outcome - terms @ coefficients) / math.sqrt(freedom)
    error = scatter * np.linalg.norm(inverse[0])
    return float(coefficients[0]), float(stats.t.ppf(1 - SIGNIFICANCE / 2, freedom) * error)


def other_size_warnings(
    design: Design, rows: list[Row], curves: Curves, tested: SlopeRange, contrasts: list[Contrast]
) -> Iterator[Notice]:
    """Try each run of doublings beside the tested range that enough of both groups span."""
    steps = 2.0 ** np.arange(_DOUBLINGS + 1)
    runs = [*combinations(tested.high * steps, 2), *combinations(tested.low / steps[::-1], 2)]
    inside = {id(row): number(row["slope"]) for row in rows}
    fits = [
        (ends, design.unit_means({key: (slope, inside[key]) for key, slope in slopes.items()}))
        for ends, slopes in filter(None, (curves.slopes_between(*run) for run in runs))
    ]
    for contrast in contrasts:
        first, second = contrast.group, contrast.reference
        counts = {name: len(design.members[name]) for name in (first, second)}
        trials = [
            _evidence(means[first], means[second], ends, contrast.difference, design.paired)
            for ends, means in fits
            if all(len(means[g]) >= max(_FEWEST_UNITS, _LEAST_SHARE * n) for g, n in counts.items())
        ]
        if not trials or min(trials)[0] * len(trials) * len(contrasts) >= _FALSE_ALARMS:
            continue
        _, outside, ends, units = min(trials)
        where, flags = size_range(*ends, tested.unit), curves.flags_for(*ends)
        if units < (total := sum(counts.values())):
            where += f", in the {units:,} of {total:,} that span those sizes"
        yield Notice(
            "differs-at-other-sizes",
            f"{first} and {second} differ mainly outside the sizes tested: "
            f"their slopes differ by {contrast.difference:+.3f} from {tested}, but by "
            f"{outside:+.3f} from {where}. To test those, give {flags}, and report that you chose "
            "afterwards. Objects that differ only in size can also do this",
        )


def _evidence(
    group: Floats, reference: Floats, ends: tuple[float, float], inside: float, paired: bool
) -> tuple[float, float, tuple[float, float], int]:
    """Return p for the outer difference being real and beyond the inner, and that difference.

    Each unit has its slope between the `ends`, and then the one that was tested.
    """
    outside, p_value = float(group[:, 0].mean() - reference[:, 0].mean()), 1.0
    if abs(outside) >= max(_LEAST_RATIO * abs(inside), _LEAST_DIFFERENCE):
        tests = (t_test(group @ by, reference @ by, paired=paired) for by in ([1, 0], [1, -1]))
        p_value = max(test["p_value"] for test in tests)
    return p_value, outside, ends, len(group) + len(reference)
