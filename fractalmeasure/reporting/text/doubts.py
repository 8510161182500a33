"""What is true of a whole kind of object, set apart from what calls for a look at one image."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import median
from typing import Any

from fractalmeasure.reporting.text.phrases import counted

Rows = Sequence[Mapping[str, Any]]

# A verdict on fewer than this share of a method's rows makes them the odd ones out.
_TYPICAL_SHARE = 1 / 3
# A warning on this share of them, and on this many, is about the whole set.
_COMMON_SHARE, _FEWEST_ALIKE = 0.8, 5
# An outlier is this many robust standard deviations, and this far, from its folder's median.
_OUTLYING, _LEAST_OUTLYING, _FEWEST_FOR_OUTLIERS = 5.0, 0.1, 8
# Warnings that bear on a fitted dimension alone, and not on the mask.
ABOUT_THE_FIT = ("solid-shape", "solid-part", "extrapolated", "sizes-beyond-object")
# The last two are only in tables of 0.4.0 and earlier.
_FOR_INFORMATION = ("edited-mask", "geometry-drawn", "raster-chosen")
_DEVIATIONS_PER_MAD = 1.4826
_KINDS = {
    "no-power-law": (
        "no single power law: the slope changes with size. That is usual for vessels, neurons and "
        "other real branching forms, and is no fault in an image. There is then no dimension. "
        "Report the slope with its sizes: it is what most papers call the box-counting dimension."
    ),
    "short-range": (
        "no clear power law, nor a clear lack of one: the object is small, or the slope is steady "
        "over too few sizes. The notes say which. The dimension is then rough, so compare images "
        "by their slopes."
    ),
}


@dataclass(kw_only=True)
class Doubts:
    """Each row's state: "sound", "typical" of a kind with no power law, "doubtful" or "failed"."""

    states: list[str]
    # Why a row is doubtful, where its own warnings do not say, by its place.
    remarks: dict[int, str] = field(default_factory=dict)
    about_the_kind: list[str] = field(default_factory=list)
    common_warnings: list[str] = field(default_factory=list)


def sort_doubts(rows: Rows) -> Doubts:
    """Judge each row against the others of its method."""
    doubts = Doubts(states=["failed" if row["error"] else "sound" for row in rows])
    methods: dict[str, dict[int, Mapping[str, Any]]] = defaultdict(dict)
    for place, row in enumerate(rows):
        if not row["error"]:
            methods[row["method"]][place] = row
    for method, own in methods.items():
        by_method = f" by {method}" * (len(methods) > 1)
        # Where no object was found, the verdict says nothing about its kind.
        lost = {place for place, row in own.items() if "no-two-tones" in causes_of_doubt(row)}
        verdicts = Counter(row["verdict"] for place, row in own.items() if place not in lost)
        typical = [each for each in _KINDS if verdicts[each] >= _TYPICAL_SHARE * len(own)]
        doubts.about_the_kind += [
            f"{_how_many(verdicts[verdict], len(own))} measured{by_method} "
            f"show{'s' * (verdicts[verdict] == 1)} {_KINDS[verdict]}"
            for verdict in typical
        ]
        warned = Counter(code for row in own.values() for code in causes_of_doubt(row))
        common = [
            code for code in warned if warned[code] >= max(_COMMON_SHARE * len(own), _FEWEST_ALIKE)
        ]
        for code in common:
            example = next(filter(None, (causes_of_doubt(row).get(code) for row in own.values())))
            said = f"{_how_many(warned[code], len(own))} have a warning like this: {example}."
            if said not in doubts.common_warnings:
                doubts.common_warnings.append(said)
        doubts.remarks |= dict(_outliers(own))
        for place, row in own.items():
            is_odd = place in lost or row["verdict"] not in ("power-law", *typical)
            if is_odd or place in doubts.remarks or causes_of_doubt(row).keys() - common:
                doubts.states[place] = "doubtful"
            elif row["verdict"] in typical:
                doubts.states[place] = "typical"
    return doubts


def _how_many(count: int, total: int) -> str:
    if count < total:
        return f"{count:,} of the {counted(total, 'image')}"
    return f"All {counted(total, 'image')}" if total > 1 else "The image"


def causes_of_doubt(row: Mapping[str, Any]) -> dict[str, str]:
    """Return by code a row's warnings that cast doubt. Without codes, a text is its own."""
    texts, codes = (
        [*filter(None, (row.get(name) or "").split(" | "))]
        for name in ("warnings", "warning_codes")
    )
    named = zip(codes if len(codes) == len(texts) else texts, texts, strict=True)
    return {code: text for code, text in named if code not in _FOR_INFORMATION}


def _outliers(rows: Mapping[int, Mapping[str, Any]]) -> Iterator[tuple[int, str]]:
    folders: dict[str, dict[int, float]] = defaultdict(dict)
    for place, row in rows.items():
        if row["slope"] is not None:
            folders[row["folder"]][place] = row["slope"]
    for values in folders.values():
        if len(values) < _FEWEST_FOR_OUTLIERS:
            continue
        middle = median(values.values())
        deviation = _DEVIATIONS_PER_MAD * median(abs(value - middle) for value in values.values())
        for place, value in values.items():
            if abs(value - middle) > max(_OUTLYING * deviation, _LEAST_OUTLYING):
                yield (
                    place,
                    f"far from the others in its folder, whose median slope is {middle:.3f}",
                )
