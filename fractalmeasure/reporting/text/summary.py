"""The few lines that a person reads after measuring an image."""

from collections.abc import Sequence

from fractalmeasure.fitting.result import VERDICTS, slope_with_error
from fractalmeasure.reporting.measurement import Measurement
from fractalmeasure.reporting.text.heights import roughness_lines
from fractalmeasure.reporting.text.phrases import sample_phrase, usual_name, what_was_measured


def summary_text(estimates: Sequence[Measurement], outline: Measurement | None = None) -> str:
    """Describe the estimates of one image: as sentences for one method, a table for several.

    `outline` is the measurement of a solid shape's edge, which is nearly always what was wanted.
    """
    first = estimates[0]
    title = first.file if first.page is None else f"{first.file}, page {first.page}"
    title += "" if first.region is None else f", region {first.region}"
    lines = _one_method(first) if len(estimates) == 1 else _several_methods(estimates)
    for each in estimates:
        lines += _over_masks(each, f" by {each.method}" * (len(estimates) > 1))
    if outline is not None:
        found = f"{_dimension(outline)}, {outline.verdict}"
        if not outline.has_dimension:
            found = f"slope {slope_with_error(outline)}, {outline.verdict}"
        lines.append(_labelled("Outline", f"{found}: the roughness of its edge"))
    samples = (each for each in estimates if each.extent and each.part != "surface")
    phrases = dict.fromkeys(
        sample_phrase(str(each.extent), each.specks_ignored) for each in samples
    )
    lines += [_labelled("Sample", phrase) for phrase in phrases]
    lines += [_labelled(*line) for line in roughness_lines(estimates)]
    objects = dict.fromkeys(_object_line(estimate) for estimate in estimates)
    lines += [_labelled("Object", line) for line in objects]
    for estimate in estimates:
        lines += _coast_lengths(estimate)
    return "\n".join([title, *(f"  {line}".rstrip() for line in lines)])


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return the lines of a table whose columns line up."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _labelled(label: str, text: str) -> str:
    return f"{label:<11}{text}"


def _length(length: float) -> str:
    return f"{length:,.0f}" if length >= 1000 else f"{length:.4g}"


def _interval(estimate: Measurement) -> str:
    return f"{estimate.ci_low:.3f} to {estimate.ci_high:.3f}"


def _dimension(estimate: Measurement) -> str:
    return f"{estimate.dimension:.3f}  (95% interval {_interval(estimate)})"


def _sizes(estimate: Measurement, low: float, high: float) -> str:
    sizes = f"{round(low, 2):.5g} to {round(high, 2):.5g} px"
    if estimate.pixel_size and estimate.unit:
        low, high = low * estimate.pixel_size, high * estimate.pixel_size
        sizes += f" ({_length(low)} to {_length(high)} {estimate.unit})"
    return sizes


def fit_lines(estimate: Measurement) -> list[tuple[str, str]]:
    """Return the labelled lines on one fit. They lead with the slope where it has no dimension."""
    sizes = _sizes(estimate, estimate.slope_min_size, estimate.slope_max_size)
    slope = f"{slope_with_error(estimate)} over sizes {sizes}"
    verdict = [
        ("Verdict", f"{VERDICTS[str(estimate.verdict)]}: {estimate.explanation}"),
        *_two_slopes(estimate),
    ]
    sizes = _sizes(estimate, estimate.min_size, estimate.max_size)
    plain = ("Plain fit", f"{estimate.plain_dimension:.3f}  (R² {estimate.r_squared:.4f})")
    if estimate.has_dimension:
        return [
            ("Dimension", _dimension(estimate)),
            *verdict,
            ("Slope", f"{slope}, for comparing specimens"),
            ("Method", f"{estimate.method}, {estimate.fit} fit, sizes {sizes}"),
            plain,
        ]
    return [
        ("Slope", f"{slope}: {usual_name(estimate)}"),
        *verdict,
        ("Dimension", "none, since no power law holds"),
        ("Method", f"{estimate.method}, sizes {sizes}"),
        plain,
    ]


def _one_method(estimate: Measurement) -> list[str]:
    return [_labelled(*line) for line in fit_lines(estimate)]


def _over_masks(estimate: Measurement, by: str) -> list[str]:
    if estimate.slope_mask_low is None:
        return []
    moved = f"slope {estimate.slope_mask_low:.3f} to {estimate.slope_mask_high:.3f}"
    if estimate.mask_low is not None:
        moved = f"{estimate.mask_low:.3f} to {estimate.mask_high:.3f} ({moved})"
    return [_labelled("Masks", f"{moved}{by} over plausible masks, apart from the interval")]


def _two_slopes(estimate: Measurement) -> list[tuple[str, str]]:
    if estimate.breakpoint is None or estimate.slope_below is None:
        return []
    size = f"{estimate.breakpoint:g} px"
    if estimate.pixel_size and estimate.unit:
        size += f" ({_length(estimate.breakpoint * estimate.pixel_size)} {estimate.unit})"
    slopes = f"{estimate.slope_below:z.2f} below {size}, {estimate.slope_above:z.2f} above"
    return [("Crossover", f"slope {slopes}")]


def _several_methods(estimates: Sequence[Measurement]) -> list[str]:
    rows = [("Method", "Slope", "Dimension", "95% interval", "Verdict", "Plain fit", "Sizes")]
    rows += [
        (
            estimate.method,
            slope_with_error(estimate),
            f"{estimate.dimension:.3f}" if estimate.has_dimension else "none",
            _interval(estimate) * estimate.has_dimension,
            str(estimate.verdict),
            f"{estimate.plain_dimension:.3f}",
            f"{estimate.min_size:g} to {estimate.max_size:g} px",
        )
        for estimate in estimates
    ]
    doubts = [
        f"{estimate.method}: {estimate.explanation}"
        for estimate in estimates
        if estimate.verdict != "power-law"
    ]
    if not all(estimate.has_dimension for estimate in estimates):
        doubts.append(f"The slope is {usual_name(estimates[0])}.")
    return [*aligned(rows), "", *doubts]


def _object_line(estimate: Measurement) -> str:
    found = what_was_measured(estimate)
    if estimate.object_pixels is None or estimate.lengths is not None:
        return found
    return f"{found} ({estimate.object_pixels:,} pixels)"


def _coast_lengths(estimate: Measurement) -> list[str]:
    """List the coast's length at each doubling of size, when real units are known."""
    if estimate.lengths is None or estimate.sizes is None or not estimate.pixel_size:
        return []
    unit = estimate.unit or "units"
    lines, next_size = [f"Coast length by {estimate.method}"], 0.0
    for size, length in zip(estimate.sizes, estimate.lengths, strict=True):
        if size >= next_size:
            ruler = _length(size * estimate.pixel_size)
            lines.append(f"  at {ruler:>7} {unit}  {_length(length):>9} {unit}")
            next_size = 2 * size
    return lines
