"""One ensemble from the objects of many images."""

import math
import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from fractalmeasure.analyses.objects.laws import SIZE_COLUMNS, Law, ObjectSizes
from fractalmeasure.core.aliases import Progress
from fractalmeasure.core.errors import FractalMeasureError, OptionError
from fractalmeasure.core.lengths import convert, parse_length
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.signatures import takes
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.fitting.ensemble import FEWEST_OBJECTS
from fractalmeasure.pipeline.options import RunOptions
from fractalmeasure.reporting.text.doubts import ABOUT_THE_FIT, causes_of_doubt
from fractalmeasure.reporting.text.phrases import counted, image_name
from fractalmeasure.studies.ensemble import Ensemble
from fractalmeasure.studies.pooling_options import OPTIONS, PoolOptions
from fractalmeasure.studies.tables.checks import refuse_mixed, repeats, settings_of, unlike_masks
from fractalmeasure.studies.tables.magnifications import pixel_sizes
from fractalmeasure.studies.tables.object_rows import ObjectRows
from fractalmeasure.studies.tables.sheets import Row, is_true, number
from fractalmeasure.studies.wording import some_of

_IDENTITY = ("x", "y", *SIZE_COLUMNS)


@takes(OPTIONS)
def pool_objects(
    source: Any,
    *,
    recursive: bool = False,
    glob: str | Sequence[str] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Ensemble:
    """Fit the mass-radius and perimeter-area laws to the objects of many images at once.

    Objects that are too small, or cut by the frame, are left out. The others are put in one real
    unit, so the images may differ in magnification.

    Parameters
    ----------
    source
        A folder of images; a table that `objects` wrote, as a file or a DataFrame; or a list of
        those, of images, or of the results of `measure_objects`.
    recursive, glob, jobs, scheduler, progress
        For a folder, as in `batch`.
    **options

    Returns
    -------
    Ensemble

    Raises
    ------
    FractalMeasureError
        If there are under five whole objects, or they cannot be put on one scale.

    Examples
    --------
    >>> squares = [np.pad(np.ones((side, side), bool), 1) for side in (10, 20, 40, 80, 160)]
    >>> found = pool_objects(squares, pixel_size="2nm")
    >>> print(f"area = {found.mass_radius_prefactor:.1f} Rg^{found.mass_radius_dimension:.2f}")
    area = 6.0 Rg^2.00
    """
    chosen = PoolOptions.take(options)
    sources = list(source) if isinstance(source, list | tuple) else [source]
    run = RunOptions(jobs=jobs, scheduler=scheduler, progress=progress)
    found = ObjectRows(options=options, recursive=recursive, glob=glob, run=run)
    found.gather(sources)
    paths = [os.fspath(each) for each in sources if isinstance(each, str | os.PathLike)]
    return _pooled(some_of(paths, 3) or "objects", found, chosen)


def _pooled(name: str, found: ObjectRows, options: PoolOptions) -> Ensemble:
    failures = tuple(row["error"] for row in found.rows if row["error"])
    if not (rows := [row for row in found.rows if not row["error"]]):
        raise FractalMeasureError(failures[0] if failures else "give at least one image or table")
    refuse_mixed(name, rows)
    axes = 3 if rows[0]["depth"] else 2
    pixel, unit, unmatched = pixel_sizes(rows, found.options.get("pixel_size"), options.metadata)
    table = {column: np.array([number(row[column]) for row in rows]) for column in SIZE_COLUMNS}
    sizes = ObjectSizes.of(table, axes, np.array(pixel), unit)
    too_small, touches_frame = (
        np.array([is_true(row[column]) for row in rows])
        for column in ("too_small", "touches_frame")
    )
    if "min_pixels" in found.options:
        too_small = table["pixels"] < found.options["min_pixels"]
    is_whole = ~(too_small | touches_frame)
    shore, mass = sizes.laws(is_whole)
    if mass.fit is None:
        raise FractalMeasureError(
            f"{name}: an ensemble needs {FEWEST_OBJECTS} whole objects of different sizes, and of "
            f"the {len(rows):,} found, {too_small.sum():,} are too small and "
            f"{touches_frame.sum():,} at the frame; add images, or lower {spell('min_pixels')}"
        )
    warnings = [*found.warnings, *unmatched, *unlike_masks(rows), *_about_the_images(rows)]
    warnings += repeats(compress(rows, is_whole), _IDENTITY)
    if unit == "px" and len({row["file"] for row in rows}) > 1:
        text = (
            "no file gives a pixel size, so all were taken to be at one magnification; if they "
            f"are not, give each file's pixel size with {spell('metadata')}"
        )
        warnings.append(Notice("scale-assumed", text))
    if failures:
        text = f"left out for having failed to be measured: {some_of(failures, 3)}"
        warnings.append(Notice("rows-left-out", text))
    diameter = _in_unit(options.primary_diameter, unit)
    given = {"primary_diameter": options.primary_diameter} if diameter else {}
    return Ensemble(
        file=name,
        image=tuple(_image_name(row) for row in rows),
        label=np.array([int(number(row["label"])) for row in rows]),
        pixel_size=np.array(pixel),
        mass=sizes.mass,
        enclosed=sizes.enclosed,
        boundary=sizes.boundary,
        radius=sizes.radius,
        too_small=too_small,
        touches_frame=touches_frame,
        objects=int(is_whole.sum()),
        images=len(set(map(_image_name, rows))),
        unit=unit,
        primary_diameter=diameter,
        **_fitted(mass, "mass_radius"),
        **_fitted(shore, "perimeter_area"),
        **_in_primary_particles(mass, diameter, axes),
        options=settings_of(rows) | given,
        warnings=tuple(warnings),
        failures=failures,
        laws=(mass, shore),
    )


def _image_name(row: Row) -> str:
    return image_name(row["file"], row["page"], row["region"])


def _in_unit(diameter: Any, unit: str) -> float | None:
    if diameter is None:
        return None
    length, own = parse_length(diameter)
    if own is None and unit == "px":
        return length
    if own is None:
        raise OptionError(
            f"give {spell('primary_diameter')} with its unit, such as {length:g}{unit}"
        )
    if (converted := convert(length, own, unit)) is None:
        raise FractalMeasureError(
            f"{spell('primary_diameter')} is in {own}, and the objects are in {unit}; give their "
            f"pixel size with {spell('pixel_size')} or {spell('metadata')}"
        )
    return converted


def _fitted(law: Law, prefix: str) -> dict[str, Any]:
    prefactor = _with_interval(f"{prefix}_prefactor", law.fit.value_at(1)) if law.fit else {}
    return law.cells(prefix) | prefactor


def _in_primary_particles(mass: Law, diameter: float | None, axes: int) -> dict[str, Any]:
    """Return k of N = k (Rg / a)^D, where N is the mass over that of a disc or ball of radius a."""
    if diameter is None or mass.fit is None:
        return {}
    radius = diameter / 2
    particle = math.pi * radius**axes * (1 if axes == 2 else 4 / 3)
    return _with_interval("prefactor", [each / particle for each in mass.fit.value_at(radius)])


def _with_interval(name: str, values: Sequence[float]) -> dict[str, float]:
    return dict(zip((name, f"{name}_ci_low", f"{name}_ci_high"), values, strict=True))


def _about_the_images(rows: list[Row]) -> Iterator[Notice]:
    """Pass on one warning of each kind, with the images that had it."""
    warned: dict[str, dict[str, str]] = defaultdict(dict)
    for row in rows:
        for code, text in causes_of_doubt(row).items():
            warned[code].setdefault(_image_name(row), text)
    for code, texts in warned.items():
        # An object's own fit has no part in the ensemble.
        if code not in (*ABOUT_THE_FIT, "objects-without-slope"):
            (image, text), others = next(iter(texts.items())), len(texts) - 1
            alike = f" (and {counted(others, 'other image')})" * bool(others)
            yield Notice(code if code != text else "rows-with-warnings", f"{image}{alike}: {text}")
