"""What the estimators must achieve. The targets are fixed, and no result feeds back into them."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from fractalmeasure.validation.check import Check
from fractalmeasure.validation.statistics import STANDINGS, by_method, called_fractal, with_errors

# Box counting in the plane is the default, and is held to more.
_DEFAULT = ("plane", "box")
_MEAN_ERROR_OF_DEFAULT, _MISSES_OF_DEFAULT = 0.03, 0.07
_MEAN_ERROR = {"plane": 0.045, "coast": 0.045, "volume": 0.09, "surface": 0.06}
_MISSES = 0.10
# It repeats a published rule that loses much of the roughness. Only its intervals claim the truth.
_BIASED_BY_DEFINITION = "differential-box"
_FRACTALS_DOUBTED = 0.25
_LOOK_ALIKES_PASSED = 0.02
# A method that just meets a target passes its check in this share of runs, however few the images.
_CONFIDENCE = 0.99


def judge(results: pd.DataFrame) -> Iterator[Check]:
    """Yield the checks of each method, from rows as `run_trial` makes them."""
    for left_out, standing in STANDINGS.items():
        for setting, method, rows in by_method(results[results.left_out == left_out]):
            yield from _checks(setting, method, standing, rows)


def _checks(setting: str, method: str, standing: str, rows: pd.DataFrame) -> Iterator[Check]:
    def about(count: int, what: str) -> "partial[Check]":
        reference = f"{count} {what} ({setting}, {standing})"
        return partial(Check, analysis=method, reference=reference, true=0.0)

    is_default = (setting, method) == _DEFAULT
    failures = float(rows.verdict.isna().sum())
    yield about(len(rows), "images")(
        quantity="failed to give a number", measured=failures, tolerance=0
    )
    known = with_errors(rows)
    if count := len(known):
        check = about(count, "sets")
        target = _MEAN_ERROR_OF_DEFAULT if is_default else _MEAN_ERROR[setting]
        yield check(
            quantity="mean absolute error",
            measured=float(known.difference.abs().mean()),
            tolerance=None if method == _BIASED_BY_DEFINITION else _most_mean(target, count),
        )
        yield check(
            quantity="intervals that miss",
            measured=float((~known.held).sum()),
            tolerance=_most_count(_MISSES_OF_DEFAULT if is_default else _MISSES, count),
        )
        # Volumes, coasts and surfaces often span too few scales, and rightly say so.
        yield check(
            quantity="not called power-law",
            measured=float((~known.accepted).sum()),
            tolerance=_most_count(_FRACTALS_DOUBTED, count) if setting == "plane" else None,
        )
    if count := len(fooled := called_fractal(rows)):
        yield about(count, "look-alikes")(
            quantity="called fractal",
            measured=float(fooled.sum()),
            tolerance=_most_count(_LOOK_ALIKES_PASSED, count),
        )


def _most_count(share: float, images: int) -> float:
    from scipy.stats import binom

    return float(binom.ppf(_CONFIDENCE, images, share))


def _most_mean(mean: float, images: int) -> float:
    """Take absolute errors to be exponential, so that their sum has a gamma distribution."""
    from scipy.stats import gamma

    return round(mean * float(gamma.ppf(_CONFIDENCE, images)) / images, 3)
