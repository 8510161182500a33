"""One window and one kind of fit that suit all the images of a folder."""

import logging
from collections.abc import Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

from fractalmeasure.core.aliases import FilePath
from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.fitting.shared_sizes import differ, pixel_lengths, shared_range
from fractalmeasure.io.results.table import Row, stored_settings
from fractalmeasure.pipeline.batch_file import measuring
from fractalmeasure.pipeline.file_discovery import Listing
from fractalmeasure.pipeline.folders import side_pass
from fractalmeasure.pipeline.options import RunOptions
from fractalmeasure.pipeline.settings import Settings
from fractalmeasure.reporting.text.methods_text import flags

# Below this ratio of its ends a window holds too few sizes to fit.
_NARROWEST = 2.0
_MOST_SURVEYED = 1000
_DIGITS = 3
_WINDOW_OPTIONS = ("min_size", "max_size", "fit")


def with_common_window(
    settings: Settings, options: dict[str, Any], listing: Listing, output: FilePath, run: RunOptions
) -> Settings:
    """Fill in the ends and the kind of fit that the user left open."""
    stored = stored_settings(output) if run.resume else {}
    if stored:  # a new survey might find another window than the finished rows have
        window = {name: stored.get(name) for name in _WINDOW_OPTIONS}
    elif all(options.get(name) for name in _WINDOW_OPTIONS):
        return settings
    else:
        names, count = listing.names, min(len(listing.names), _MOST_SURVEYED)
        sample = [names[index * len(names) // count] for index in range(count)]
        survey = side_pass("Finding a size range from", measuring(settings), listing, sample, run)
        window = choose_window(row for rows in survey for row in rows)
    window |= {name: options[name] for name in window if options.get(name) is not None}
    common = Settings.from_keywords(**options | window)
    described = {"fit": common.fitting.fit} | common.describe()
    if {*_WINDOW_OPTIONS} <= described.keys():
        shown = flags({name: described[name] for name in _WINDOW_OPTIONS})
        logging.getLogger(__name__).info("Common size range: %s", shown)
    return common


def choose_window(rows: Iterable[Row]) -> dict[str, Any]:
    """Return `min_size`, `max_size` and `fit`, from rows that were each fitted in their own way.

    The window is in real units if the rows' pixels are known to differ. The fit is plain unless
    every row is a power law, so that every row has a number of one kind.
    """
    measured = [row for row in rows if not row.get("error")]
    if not measured:
        return {}
    lengths, unit = pixel_lengths([(row.get("pixel_size"), row.get("unit")) for row in measured])
    if not differ(lengths):
        lengths, unit = [1.0] * len(measured), "px"
    windows = [
        (row["min_size"] * length, row["max_size"] * length)
        for row, length in zip(measured, lengths, strict=True)
    ]
    low, high = shared_range(windows)
    if high < _NARROWEST * low:
        lows, highs = zip(*windows, strict=True)
        coarsest, smallest = measured[lows.index(low)]["file"], measured[highs.index(high)]["file"]
        raise FractalMeasureError(
            f"the images share no size range: {coarsest} is fitted from {low:g} {unit} and "
            f"{smallest} up to {high:g} {unit}; leave out the odd ones, or give "
            f"{spell('min_size')} and {spell('max_size')}"
        )
    fit = "corrected" if all(row["verdict"] == "power-law" for row in measured) else "plain"
    if unit == "px":
        return {"min_size": low, "max_size": high, "fit": fit}
    # Rounding outwards keeps the sizes at the two ends inside the window.
    ends = {"min_size": _rounded(low, ROUND_FLOOR), "max_size": _rounded(high, ROUND_CEILING)}
    return {name: f"{length:g}{unit}" for name, length in ends.items()} | {"fit": fit}


def _rounded(length: float, direction: str) -> float:
    return float(Context(prec=_DIGITS, rounding=direction).create_decimal(f"{length:.10g}"))
