"""The HTML report: one file that needs no network."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fractalmeasure.core.aliases import FilePath
from fractalmeasure.core.outputs import replacing
from fractalmeasure.io.results.cells import is_number, printable
from fractalmeasure.reporting.html.cards import Card
from fractalmeasure.reporting.html.templating import template
from fractalmeasure.reporting.text.citations import Citations
from fractalmeasure.reporting.text.comparability import comparability_warnings
from fractalmeasure.reporting.text.doubts import sort_doubts
from fractalmeasure.reporting.text.methods_text import methods_paragraph, name_of_result
from fractalmeasure.reporting.text.phrases import counted, image_name
from fractalmeasure.version import __version__

_NUMBERS = (
    *("dimension", "ci_low", "ci_high", "min_size", "max_size"),
    *("slope", "slope_error", "slope_min_size", "slope_max_size", "threshold", "pixel_size"),
    *("slices", "mask_low", "mask_high", "slope_mask_low", "slope_mask_high", "specks_ignored"),
    "field_diameter",
)
_TEXTS = (
    *("file", "page", "region", "method", "verdict", "foreground", "fit", "unit", "version"),
    *("error", "warnings", "warning_codes", "basis", "extent", "levelled", "model_fingerprint"),
)
_SHOWN = ("name", "folder", "state", "method", "verdict", "notes", *_NUMBERS[:9])


def write_page(
    path: FilePath,
    entries: Iterable[tuple[Mapping[str, Any], Card | None]],
    settings: Mapping[str, Any],
    subject: str = "",
) -> None:
    """Write the report of a table's rows, as numbers or as text, each with its card if any."""
    rows: list[dict[str, Any]] = []
    pictures: dict[str, int] = {}  # an image that several methods measured is stored once
    without_card, excluded = 0, set()
    for given, card in entries:
        if given.get("excluded"):
            excluded.add(given["file"])
            continue
        row = _tidy(given)
        urls = card.pictures if card else ()
        places = [pictures.setdefault(url, len(pictures)) for url in urls]
        rows.append(row | {"pictures": places, "card": card.fit if card else None})
        without_card += not (card or row["error"])

    unlike = comparability_warnings(rows, settings)
    doubts = sort_doubts(rows)
    for place, (row, state) in enumerate(zip(rows, doubts.states, strict=True)):
        row["state"] = state
        row["notes"] = "\n".join(filter(None, [doubts.remarks.get(place), row["notes"]]))
    citations = Citations()
    methods = methods_paragraph(rows, settings, citations)
    methods += f" The user excluded {counted(len(excluded), 'further image')}." * bool(excluded)
    quantity = name_of_result(rows).capitalize()
    names = {row["name"] for row in rows}
    subject = printable(subject) or (min(names) if len(names) == 1 else "")
    page = template("report.html").stream(
        title=f"{quantity}: {subject}" if subject else quantity,
        version=__version__,
        tally=_tally(rows, len(names)),
        warnings=[*(f"{text[0].upper()}{text[1:]}." for text in unlike), *doubts.common_warnings],
        about_the_kind=doubts.about_the_kind,
        methods=printable(methods),
        references=citations.references(),
        pictures_note=(
            f"To keep the page light, {counted(without_card, 'row')} went without pictures; "
            "doubtful rows were given them first."
        )
        * bool(without_card),
        data={
            "keys": [*_SHOWN, "pictures", "fit"],
            "quantity": "Plain fit" if settings.get("fit") == "plain" else "Dimension",
            "rows": [[row[key] for key in (*_SHOWN, "pictures", "card")] for row in rows],
            "pictures": list(pictures),
            "methods": list(dict.fromkeys(row["method"] for row in rows)),
        },
    )
    with replacing(path) as draft:
        page.dump(str(draft), encoding="utf-8")


def _tidy(given: Mapping[str, Any]) -> dict[str, Any]:
    row: dict[str, Any] = {key: printable(str(given.get(key) or "")) for key in _TEXTS}
    row |= {key: float(given[key]) if is_number(str(given.get(key))) else None for key in _NUMBERS}
    explanation = given["explanation"] if given["verdict"] != "power-law" else ""
    masks = ""
    if row["mask_low"] is not None and row["mask_high"] is not None:
        masks = f"other plausible masks give {row['mask_low']:.3f} to {row['mask_high']:.3f}"
    elif row["slope_mask_low"] is not None:
        masks = "other plausible masks give slopes of {slope_mask_low:.3f} to {slope_mask_high:.3f}"
        masks = masks.format_map(row)
    notes = row["error"] or "\n".join(
        filter(None, [explanation, masks, *given["warnings"].split(" | ")])
    )
    file = row["file"].removeprefix("./")
    return row | {
        "name": image_name(file, row["page"], row["region"]),
        "folder": file.replace(os.sep, "/").rpartition("/")[0],
        "notes": printable(notes),
    }


def _tally(rows: Sequence[Mapping[str, Any]], images: int) -> str:
    states = Counter(row["state"] for row in rows)
    parts = [counted(images, "image")]
    parts += [counted(len(rows), "row")] * (len(rows) != images)
    said = {"doubtful": "to look at", "failed": "failed"}
    parts += [f"{states[state]:,} {said[state]}" for state in said if states[state]]
    return " · ".join([*parts, f"fractalmeasure {__version__}"])
