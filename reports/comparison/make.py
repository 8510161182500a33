"""Simulate studies whose truth is known, and print how often `compare` is right.

Run from the repository's root: python reports/comparison/make.py [STUDIES]
"""

import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import ndimage

import fractalmeasure
from fractalmeasure import generators
from fractalmeasure.estimators.methods import METHODS

Rows = list[dict[str, Any]]
Study = Callable[[np.random.Generator, float], Rows]

SEED = 2
SIZES = 2.0 ** np.arange(8)
# Standard deviations of the slope: between specimens, and between the cells of one.
BETWEEN, WITHIN = 0.03, 0.06
DIFFERENCE = 0.05
# Fractal percolation keeps each quarter with chance p, which gives a dimension of 2 + log2(p).
CHANCES, PATTERNS = (0.85, 0.9), 300


def slopes(rng: np.random.Generator, deviation: float) -> np.ndarray:
    """Return a departure of the slope over each doubling; neighbouring ones are alike."""
    steps = rng.normal(size=len(SIZES) + 1)
    return deviation * (rng.normal() + np.convolve(steps, np.ones(3), "valid") / 3)


def row(group: str, specimen: int, number: int, departure: np.ndarray) -> dict[str, Any]:
    local = 1.5 + departure
    counts = 1e6 * 2.0 ** -np.append(0, np.cumsum(local))
    return {
        **{"file": f"{group}-{specimen}-{number}", "group": group, "specimen": specimen},
        **{"slope": np.polyfit(np.log(SIZES[1:6]), -np.log(counts[1:6]), 1)[0]},
        **{"slope_min_size": 2, "slope_max_size": 32, "sizes": SIZES, "values": counts},
    }


def plain(counts: tuple[int, ...], spreads: tuple[float, ...] = (1, 1, 1, 1)) -> Study:
    def study(rng: np.random.Generator, difference: float) -> Rows:
        return [
            row("abcd"[at], specimen, 0, difference * (at == 1) + slopes(rng, BETWEEN * spread))
            for at, (count, spread) in enumerate(zip(counts, spreads, strict=False))
            for specimen in range(count)
        ]

    return study


def skewed(rng: np.random.Generator, difference: float) -> Rows:
    return [
        row(group, specimen, 0, shift + slopes(rng, BETWEEN / 3) + rng.exponential(BETWEEN))
        for group, shift in (("a", 0), ("b", difference))
        for specimen in range(8)
    ]


def nested(rng: np.random.Generator, difference: float) -> Rows:
    rows = []
    for specimen in range(12):
        own = difference * (specimen >= 6) + slopes(rng, BETWEEN)
        cells = range(rng.integers(3, 16))
        rows += [row("ab"[specimen >= 6], specimen, n, own + slopes(rng, WITHIN)) for n in cells]
    return rows


def paired(rng: np.random.Generator, difference: float) -> Rows:
    rows = []
    for specimen in range(8):
        own = slopes(rng, 3 * BETWEEN)
        for group, shift in (("a", 0), ("b", difference)):
            rows.append(row(group, specimen, 0, own + shift + slopes(rng, BETWEEN)))
    return rows


def measured_patterns(rng: np.random.Generator) -> tuple[Study, float]:
    """Return studies that draw their images from two stocks, and the stocks' difference."""
    stocks = [
        [
            fractalmeasure.measure(pattern.mask).row()
            for pattern in (
                generators.percolation(n=2, depth=8, p=p, surviving=True, rng=rng)
                for _ in range(PATTERNS)
            )
        ]
        for p in CHANCES
    ]

    def study(rng: np.random.Generator, difference: float) -> Rows:
        picks = enumerate(rng.choice(PATTERNS, 16, replace=False))
        return [
            stocks[at >= 8 and difference > 0][pick] | {"file": str(at), "group": "ab"[at >= 8]}
            for at, pick in picks
        ]

    lower, higher = (np.mean([each["slope"] for each in stock]) for stock in stocks)
    return study, float(higher - lower)


def report(name: str, study: Study, difference: float, studies: int, **options: Any) -> None:
    rng = np.random.default_rng([SEED, *name.encode()])
    false_means = false_sizes = false_alarms = 0
    for _ in range(studies):
        alike = fractalmeasure.compare(study(rng, 0), "group", **options)
        pairs = alike.contrasts
        false_alarms += "differs-at-other-sizes" in alike.warning_codes
        false_means += any(pair.p_value < 0.05 for pair in pairs)
        false_sizes += any(pair.local_slopes.differs_at for pair in pairs)
    # The local slopes take most of the time, and play no part in the interval.
    tables = ([each | {"sizes": ""} for each in study(rng, difference)] for _ in range(studies))
    found = [fractalmeasure.compare(table, "group", **options).contrasts[0] for table in tables]
    held = sum(pair.ci_low <= difference <= pair.ci_high for pair in found)
    mean = np.mean([pair.difference for pair in found])
    shares = (f"{count / studies:.1%}" for count in (false_means, false_sizes, false_alarms))
    print(
        "",
        name,
        *shares,
        f"{mean:.3f} of {difference:.3f}",
        f"{held / studies:.1%}",
        "",
        sep=" | ",
        flush=True,
    )


def magnifications() -> None:
    """Print the largest false difference between images of one pattern with other pixels."""
    rng = np.random.default_rng(SEED)
    scenes = []
    for widths in ((6,), (2, 4, 8), (3, 8, 20)):
        noises = rng.normal(size=(len(widths), 400, 400))
        layers = zip(noises, widths, strict=True)
        field = sum(ndimage.gaussian_filter(each, s, mode="wrap") * s**1.2 for each, s in layers)
        grid = {"grid_mode": True, "mode": "grid-wrap"}
        scenes.append({zoom: ndimage.zoom(field / field.std(), zoom, **grid) for zoom in (1, 2, 3)})
    print("| method | `slope` column | `compare` |\n| --- | --- | --- |")
    ways = [("box", "outline"), ("box", "skeleton"), *((method, "set") for method in METHODS)]
    for method, part in ways:
        is_surface = METHODS[method].measures == "surface"
        stored, refitted = [], []
        for scene in scenes:
            coarse, *finer = (
                fractalmeasure.measure(
                    heights if is_surface else heights > 0.7,
                    method,
                    pixel_size=f"{6 / zoom}um",
                    **({} if is_surface else {"part": part}),
                ).row()
                for zoom, heights in scene.items()
            )
            for fine in finer:
                pair = {"a": coarse, "b": fine}
                rows = [pair[group] | {"file": f"{group}/{n}"} for group in pair for n in (1, 2)]
                stored.append(abs(fine["slope"] - coarse["slope"]))
                refitted.append(abs(fractalmeasure.compare(rows).difference))
        print(f"| {method}, {part} | {max(stored):.3f} | {max(refitted):.3f} |", flush=True)


def main(studies: int) -> None:
    margin = 2 * math.sqrt(0.05 * 0.95 / studies)
    print(f"{studies:,} studies a figure; a share of 5% is good to ±{margin:.1%}")
    shares = "false positives | at any size | said to differ at other sizes"
    print(f"| design | {shares} | difference found | interval holds it |")
    print("| --- " * 6 + "|")
    designs: dict[str, tuple[Study, dict[str, Any]]] = {
        "8 against 8": (plain((8, 8)), {}),
        "5 against 15, the 5 three times as spread": (plain((5, 15), (3, 1)), {}),
        "8 against 8, skewed": (skewed, {}),
        "four groups of 8, any of the six pairs": (plain((8, 8, 8, 8)), {}),
        "8 pairs, `--paired`": (paired, {"paired": True, "unit": "specimen"}),
        "6 animals against 6, 3 to 15 cells each, `--unit`": (nested, {"unit": "specimen"}),
        "the same without `--unit`": (nested, {}),
    }
    for name, (study, options) in designs.items():
        report(name, study, DIFFERENCE, studies, **options)
    patterns, difference = measured_patterns(np.random.default_rng(SEED))
    report("8 images against 8, measured", patterns, difference, studies)
    magnifications()


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 400)
