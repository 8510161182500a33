"""What a row is of, and whether the rows of a study were measured alike and each only once."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.core.notice import Notice, without
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.fitting.field_sizes import FIELD_UNIT, field_pixels
from fractalmeasure.fitting.shared_sizes import differ, pixel_lengths
from fractalmeasure.reporting.text.comparability import comparability_warnings, unlike_masses
from fractalmeasure.reporting.text.doubts import ABOUT_THE_FIT, causes_of_doubt
from fractalmeasure.reporting.text.phrases import counted, image_name
from fractalmeasure.studies.records import SlopeRange
from fractalmeasure.studies.tables.sheets import Row, number, options_of
from fractalmeasure.studies.wording import some_of

# The columns that hold a fit's result, which depends on its window.
FITTED = (
    "dimension",
    "plain_dimension",
    "mean_lacunarity",
    "mean",
    "spread",
    "alpha_width",
    "slope_width",
)
_IN_PIXELS = ("pixels", "filled_pixels", "object_pixels", "perimeter", "gyration_radius")
_LENGTHS = (
    *("area", "volume", "perimeter", "length", "span", "diameter"),
    *("radius_mean", "radius_max"),
)
_SPACES = {1: "profiles", 2: "images", 3: "volumes"}
_NUMBERS = (
    *("dimension", "plain_dimension", "min_size", "max_size", "threshold", "pixel_size"),
    *("slope_min_size", "slope_max_size"),
)
_IDENTITY = ("file_fingerprint", "page", "region", "label", "class", "patch", "options")
# Options that say where the object is or how large a pixel is, and differ with good reason.
_OWN_TO_AN_IMAGE = ("crop", "roi", "page", "pixel_size", "max_pixels", "label", "centre")
_OF_THE_FIT, _OF_THE_COUNT = ("fit", "min_size", "max_size"), ("method", "part", "sizes", "grid")


def image_of(row: Row) -> tuple[str, ...]:
    return row.get("table", ""), row.get("file", ""), row.get("page", ""), row.get("region", "")


def row_name(row: Row) -> str:
    name = image_name(row.get("file", "a row"), row.get("page"), row.get("region"))
    name += f", class {row['class']}" if "pafrac" in row and row.get("class") else ""
    return f"{name}, object {row.get('name') or row['label']}" if row.get("label") else name


def axes_of(row: Row) -> int:
    return 3 if row.get("slices") or row.get("depth") else 2 if row.get("height") else 1


def scales_of(rows: list[Row]) -> tuple[list[float], str]:
    """Return the rows' pixel sizes and their unit; 1 "px" unless all are known or retinas."""
    lengths, unit = pixel_lengths(
        [(number(row.get("pixel_size", "")), row.get("unit") or "units") for row in rows]
    )
    fields = field_pixels(rows)
    return (fields, FIELD_UNIT) if fields and unit == "px" else (lengths, unit)


def typed(rows: list[Row]) -> list[dict[str, Any]]:
    """Return rows with numbers for the cells that the reporting code reads as numbers."""
    return [
        defaultdict(str, row | {name: number(row[name]) for name in _NUMBERS if row.get(name)})
        for row in rows
    ]


def settings_of(rows: list[Row]) -> dict[str, Any]:
    """Return the options that all the rows were measured with."""
    first, *others = _distinct_options(rows)
    shared = {
        name: own for name, own in first.items() if all(each.get(name) == own for each in others)
    }
    is_common = all(each.get("common_window") for each in _distinct_options(rows, "settings"))
    return shared | ({"common_window": True} if is_common else {})


def likeness_warnings(rows: list[Row], value: str, sizes: SlopeRange | None) -> list[Notice]:
    """Return each way in which the rows differ that could pass for a difference in `value`."""
    unlike = tuple(comparability_warnings(typed(rows), settings_of(rows), value))
    is_refitted = bool(sizes and sizes.is_refitted)
    if sizes or value not in (*FITTED, "slope"):
        unlike = without(unlike, "unlike-windows")
    if (sizes and sizes.unit != "px") or value not in (*FITTED, "slope"):
        unlike = without(unlike, "unlike-pixel-sizes")
    if "pafrac" in rows[0] and differ(scales_of(rows)[0]):
        text = "the maps' cells differ in size, which changes every patch; resample them alike"
        unlike += (Notice("unlike-pixel-sizes", text),)
    return [
        *unlike,
        *_unlike_options(rows, _OF_THE_FIT * is_refitted),
        *unlike_masses(rows),
        *_unlike_foregrounds(rows),
        *repeats(rows, _IDENTITY),
        *_doubtful(rows, value),
    ]


def unlike_masks(rows: list[Row]) -> list[Notice]:
    """Return each way in which the rows' objects were not found alike."""
    return [*_unlike_options(rows, _OF_THE_FIT + _OF_THE_COUNT), *_unlike_foregrounds(rows)]


def _distinct_options(rows: list[Row], column: str = "options") -> list[dict[str, Any]]:
    return [options_of(row, column) for row in {row.get(column): row for row in rows}.values()]


def refuse_mixed(name: str, rows: list[Row], by: Collection[str | None] = ()) -> None:
    """Raise unless the rows are of one kind. Models may differ if they are the groups, `by`."""
    for column, flag in (("method", "--method "), ("part", "--where part=")):
        if len(kinds := _examples(rows, (row.get(column) for row in rows))) > 1:
            raise FractalMeasureError(
                f"{name}: its rows differ in {column} ({some_of(kinds)}), so they were not "
                f"measured alike; take one kind at a time, as with {flag}{next(iter(kinds))}"
            )
    spaces = (_SPACES[axes_of(row)] if row.get("width") else None for row in rows)
    if len(kinds := _examples(rows, spaces)) > 1:
        raise FractalMeasureError(
            f"{name}: it mixes {' and '.join(sorted(kinds))} ({some_of(kinds.values())}), whose "
            "numbers lie on different scales; measure each kind into a table of its own"
        )
    models = _examples(rows, (row.get("model_fingerprint") for row in rows))
    if len(models) > 1 and "model_fingerprint" not in by:
        raise FractalMeasureError(
            f"{name}: its masks came from {len(models)} different trained models "
            f"({some_of(models.values())}), which can pass for a difference between the specimens; "
            "measure all with one --model"
        )


def _examples(rows: list[Row], kinds: Iterable[str | None]) -> dict[str, str]:
    """Return a file of each kind that is known."""
    found: dict[str, str] = {}
    for row, kind in zip(rows, kinds, strict=True):
        if kind:
            found.setdefault(kind, row.get("file", "a row"))
    return found


def unit_of(rows: list[Row], value: str) -> str | None:
    """Return the unit of a length, an area or a volume, which must be the same in every row."""
    # A patch's perimeter is in metres, as in FRAGSTATS.
    is_in_pixels = value in _IN_PIXELS and "pafrac" not in rows[0]
    if is_in_pixels and differ(scales_of(rows)[0]):
        raise FractalMeasureError(
            f"{value} is in pixels, and the rows' pixels differ in size; give "
            f"{spell('value')} a column that is in real units, such as area"
        )
    if not value.endswith(_LENGTHS):
        return None
    units = dict.fromkeys("px" if is_in_pixels else row.get("unit") or "px" for row in rows)
    if len(units) > 1:
        raise FractalMeasureError(
            f"the rows give {value} in different units ({some_of(units)}); measure them with a "
            f"{spell('pixel_size')} in one unit"
        )
    return units.popitem()[0] + {"area": "²", "volume": "³"}.get(value.rpartition("_")[2], "")


def _unlike_options(rows: list[Row], idle: tuple[str, ...]) -> Iterator[Notice]:
    used = _distinct_options(rows)
    names = sorted({name for options in used for name in options} - {*_OWN_TO_AN_IMAGE, *idle})
    if differing := [
        name for name in names if any(each.get(name) != used[0].get(name) for each in used)
    ]:
        yield Notice(
            "unlike-options",
            f"the rows were measured with different options ({some_of(map(spell, differing))}); "
            "measure them all in one batch",
        )


def _unlike_foregrounds(rows: list[Row]) -> Iterator[Notice]:
    sides = Counter(side for _, side in {(image_of(row), row.get("foreground")) for row in rows})
    if sides["dark"] and sides["light"]:
        rarer = min(("dark", "light"), key=sides.__getitem__)
        names = some_of(row["file"] for row in rows if row["foreground"] == rarer)
        yield Notice(
            "unlike-foregrounds",
            f"the object was taken to be dark in {counted(sides['dark'], 'image')} and light in "
            f"{sides['light']:,}; check the masks of {names}, or measure with "
            f"{spell('foreground')}",
        )


def repeats(rows: Iterable[Row], identity: Sequence[str]) -> Iterator[Notice]:
    """Warn of rows that are the same in all these columns, of which the first must be filled."""
    copies: dict[tuple[str, ...], list[str]] = defaultdict(list)
    for row in rows:
        if row.get(identity[0]):
            copies[tuple(row.get(column, "") for column in identity)].append(row_name(row))
    if repeated := [" = ".join(names[:3]) for names in copies.values() if names[1:]]:
        yield Notice(
            "repeated-images",
            f"the same image or object is counted more than once ({some_of(repeated, 3)}), which "
            "makes the intervals too narrow; remove the copies",
        )


def _doubtful(rows: list[Row], value: str) -> Iterator[Notice]:
    images = {image_of(row): row for row in rows}.values()
    idle = () if value in FITTED else ABOUT_THE_FIT
    if names := [row.get("file", "a row") for row in images if causes_of_doubt(row).keys() - idle]:
        yield Notice(
            "rows-with-warnings",
            f"{len(names):,} of {counted(len(images), 'image')} had a warning when measured "
            f"({some_of(names, 3)}); see the table's warnings column",
        )
