"""The sentences of a methods paragraph that say how the rows' curves were fitted."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from fractalmeasure.reporting.text.methods_flags import span
from fractalmeasure.reporting.text.methods_object import Rows
from fractalmeasure.reporting.text.phrases import counted, listed

_PLAIN = "the slope of a least-squares straight line on log-log axes, with no bends allowed for"
_CORRECTED = (
    "a generalised least-squares fit on log-log axes, under a range of models that allow for {}. "
    "The models' slopes were averaged, with weights and a bias correction from small neural "
    "networks trained on generated sets of known dimension, and the interval was calibrated on "
    "families of sets left out of that training"
)
# Rows with no `basis` were written by version 0.1.0.
_CORRECTED_WITHOUT_BASIS = (
    "a generalised least-squares fit on log-log axes, which allowed for {}, and averaged the slope "
    "over their possible strengths"
)
_BLEND = (
    "the curve partly resembled those of patterns that are not fractal, so the estimate was moved "
    "towards the slope of the ordinary straight line"
)
_EXTRAPOLATED = "the dimension was extrapolated: it lay beyond every local slope of the curve"
_BIASED = "Differential box counting reads low, so its interval was extended upwards."


def basis_of(row: Mapping[str, Any]) -> str:
    """Return whether a row's `dimension` is "corrected", "plain" or, in a stored table, a "blend".

    It is "" where the row has none.
    """
    if row.get("basis") or row.get("extent"):
        return str(row.get("basis") or "")
    is_plain = row["fit"] == "plain" or row["method"] == "differential-box"
    return "plain" if is_plain or row["verdict"] == "no-power-law" else "corrected"


def is_dimension(row: Mapping[str, Any]) -> bool:
    """Tell whether a row's number estimates a fractal dimension, and is not just a slope."""
    return basis_of(row) != "plain" and row["verdict"] != "no-power-law"


def slope_sentence(rows: Rows) -> str:
    if not (own := [row for row in rows if row.get("slope") is not None]):
        return ""
    low, high = (span([row[f"slope_{end}_size"] for row in own], 5) for end in ("min", "max"))
    return (
        "The slope was that of a least-squares straight line on log-log axes, from "
        f"{low} px to {high} px, and its standard error came from its scatter among blocks of "
        "the image."
    )


def fit_sentences(rows: Rows) -> list[str]:
    bases = Counter(map(basis_of, rows))
    plain = [row for row in rows if basis_of(row) == "plain"]
    biased = [_BIASED] * any(row["method"] == "differential-box" for row in plain)

    def in_cases(count: int, said: str) -> str:
        where = f"in {counted(count, 'case')} " * (count < len(rows)) + said
        return f"{where[0].upper()}{where[1:]}." * bool(count)

    corrected = [row for row in rows if basis_of(row) in ("corrected", "blend")]
    methods = {row["method"] for row in corrected}
    terms = ["the width of strokes"] * ("box" in methods) + ["the smallest detail"]
    terms += ["the finite size of the object"] * (methods != {"variogram"})
    terms += ["the sampling error of the variogram's large blocks"] * ("variogram" in methods)
    model = _CORRECTED if any(row.get("basis") for row in corrected) else _CORRECTED_WITHOUT_BASIS
    model = model.format(listed([*terms, "scatter"]))
    return [
        in_cases(len(corrected), f"the dimension and its 95% interval came from {model}"),
        in_cases(
            sum("extrapolated" in (row.get("warning_codes") or "") for row in rows), _EXTRAPOLATED
        ),
        in_cases(bases["blend"], _BLEND),
        in_cases(len(plain), f"the value given as the dimension is {_PLAIN}"),
        *biased,
    ]
