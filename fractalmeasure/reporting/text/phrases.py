"""Wording that the plot, the page and the notebook summary share."""

from collections.abc import Sequence
from typing import Any

from fractalmeasure.core.notice import printable
from fractalmeasure.reporting.measurement import Measurement


def image_name(file: str, page: Any, region: str | None = None) -> str:
    within = {"page": page, "region": region}
    named = (f"{kind} {name}" for kind, name in within.items() if name not in (None, ""))
    return printable(", ".join([file, *named]))


def what_was_measured(estimate: Measurement) -> str:
    found = estimate.evidence.description if estimate.evidence else "the object"
    if estimate.lengths is not None:
        return f"the coast of the {'skeleton of the ' * (estimate.part == 'skeleton')}{found}"
    return found if estimate.part in ("set", "surface") else f"the {estimate.part} of the {found}"


def usual_name(estimate: Measurement) -> str:
    """Say what the slope is to a reader of the literature."""
    if (curve := estimate.curve) and not curve.law.lowest <= estimate.slope <= curve.law.highest:
        return f"outside the range of a dimension, {curve.law.lowest:g} to {curve.law.highest:g}"
    kind = "box-counting" if estimate.method in ("box", "differential-box") else "fractal"
    return f"what most papers call the {kind} dimension"


def sample_phrase(extent: str, specks: int | None) -> str:
    seen = (
        "a field, so nothing is assumed beyond its edge" if extent == "field" else "a whole object"
    )
    return f"{seen}; {counted(specks, 'stray speck')} set aside" if specks else seen


def span(values: Sequence[float], digits: int = 5) -> str:
    """Return the least and the greatest value, or the one that they round to."""
    ends = (f"{float(f'{end:.{digits}g}'):.10g}" for end in (min(values), max(values)))
    return "–".join(dict.fromkeys(ends))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
