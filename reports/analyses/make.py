"""Measure the further analyses on generated images, and write README.md beside this file."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import gaussian_filter

import fractalmeasure
from fractalmeasure import generators
from fractalmeasure.reporting.text.markdown import markdown_table

Row = dict[str, str]
Rng = np.random.Generator

Q = np.arange(-5.0, 6)
UNIFORM = (
    *("sierpinski_triangle", "sierpinski_carpet", "koch_snowflake", "gosper_island"),
    *("vicsek", "pentaflake", "minkowski_curve", "cantor_dust"),
)


def scores(results: list[Any], truths: list[Any], prefix: str = "") -> Row:
    """Sum up results that each have one dimension or an array of them.

    Where none was given there is no error, and the interval does not hold.
    """
    found, low, high = (
        np.array([getattr(result, prefix + name) for result in results])
        for name in ("dimension", "ci_low", "ci_high")
    )
    true = np.array(truths)
    return {
        "images": str(len(results)),
        "bias": f"{np.nanmean(found - true):+z.3f}",
        "mean error": f"{np.nanmean(np.abs(found - true)):.3f}",
        "worst": f"{np.nanmax(np.abs(found - true)):.3f}",
        "intervals that hold": f"{np.mean((low - 1e-9 <= true) & (true <= high + 1e-9)):.0%}",
    }


def turned(kind: str, rng: Rng, sizes: tuple[int, int] = (512, 1100), **options: Any) -> Any:
    draw = getattr(generators, kind)
    return draw(size=int(rng.integers(*sizes)), angle=rng.uniform(0, 360), **options)


def eight_bits(heights: np.ndarray) -> np.ndarray:
    return np.rint(255 * (heights - heights.min()) / np.ptp(heights)).astype(np.uint8)


def surfaces(rng: Rng) -> Iterator[Row]:
    """8-bit fractional Brownian surfaces of 1,024 px, whose dimension is 3 − H."""
    rows = []
    for hurst in (0.2, 0.35, 0.5, 0.65, 0.8):
        images = [eight_bits(generators.brownian_surface(hurst, rng=rng).values) for _ in range(10)]
        for method in ("variogram", "differential-box"):
            results = [fractalmeasure.measure(image, method) for image in images]
            case = {"method": method, "true dimension": f"{3 - hurst:.2f}"}
            rows.append(case | scores(results, [3 - hurst] * len(images)))
    yield from sorted(rows, key=lambda row: row["method"], reverse=True)


def imperfect_surfaces(rng: Rng) -> Iterator[Row]:
    """The variogram, with H from 0.2 to 0.8. Noise is as strong as the step between neighbours."""
    cases: dict[str, tuple[int, Callable[[np.ndarray], np.ndarray]]] = {
        "128 px": (128, np.asarray),
        "256 px": (256, np.asarray),
        "512 px": (512, np.asarray),
        "512 px, blurred by σ = 0.8 px": (512, lambda heights: gaussian_filter(heights, 0.8)),
        "512 px, noisy": (512, lambda heights: heights + rng.standard_normal(heights.shape)),
        "one row of 512 px": (512, lambda heights: heights[0]),
    }
    for name, (size, spoil) in cases.items():
        drawn = [
            generators.brownian_surface(hurst, size=size, rng=rng)
            for hurst in np.linspace(0.2, 0.8, 30)
        ]
        images = [spoil(one.values) for one in drawn]
        results = [fractalmeasure.measure(image, "variogram") for image in images]
        truths = [one.dimension - 2 + images[0].ndim for one in drawn]
        yield {"surface": name} | scores(results, truths)


def spectra(rng: Rng) -> Iterator[Row]:
    """D(q) at each whole q from −5 to 5, at 512 to 1,100 px.

    The cascades have 4 or 9 random weights, up to four times each other; half are shuffled.
    The uniform fractals are eight kinds at random angles.
    """
    for name, empty_parts in (("cascade", 0), ("cascade with an empty part", 1), ("uniform", None)):
        results, truths = [], []
        for number in range(24):
            if empty_parts is None:
                drawn = turned(UNIFORM[number % len(UNIFORM)], rng)
                image, true = drawn.mask, np.full(len(Q), drawn.dimension)
            else:
                weights = rng.uniform(1, 4, 9 if number % 3 else 4)
                weights[rng.choice(len(weights), empty_parts)] = 0
                size, shuffle = int(rng.integers(512, 1100)), number % 2 == 1
                image = generators.cascade(weights, size=size, shuffle=shuffle, rng=rng).values
                true = generators.cascade_spectrum(weights, Q)[0]
            results.append(fractalmeasure.spectrum(image, q=Q))
            truths.append(true)
        errors = np.abs([result.dimension for result in results] - np.array(truths))
        called = [result.conclusion for result in results]
        yield {
            "mass": name,
            **scores(results, truths),
            "worst for q ≥ −2": f"{np.nanmax(errors[:, Q >= -2]):.3f}",
            "called multifractal": str(called.count("multifractal")),
            "called uniform": str(called.count("uniform")),
        }


def lacunarity_slopes(rng: Rng) -> Iterator[Row]:
    """The dimension from the slope of Λ, on the same eight kinds."""
    drawn = [turned(kind, rng) for kind in UNIFORM * 4]
    results = [fractalmeasure.lacunarity(one.mask) for one in drawn]
    yield scores(results, [one.dimension for one in drawn])


def maps(rng: Rng) -> Iterator[Row]:
    """The mean and the scatter of the local dimension over the object, in the default window."""
    for kind in ("koch_snowflake", "sierpinski_triangle", "sierpinski_carpet"):
        drawn = [turned(kind, rng) for _ in range(6)]
        results = [fractalmeasure.dimension_map(one.mask) for one in drawn]
        yield {
            "set": kind.replace("_", "-"),
            "images": str(len(drawn)),
            "true dimension": f"{drawn[0].dimension:.3f}",
            "mean": f"{np.mean([result.mean for result in results]):.3f}",
            "standard deviation": f"{np.mean([result.sd for result in results]):.3f}",
        }


def ensembles(rng: Rng) -> Iterator[Row]:
    """The perimeter-area dimension of 15 turned islands of 20 to 300 px."""
    for kind in ("koch_snowflake", "gosper_island"):
        results, truths = [], []
        for _ in range(15):
            sizes = np.exp(rng.uniform(np.log(20), np.log(300), 15)).astype(int)
            drawn = [turned(kind, rng, (size, size + 1), filled=True) for size in sizes]
            tiles = [np.pad(one.mask, ((2, 302 - len(one.mask)), (2, 2))) for one in drawn]
            results.append(fractalmeasure.measure_objects(np.hstack(tiles)))
            truths.append(drawn[0].details["outline_dimension"])
        yield {"islands": kind.replace("_", "-")} | scores(results, truths, "perimeter_area_")


def dividers(rng: Rng) -> Iterator[Row]:
    """Islands of 512 to 2,048 px at random angles."""
    for kind in ("koch_snowflake", "gosper_island"):
        true = getattr(generators, kind)(size=16).dimension
        for filled in (True, False):
            masks = (turned(kind, rng, (512, 2048), filled=filled).mask for _ in range(15))
            results = [fractalmeasure.measure(mask, "divider") for mask in masks]
            case = {"island": kind.replace("_", "-"), "drawn": "filled" if filled else "as a line"}
            yield case | scores(results, [true] * len(results))


SECTIONS = {
    "Surfaces": surfaces,
    "Small and imperfect surfaces": imperfect_surfaces,
    "Spectra": spectra,
    "Lacunarity": lacunarity_slopes,
    "Maps": maps,
    "Ensembles of objects": ensembles,
    "Divider": dividers,
}


def main() -> None:
    parts = [
        "# Accuracy of the further analyses",
        "Made by `python reports/analyses/make.py`, with default options and fixed seeds. Bias is "
        "the mean of measured minus true, and the intervals are the 95% ones.",
    ]
    for seed, (title, study) in enumerate(SECTIONS.items()):
        table = markdown_table(list(study(np.random.default_rng(seed))))
        parts += [f"## {title}", " ".join((study.__doc__ or "").split()), table.strip()]
    Path(__file__).with_name("README.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
