"""The sentences of a methods paragraph that say how the object was found."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import PurePath
from typing import Any

from fractalmeasure.core.options.definition import options_of
from fractalmeasure.core.options.spelling import as_typed
from fractalmeasure.reporting.text.citations import Citations
from fractalmeasure.reporting.text.phrases import counted, listed, span
from fractalmeasure.segmentation.options import LOCAL_THRESHOLDS, MaskOptions

Rows = Sequence[Mapping[str, Any]]

_FOREGROUNDS = {"dark": "dark pixels", "light": "light pixels", "opaque": "opaque pixels"}
_OTHER_FOREGROUND = "pixels that differed from the background"
# Each option that prepares the input or cleans the mask, as a clause.
_PREPARATION = {
    "volume": "the slices of a stack were taken as one volume",
    "where": "only features with {} were taken",
    "overlay": "the ImageJ regions drawn on each image were taken in place of its pixels",
    "project": "shapes were projected on the {} plane",
    "solid": "closed meshes were filled",
    "raster_size": "coordinates were drawn on a grid {} pixels across",
    "crop": "the image was cropped to the rectangle {} (corner and size, in pixels)",
    "roi": "only a region of interest was used",
    "nodata_as_background": "pixels with no data were counted as background",
}
_CLEANING = {
    "despeckle": "pieces of up to {} pixels were removed",
    "fill_holes": "holes were filled",
    "largest": "only the largest connected piece was kept",
}
_SUBJECTS = {
    "vessels": "a matched filter and a top-hat transform, cut by hysteresis",
    "cracks": "a matched filter summed along the best path through each pixel",
    "particles": "subtracting the background and cutting at half the contrast of one particle",
    "cells": "their local contrast, with a matched filter for fine processes",
}
# Tables of 0.4.0 and earlier say only by these warnings that a row was drawn from vertices.
_DRAWN = ("geometry-drawn", "few-vertices")


def preparation(settings: Mapping[str, Any]) -> str:
    return _clauses(_PREPARATION, settings)


def finding_the_object(rows: Rows, settings: Mapping[str, Any], cite: Citations) -> list[str]:
    """Describe the mask of rows that have one, up to the part of it that was measured."""
    drawn = [row for row in rows if is_drawn(row)]
    pictured = [row for row in rows if not is_drawn(row)]
    sentences = [
        _drawing(drawn, len(drawn) == len(rows), settings) if drawn else "",
        _object(pictured, settings, cite) if pictured else "",
        _clauses(_CLEANING, settings),
        _editing(rows),
    ]
    if annotated := {row["file"] for row in rows if _has_code(row, "annotations-left-out")}:
        files = counted(len(annotated), "file")
        sentences.insert(0, f"Annotations such as scale bars were left out of {files}.")
    if "ridges" in settings and "subject" not in settings:
        lines = f"Lines up to {as_typed(settings['ridges'])} pixels wide"
        sentences.insert(0, f"{lines} were enhanced with a ridge filter{cite('ridges')}.")
    if settings.get("part") == "outline":
        frame = ", without the frame of the image" * bool(pictured)
        sentences.append(f"The outline of the object was measured{frame}.")
    elif settings.get("part") == "skeleton":
        rule = cite("thinning-3d" if any(row.get("slices") for row in rows) else "thinning")
        sentences.append(f"The object was thinned to its skeleton, one pixel wide{rule}.")
    return sentences


def is_drawn(row: Mapping[str, Any]) -> bool:
    """Tell whether a row is of a file of vertices, and not of pixels."""
    return row.get("foreground") == "drawn" or _has_code(row, *_DRAWN)


def _has_code(row: Mapping[str, Any], *codes: str) -> bool:
    return not {*codes}.isdisjoint(str(row.get("warning_codes") or "").split(" | "))


def _editing(rows: Rows) -> str:
    edited = {row["file"] for row in rows if _has_code(row, "edited-mask")}
    return f"The mask was corrected by hand in {counted(len(edited), 'image')}." * bool(edited)


def _drawing(rows: Rows, is_all: bool, settings: Mapping[str, Any]) -> str:
    which = "The" if is_all else f"In {counted(len({row['file'] for row in rows}), 'file')}, the"
    fineness = ", at a resolution set by their typical segment" * ("raster_size" not in settings)
    said = f"{which} lines, polygons or meshes were drawn from their vertices{fineness}."
    is_masked = any(name in settings for name in options_of(MaskOptions))
    if is_masked or "grid" in settings or "centre" in settings:
        return said
    is_walked = settings.get("part") != "skeleton"
    methods = {row["method"] for row in rows}
    if methods != {"divider"} or not is_walked:
        turns = "along" if all(row.get("slices") for row in rows) else "at four angles to"
        said += f" Each was counted {turns} its own axes."
    return said + " The divider walked the vertices themselves." * (
        is_walked and "divider" in methods
    )


def _clauses(wording: Mapping[str, str], settings: Mapping[str, Any]) -> str:
    said = listed(
        [text.format(as_typed(settings[n])) for n, text in wording.items() if n in settings]
    )
    return f"{said[0].upper()}{said[1:]}." if said else ""


def _object(rows: Rows, settings: Mapping[str, Any], cite: Citations) -> str:
    if "label" in settings:
        return f"The object was the pixels of value {as_typed(settings['label'])}."
    if all(row.get("split") == "labels" for row in rows):
        return "The images were label images."
    if "colour" in settings:
        tolerance = as_typed(settings.get("tolerance", MaskOptions.tolerance))
        return (
            f"The object was the pixels within a distance of {tolerance} "
            f"of the RGB colour {as_typed(settings['colour'])}."
        )
    images = {(row["file"], row["page"]): row for row in rows}.values()
    if "subject" not in settings and "model" not in settings:
        return _thresholded(list(images), settings, cite)
    masks = [row for row in images if _has_code(row, "already-a-mask")]
    if len(masks) == len(images):
        return _thresholded(masks, {}, cite)
    others = f", except in {counted(len(masks), 'image')} of two tones, taken as masks"
    return f"{_scored(rows, settings, cite)}{others * bool(masks)}."


def _scored(rows: Rows, settings: Mapping[str, Any], cite: Citations) -> str:
    if subject := settings.get("subject"):
        said = f"The {subject} were found by {_SUBJECTS[subject]}{cite(subject)}"
    else:
        prints = sorted({str(row.get("model_fingerprint") or "") for row in rows} - {""})
        model = PurePath(str(settings["model"])).name + f", fingerprint {listed(prints)}" * bool(
            prints
        )
        said = f"The object was found by a pixel classifier trained on example masks ({model})"
    if "channel" in settings:
        said += f", in the {settings['channel']} channel"
    if (cut := settings.get("threshold")) is None:
        return said
    level = f"the {cut.title()} threshold{cite(cut)}" if isinstance(cut, str) else as_typed(cut)
    return f"{said}, and taken where the score was above {level}"


def _thresholded(images: Rows, settings: Mapping[str, Any], cite: Citations) -> str:
    sides = Counter(_FOREGROUNDS.get(row["foreground"], _OTHER_FOREGROUND) for row in images)
    taken = listed(
        [
            f"the {side}" + (f" in {counted(number, 'image')}" if len(sides) > 1 else "")
            for side, number in sides.most_common()
        ]
    )
    if "channel" in settings:
        taken += f" of the {settings['channel']} channel"
    if "foreground" not in settings:
        taken += " (chosen automatically)"
    split = _threshold(images, settings.get("threshold", "auto"), cite)
    shared = ", chosen once for all the images" * ("shared_threshold" in settings)
    return f"The object was {taken}{split}{shared}."


def _threshold(rows: Rows, asked: str | float, cite: Citations) -> str:
    if not isinstance(asked, str):
        return f", split from the background at a fixed threshold of {as_typed(asked)}"
    if asked in LOCAL_THRESHOLDS:
        rule = "" if asked == "local" else cite(asked)
        return f", split from the background by a local threshold{rule}"
    levels = [row["threshold"] for row in rows if isinstance(row["threshold"], float)]
    if not levels:
        return ", with no single threshold applied"
    rule = "an automatic threshold" if asked == "auto" else f"the {asked.title()} threshold"
    some = ""
    if others := len(rows) - len(levels):  # masks already, or cut at several levels
        some = f", except in {counted(others, 'image')} to which no single threshold was applied"
    return f", split from the background by {rule}{cite(asked)} of {span(levels)}{some}"
