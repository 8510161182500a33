"""A comparison's methods paragraph."""

import math
from typing import Any

import numpy as np

from fractalmeasure.estimators.methods import METHODS
from fractalmeasure.reporting.text.citations import Citations
from fractalmeasure.reporting.text.methods_object import finding_the_object, preparation
from fractalmeasure.reporting.text.methods_presets import preset_sentence
from fractalmeasure.reporting.text.methods_text import (
    counting_sentences,
    methods_paragraph,
    options_sentence,
    program_of,
    subjects_of,
)
from fractalmeasure.reporting.text.phrases import counted, listed
from fractalmeasure.studies.inference.permutation import PERMUTATIONS
from fractalmeasure.studies.records import SlopeRange
from fractalmeasure.studies.result import Comparison, agreement_texts, left_out_text
from fractalmeasure.studies.tables.checks import settings_of, typed
from fractalmeasure.studies.tables.sheets import Row
from fractalmeasure.studies.wording import size_range

_FRACLAC = ("hull_", "span_ratio", "circularity", "density", "circle_", "radius_", "lacunarity")
_OBJECTS = {"components": "connected piece", "labels": "label", "features": "feature"}
_OVERALL = {"Friedman's test": "friedman", "Welch's ANOVA": "welch-anova"}
# Columns that the paragraph reads. A table from which they were cut cannot be described.
_NEEDED = ("file", "method", "verdict", "fit", "min_size", "max_size", "foreground", "options")
_RESCALED = (
    "As pixel sizes differed, each curve was interpolated at the real sizes of the coarsest "
    "images, allowing for the width of a pixel."
)


def describe_comparison(
    comparison: Comparison, rows: list[Row], window: SlopeRange | None
) -> tuple[str, tuple[str, ...]]:
    """Return the paragraph and its references. `window` is that of the slopes."""
    cite = Citations()
    sentences = [*_measuring(comparison, rows, window, cite), *_testing(comparison, cite)]
    return " ".join(filter(None, sentences)), cite.references()


def _measuring(
    comparison: Comparison, given: list[Row], window: SlopeRange | None, cite: Citations
) -> list[str]:
    if not all(row.get("version") and "options" in row for row in given):
        return []
    rows, settings = typed(given), settings_of(given)
    images = subjects_of(rows)
    if "unlike-options" in comparison.warning_codes:
        return [f"{images} were measured with {program_of(rows)}, not all with the same options."]
    if "label" in given[0]:
        method = settings.get("method", ["box"])[0]
        rows = [row | {"method": method} for row in rows]
    is_batch = all(name in given[0] for name in _NEEDED) and rows[0]["method"] in METHODS
    if is_batch and comparison.value in ("dimension", "plain_dimension"):
        plain = {"fit": "plain", "basis": "plain"} if comparison.value != "dimension" else {}
        return [methods_paragraph([row | plain | {"slope": None} for row in rows], settings, cite)]
    if window and rows[0]["method"] in METHODS:
        return [
            *counting_sentences(
                rows, settings, cite, f"The log-log slope of {images} was measured"
            ),
            _objects(rows),
            f"The slope is that of a least-squares straight line from {window}.",
            "It was fitted again to each saved curve." * window.is_refitted,
            _RESCALED * window.is_rescaled,
            options_sentence(settings),
        ]
    source = (
        cite("fraclac") if "label" in given[0] and comparison.value.startswith(_FRACLAC) else ""
    )
    has_mask = all(row["foreground"] for row in rows) and not rows[0]["mass"]
    has_mask &= "pafrac" not in given[0] or "label" in settings
    return [
        f"The {comparison.quantity}{source} of {images} was measured with {program_of(rows)}.",
        preparation(settings),
        *(finding_the_object(rows, settings | {"part": "set"}, cite) if has_mask else []),
        _objects(rows),
        preset_sentence(settings, cite),
        options_sentence(settings),
    ]


def _objects(rows: list[dict[str, Any]]) -> str:
    kinds = [said for split, said in _OBJECTS.items() if any(row["split"] == split for row in rows)]
    return f"Each {' or '.join(kinds)} was measured alone." * bool(kinds)


def _testing(comparison: Comparison, cite: Citations) -> list[str]:
    groups = listed([f"{group.name} (n = {group.n:,})" for group in comparison.groups])
    is_nested = any(group.rows > group.n for group in comparison.groups)
    averaged = (
        f"Values were averaged within each {comparison.unit}, which was the unit of analysis."
    )
    test = f"paired t-test, matched by {comparison.unit}"
    if not comparison.paired:
        test = f"t-test for unequal variances{cite('welch')}"
    independent = f"Each {comparison.unit} was taken as independent." * (not comparison.paired)
    sentences = [f"Rows left out were: {left_out_text(comparison)}."] * bool(comparison.left_out)
    sentences.append(averaged if is_nested else independent)
    if comparison.each:
        sentences.append(
            f"The groups were compared separately for each {comparison.each} by a two-sided "
            f"{test}, with the {len(comparison.contrasts):,} p-values adjusted by Holm's "
            f"method{cite('holm')}."
        )
    elif comparison.overall_test:
        overall = comparison.overall_test + cite(_OVERALL.get(comparison.overall_test, ""))
        sentences.append(
            f"The groups {groups} were compared by {overall}, and "
            f"{counted(len(comparison.contrasts), 'pair')} of them by a two-sided {test}, "
            f"with p-values adjusted by Holm's method{cite('holm')}."
        )
    else:
        sentences.append(f"The groups {groups} were compared by a two-sided {test}.")
    of_what = " of the paired differences" * comparison.paired
    sentences.append(f"The effect size is Hedges' g{of_what}{cite('hedges')}.")
    if any(math.isinf(each.statistic) for each in comparison.contrasts):
        sentences.append("Where there was no spread, p is that of the exact permutation test.")
    return [*sentences, *_agreement(comparison, cite), _by_size(comparison, cite)]


def _agreement(comparison: Comparison, cite: Citations) -> list[str]:
    if not (found := comparison.contrasts[0].agreement):
        return []
    sentences = [
        "Agreement was assessed by the intraclass correlation for the absolute agreement of single "
        f"measurements in a two-way random-effects model, ICC(2,1){cite('icc')}, and by the bias "
        f"and the 95% limits of agreement, 1.96 standard deviations from it{cite('agreement')}."
    ]
    if math.isfinite(comparison.icc):
        bias, low, high = agreement_texts(found)
        sentences.append(
            f"The ICC was {found.icc:.3f}, and the bias of {comparison.group} against "
            f"{comparison.reference} was {bias}, with limits of {low} and {high}."
        )
    return sentences


def _by_size(comparison: Comparison, cite: Citations) -> str:
    tests = [each.local_slopes for each in comparison.contrasts if each.local_slopes]
    if comparison.local_slopes is None or all(np.isnan(test.band).all() for test in tests):
        return ""
    sizes = comparison.local_slopes.sizes
    examined = size_range(sizes[0], sizes[-1], comparison.local_slopes.unit)
    orders = "every permutation"
    if any(test.permutations == PERMUTATIONS for test in tests):
        orders = f"up to {PERMUTATIONS:,} permutations (seed {comparison.seed})"
        orders = orders.removeprefix("up to ") if len(tests) == 1 else orders
    within = f" within each {comparison.unit}" * comparison.paired
    shared = ", and a Bonferroni adjustment for the pairs of groups" * (len(tests) > 1)
    return (
        f"Local slopes, each over a doubling of size, were compared at "
        f"{counted(len(sizes), 'size')} from {examined}. The chance of a "
        f"false positive at any size was held to 5% by a test of the least p{cite('permutation')}"
        f", with {orders} of the group labels{within}{shared}."
    )
