"""From a table of measurements to a comparison of its groups."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fractalmeasure.core.aliases import FilePath, Floats
from fractalmeasure.core.errors import FractalMeasureError, OptionError
from fractalmeasure.core.options.signatures import takes
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.outputs import check_ending, check_output
from fractalmeasure.reporting.text.methods_text import name_of_result
from fractalmeasure.studies.inference import confounders, statistics
from fractalmeasure.studies.inference.permutation import compare_slopes
from fractalmeasure.studies.options import OPTIONS, CompareOptions
from fractalmeasure.studies.presenting.methods_text import describe_comparison
from fractalmeasure.studies.records import Contrast, Group, LocalSlopes, SlopeRange
from fractalmeasure.studies.result import Comparison
from fractalmeasure.studies.tables import checks
from fractalmeasure.studies.tables.curves import NO_CURVES, Curves, settle_slopes
from fractalmeasure.studies.tables.design import Design, make_design
from fractalmeasure.studies.tables.selection import (
    Selection,
    choose_value,
    keep_numbers,
    select_rows,
)
from fractalmeasure.studies.tables.sheets import number
from fractalmeasure.studies.wording import some_of


@takes(OPTIONS)
def compare(
    table: Any,
    by: str | Sequence[str] | None = None,
    *,
    report: FilePath | None = None,
    overwrite: bool = False,
    **options: Any,
) -> Comparison:
    """Compare groups of measurements, such as treated against control.

    By default it compares the rows' slopes, over the same real sizes if their pixels differ.
    The rows of each unit are averaged, and the units are compared by Welch's t-test or the
    paired t-test, with Holm's adjustment if there are several pairs of groups. Where the table
    has scaling curves, a permutation test finds the sizes at which the groups differ. Paired groups
    also get their intraclass correlation, bias and limits of agreement. A brain's regions and a
    map's classes are each compared by themselves.

    Parameters
    ----------
    table
        What `batch` or an analysis gave: a CSV file or a list of them, a DataFrame, or a list of
        results.
    report
        An HTML file to write.
    overwrite
        Replace the report if it exists.
    **options

    Returns
    -------
    Comparison
        Read its `warnings`: they say if the rows were not measured alike.

    Raises
    ------
    FractalMeasureError
        If the rows cannot be compared, or make fewer than two groups.

    References
    ----------
    - Welch, Biometrika 34, 28 (1947). :doi:`10.1093/biomet/34.1-2.28`
    - Holm, Scand. J. Statist. 6, 65 (1979).
    - Shrout and Fleiss, Psychol. Bull. 86, 420 (1979). :doi:`10.1037/0033-2909.86.2.420`
    - Bland and Altman, Lancet 327, 307 (1986). :doi:`10.1016/S0140-6736(86)90837-8`
    - Nichols and Holmes, Hum. Brain Mapp. 15, 1 (2002). :doi:`10.1002/hbm.1058`

    Examples
    --------
    >>> table = {
    ...     "diet": ["control"] * 3 + ["rich"] * 3,
    ...     "slope": [1.41, 1.44, 1.47, 1.52, 1.56, 1.54],
    ... }
    >>> found = compare(table, by="diet")
    >>> print(f"{found.difference:.2f} ({found.ci_low:.2f} to {found.ci_high:.2f})")
    0.10 (0.04 to 0.16)
    """
    chosen = CompareOptions(by=by, **options)
    if report is not None:
        check_ending("report", report)
        check_output(report, overwrite=overwrite)
    comparison = run_comparison(table, chosen)
    if report is not None:
        from fractalmeasure.studies.presenting.report import write_report

        write_report(report, comparison)
    return comparison


def run_comparison(table: Any, options: CompareOptions) -> Comparison:
    selection = select_rows(table, options)
    value = choose_value(selection, options.value)
    curves = Curves(selection.rows, options)
    if not curves and curves.has_asked_sizes:
        raise OptionError(
            f"{selection.name}: {spell('min_size')} and {spell('max_size')} do nothing, as "
            f"{NO_CURVES}"
        )
    sizes = settle_slopes(selection, curves) if value == "slope" else None
    keep_numbers(selection, value)
    design = make_design(selection, options, value)
    rows, quantity = selection.rows, _quantity(selection, value, sizes)

    values = design.unit_means({id(row): number(row[value]) for row in rows})
    properties = confounders.properties_of(design, rows, value)
    contrasts = _contrasts(design, values, properties)
    _warn_without_spread(selection, contrasts, values)
    local_slopes, overall_test, p_value = None, None, min(each.p_value for each in contrasts)
    if not design.each:
        curves.keep(rows)
        if sizes:
            elsewhere = confounders.other_size_warnings(design, rows, curves, sizes, contrasts)
            selection.warnings += elsewhere
        local_slopes, contrasts = _by_size(selection, design, curves, contrasts, options.seed)
        if len(values) > 2:
            overall_test, p_value = statistics.overall_test([*values.values()], design.paired)
    selection.warnings += checks.likeness_warnings(rows, value, sizes)
    for contrast in contrasts:
        selection.warnings += confounders.confounding_warnings(contrast, value)
    comparison = Comparison(
        table=selection.name,
        value=value,
        quantity=quantity,
        is_refitted=bool(sizes and sizes.is_refitted),
        by=design.by,
        unit=design.unit,
        paired=design.paired,
        each=design.each,
        groups=tuple(_group(name, design, own) for name, own in values.items()),
        contrasts=tuple(contrasts),
        overall_test=overall_test,
        p_value=p_value,
        local_slopes=local_slopes,
        left_out=selection.left_out,
        seed=options.seed,
        warnings=tuple(dict.fromkeys(selection.warnings)),
        properties=properties,
    )
    methods, references = describe_comparison(comparison, rows, sizes)
    return replace(comparison, methods=methods, references=references)


def _quantity(selection: Selection, value: str, sizes: SlopeRange | None) -> str:
    if sizes:
        return f"slope from {sizes}"
    if value == "dimension":
        return name_of_result(checks.typed(selection.rows))
    if (unit := checks.unit_of(selection.rows, value)) and "version" in selection.columns:
        return f"{value.replace('_', ' ')} ({unit})"
    return "plain slope" if value == "plain_dimension" else value.replace("_", " ")


def _group(name: str, design: Design, values: Floats) -> Group:
    mean, margin = float(values.mean()), float(statistics.margin_of_mean(values))
    return Group(
        name=name,
        n=len(values),
        rows=sum(map(len, design.members[name].values())),
        mean=mean,
        sd=float(values.std(ddof=1)),
        median=float(np.median(values)),
        ci_low=mean - margin,
        ci_high=mean + margin,
        units=tuple(design.members[name]),
        values=values,
    )


def _contrasts(
    design: Design, values: dict[str, Floats], properties: dict[str, dict[str, Floats]]
) -> list[Contrast]:
    paired, pairs = design.paired, [(values[a], values[b]) for a, b, _ in design.contrasts]
    tests = [statistics.t_test(*pair, paired=paired) for pair in pairs]
    adjusted = statistics.holm([test["p_value"] for test in tests])
    return [
        Contrast(
            group=a,
            reference=b,
            subset=subset,
            **test | {"p_value": p_value, "unadjusted_p_value": test["p_value"]},
            local_slopes=None,
            agreement=statistics.agreement_of(*pair) if paired else None,
            confounders=tuple(
                found
                for name, own in properties.items()
                for found in confounders.examine(name, pair, (own[a], own[b]), paired=paired)
            ),
        )
        for (a, b, subset), pair, test, p_value in zip(
            design.contrasts, pairs, tests, adjusted, strict=True
        )
    ]


def _warn_without_spread(
    selection: Selection, contrasts: list[Contrast], values: dict[str, Floats]
) -> None:
    names = [name for name, own in values.items() if not statistics.has_spread(own)]
    causes = [f"the values within {name} are all the same" for name in names]
    causes += [
        f"the changes from {each.reference} to {each.group} are all the same"
        for each in contrasts
        if each.agreement and each.ci_low == each.ci_high
    ]
    if causes:
        remedy = f"check that the images are not copies, and check {spell('value')}"
        selection.warn("no-spread", f"{some_of(causes, 3)}; {remedy}")


def _by_size(
    selection: Selection, design: Design, curves: Curves, contrasts: list[Contrast], seed: int
) -> tuple[LocalSlopes | None, list[Contrast]]:
    """Compare the groups' local slopes. What prevents that is a warning, not a failure."""
    try:
        if not curves:
            if "plain_dimension" not in selection.columns or "q" in selection.columns:
                return None, contrasts
            raise FractalMeasureError(NO_CURVES)
        sizes, slopes = curves.local_slopes()
        units = design.unit_means(slopes)
        if min(map(len, units.values())) < 2:
            raise FractalMeasureError(
                f"too few rows span the sizes; narrow {spell('min_size')} and {spell('max_size')}"
            )
    except FractalMeasureError as error:
        selection.warn("no-local-slopes", f"the groups are not compared size by size: {error}")
        return None, contrasts
    if short := [checks.row_name(row) for row in selection.rows if id(row) not in slopes]:
        text = f"left out of the local slopes alone, for spanning too few sizes: {some_of(short)}"
        selection.warn("rows-left-out", text)
    profiles = LocalSlopes(
        sizes=sizes,
        unit=curves.unit,
        means={group: own.mean(axis=0) for group, own in units.items()},
        margins={group: statistics.margin_of_mean(own) for group, own in units.items()},
    )
    shared: dict[str, Any] = {"paired": design.paired, "contrasts": len(contrasts), "seed": seed}
    tests = (compare_slopes(sizes, units[a], units[b], **shared) for a, b, _ in design.contrasts)
    return profiles, [replace(each, local_slopes=next(tests)) for each in contrasts]
