"""Simulated studies behind the slope's range, its error, and the telling of fields from objects.

Run ``python -m calibration.samples``. It prints five Markdown tables.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

import click
import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import ndimage

from calibration.measuring import with_ragged_edge
from fractalmeasure import generators
from fractalmeasure.core.aliases import Floats, Mask
from fractalmeasure.core.curve import SLOPE_RANGE
from fractalmeasure.core.errors import ImageError
from fractalmeasure.estimators.box.counting import count_boxes
from fractalmeasure.estimators.framing import blocks_of, framing_of
from fractalmeasure.estimators.geometry import size_ladder
from fractalmeasure.estimators.methods import METHODS
from fractalmeasure.fitting.options import FitOptions
from fractalmeasure.fitting.slope import fit_slope
from fractalmeasure.generators.population import FAMILIES, draw
from fractalmeasure.pipeline.driver import measure_source
from fractalmeasure.pipeline.settings import Settings
from fractalmeasure.reporting.text.markdown import markdown_table
from fractalmeasure.segmentation.morphology.bounds import bounding_box
from fractalmeasure.segmentation.morphology.parts import take_part
from fractalmeasure.segmentation.morphology.specks import drop_specks
from fractalmeasure.studies.validation.materials import cluster, mesh, pores, smooth_noise

Material = Callable[[Generator], np.ndarray]

RANGES = ((2, 8), (2, 16), (2, 20), (2, 32), (2, 64), (2, 128), (4, 40))
# The side of the patterns from which smaller fields are cut.
WHOLE = 1024


def shores(rng: Generator, hurst: float) -> Mask:
    heights = np.asarray(generators.brownian_surface(hurst, size=512, rng=rng).values)
    land = heights > np.median(heights)
    return np.asarray(land & ~ndimage.binary_erosion(land, border_value=1))


def discs(rng: Generator, cover: float) -> Mask:
    """Return discs of radius 10 px, scattered at random over this share of the ground."""
    centres = rng.random((WHOLE + 20,) * 2) < -np.log(1 - cover) / (np.pi * 10**2)
    return np.asarray(ndimage.distance_transform_edt(~centres)[10:-10, 10:-10] < 10)


def grains(rng: Generator) -> Mask:
    """Return a third of the cells of a Voronoi mosaic, which are about 20 px across."""
    is_seed = rng.random((WHOLE, WHOLE)) < 1 / 20**2
    nearest = ndimage.distance_transform_edt(~is_seed, return_distances=False, return_indices=True)
    return np.asarray(rng.random(is_seed.shape)[tuple(nearest)] < 1 / 3)


def archipelago(rng: Generator, hurst: float) -> Mask:
    heights = np.asarray(generators.brownian_surface(hurst, size=WHOLE, rng=rng).values)
    return np.asarray(heights > np.median(heights))


def _slopes(mask: Mask) -> Floats:
    curve = count_boxes(drop_specks(mask), size_ladder(np.max(RANGES)))
    return np.array([fit_slope(curve, FitOptions(min_size=a, max_size=b)).value for a, b in RANGES])


def range_table(rng: Generator, count: int) -> pd.DataFrame:
    """For each range, the effect sizes of true differences, and the false ones from imaging."""
    effects: dict[str, tuple[Material, Material]] = {
        "stickiness": (cluster, partial(cluster, stickiness=0.6)),
        "mesh spacing": (mesh, partial(mesh, spacing=6.5)),
        "porosity": (pores, partial(pores, level=0.9)),
        "roughness": (partial(shores, hurst=0.5), partial(shores, hurst=0.6)),
    }
    table = {}
    for name, materials in effects.items():
        a, b = (np.array([_slopes(each(rng)) for _ in range(count)]) for each in materials)
        spread = np.sqrt((a.var(axis=0, ddof=1) + b.var(axis=0, ddof=1)) / 2)
        table[name] = np.abs(a.mean(axis=0) - b.mean(axis=0)) / spread
    # A default range should lose little, for any material, against the best range for that one.
    table["least share"] = np.min([sizes / sizes.max() for sizes in table.values()], axis=0)

    quarters = blocks_of((slice(0, 512),) * 2, (2, 2))
    cut, frayed = [], []
    for field in (pores(rng) for _ in range(count)):
        cut.append(np.mean([_slopes(field[each]) for each in quarters], axis=0) - _slopes(field))
    for whole in (cluster(rng) for _ in range(count)):
        frayed.append(_slopes(with_ragged_edge(whole, rng)) - _slopes(whole))
    table["cut in four"], table["ragged edge"] = np.mean(cut, axis=0), np.mean(frayed, axis=0)
    return pd.DataFrame({"sizes": [f"{low} to {high}" for low, high in RANGES], **table})


def error_table(rng: Generator, count: int) -> pd.DataFrame:
    """Compare `slope_error` with the standard deviation of the slope between independent fields."""

    def surface(rng: Generator) -> Floats:
        return np.asarray(generators.brownian_surface(0.5, size=512, rng=rng).values)

    cases: list[tuple[str, Material, tuple[str, ...]]] = [
        *((f"mesh, {n} px", partial(mesh, side=n), ("box",)) for n in (100, 200, 400, 800)),
        ("pores, 512 px", pores, ("box", "sandbox", "correlation", "pixelisation", "divider")),
        ("pores, 96³", partial(pores, side=96, axes=3), ("box",)),
        ("DLA", cluster, ("box", "sandbox")),
        ("shores", partial(shores, hurst=0.5), ("box",)),
        ("Brownian surface", surface, ("variogram", "differential-box")),
    ]
    rows = []
    for name, material, methods in cases:
        settings = Settings.from_keywords(method=methods)
        found = [list(measure_source(material(rng), settings)) for _ in range(count)]
        for method, estimates in zip(methods, zip(*found, strict=True), strict=True):
            slopes, errors = np.array([(each.slope, each.slope_error) for each in estimates]).T
            spread, error = slopes.std(ddof=1), np.sqrt(np.mean(errors**2))
            row = {"spread": spread, "slope_error": error, "ratio": error / spread}
            rows.append({"material": name, "method": method, **row})
    return pd.DataFrame(rows)


def framing_table(seed: int, count: int) -> pd.DataFrame:
    """How the drawings of the training families are judged, framed in three ways."""
    # The other families fill a lattice, which cuts them off.
    names = [
        name
        for name, family in FAMILIES.items()
        if family.kind == "plane" and family.role == "training" and not family.random
    ]
    weights: dict[str, list[float]] = {"with a margin": [], "cropped tight": [], "cut through": []}
    for name, number in product(names, range(count)):
        whole, cut = (draw(name, number, seed=seed, size=500, style=s) for s in ("thin", "cropped"))
        masks = whole.pixels, whole.pixels[bounding_box(whole.pixels)], cut.pixels
        for found, mask in zip(weights.values(), masks, strict=True):
            found.append(framing_of(mask, None).weight)
    rows = []
    for name, found in weights.items():
        shares = np.bincount(np.digitize(found, [1e-9, 1]), minlength=3) / len(found)
        rows.append(
            {"drawing": name, **dict(zip(("object", "between", "field"), shares, strict=True))}
        )
    return pd.DataFrame(rows)


def jump_table(rng: Generator, count: int) -> pd.DataFrame:
    """Close the frame in on an object, a pixel at a time, and see how the slope moves."""

    def closing_in(mask: Mask) -> Iterator[tuple[float, float, bool]]:
        mask = np.pad(mask[bounding_box(mask)], 2)
        for depth in range(1, min(mask.shape) // 8):
            cut = mask[depth:-depth, depth:-depth]
            auto, whole, field = (
                fit_slope(
                    count_boxes(cut, size_ladder(SLOPE_RANGE[1]), extent=extent), FitOptions()
                ).value
                for extent in ("auto", "object", "field")
            )
            yield auto, field - whole, framing_of(cut, None).extent == "field"

    def turned(generator: Callable[..., Any]) -> Material:
        return lambda rng: generator(size=500, angle=rng.uniform(0, 360)).mask

    objects = {
        "DLA": cluster,
        "Koch snowflake": turned(generators.koch_snowflake),
        "Sierpinski triangle": turned(generators.sierpinski_triangle),
    }
    rows = []
    for name, material in objects.items():
        found = []
        for _ in range(count):
            slopes, gaps, is_field = np.array(list(closing_in(material(rng)))).T
            steps = np.abs(np.diff(slopes))
            found.append([steps[0], steps.max(), abs(gaps[is_field.argmax()])])
        heads = ("on reaching the frame", "largest step", "a hard switch")
        rows.append({"object": name, **dict(zip(heads, np.mean(found, axis=0), strict=True))})
    return pd.DataFrame(rows)


def coast_table(rng: Generator, count: int) -> pd.DataFrame:
    """How the coast methods' mean slope moves as a pattern is cut into fields and regions."""
    materials: dict[str, Material] = {
        "pores": partial(pores, side=WHOLE),
        "mesh": partial(mesh, side=WHOLE),
        "discs": partial(discs, cover=0.3),
        "grains": grains,
        "sparse discs": partial(discs, cover=0.05),
        "archipelago": partial(archipelago, hurst=0.5),
        "fine maze": lambda rng: smooth_noise(rng, WHOLE, (3,)) > 0,
    }
    y, x = np.indices((256, 256)) / 127.5 - 1
    radii, angles = np.hypot(x, y), np.arctan2(y, x)
    regions = {f"{side} px": np.ones((side, side), bool) for side in (WHOLE, 512, 256, 128)}
    regions["disc"] = radii < 1
    regions["ragged"] = radii < 0.8 + 0.12 * np.sin(5 * angles) + 0.07 * np.sin(17 * angles)
    rows = []
    for name, material in materials.items():
        patterns = [material(rng) for _ in range(count)]
        for method in ("pixelisation", "divider"):
            whole, *cut = (
                np.nanmean([*_coast_slopes(patterns, region, method)])
                for region in regions.values()
            )
            moves = dict(zip([*regions][1:], np.subtract(cut, whole), strict=True))
            rows.append({"material": name, "method": method, "slope": whole, **moves})
    return pd.DataFrame(rows)


def _coast_slopes(patterns: list[Mask], region: Mask, method: str) -> Iterator[float]:
    """Tile each pattern with the region, and measure where there is coast enough to cross it."""
    estimator, sizes = METHODS[method].load(), size_ladder(SLOPE_RANGE[1])
    tiles = blocks_of((slice(0, WHOLE),) * 2, [WHOLE // len(region)] * 2)
    known = None if region.all() else region
    for pattern, tile in product(patterns, tiles):
        land = pattern[tile] & region
        if np.count_nonzero(take_part(land, "outline", known)) >= len(region):
            with suppress(ImageError):
                curve = estimator(land, sizes, region=known)
                yield fit_slope(curve, FitOptions()).value


@click.command()
@click.option("--count", type=click.IntRange(2), default=120, show_default=True, help="In a group.")
@click.option("--seed", type=click.IntRange(0), default=2026, show_default=True)
def main(count: int, seed: int) -> None:
    """Simulate the studies, and print their tables."""
    ranges, errors, jumps, coasts = np.random.default_rng(seed).spawn(4)
    few = max(count // 30, 1)
    for table in (
        range_table(ranges, count),
        error_table(errors, max(count // 2, 2)),
        framing_table(seed, few),
        jump_table(jumps, few),
        coast_table(coasts, 2 * few),
    ):
        cells = table.map(lambda cell: cell if isinstance(cell, str) else f"{cell:z.3g}")
        click.echo(markdown_table(cells.to_dict("records")) + "\n")


if __name__ == "__main__":
    main()
