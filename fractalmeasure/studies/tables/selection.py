"""From the tables that were given to the rows, and the column, that are to be compared."""

import difflib
import math
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from fractalmeasure.analyses.objects.result import Objects
from fractalmeasure.core.errors import FractalMeasureError, OptionError
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.reporting.measurement import COLUMNS
from fractalmeasure.reporting.text.phrases import counted
from fractalmeasure.studies.options import CompareOptions
from fractalmeasure.studies.tables.checks import image_of, refuse_mixed, row_name
from fractalmeasure.studies.tables.metadata import add_pattern, join_sheet
from fractalmeasure.studies.tables.sheets import (
    Row,
    Sheet,
    as_text,
    fold,
    is_missing,
    is_true,
    number,
    read_sheet,
    with_grouped_digits,
)
from fractalmeasure.studies.wording import some_of

# The main result of lacunarity, spectrum, thresholds, batch and objects, map, and patches.
_MAIN_RESULTS = (
    *("mean_lacunarity", "slope_width", "alpha_width", "chosen_slope", "chosen_dimension"),
    *("slope", "dimension", "mean", "pafrac"),
)
# What to compare where rows of an older version lack a value; and the cells by which a row shows
# that it is no such row, or has a curve to give the value.
_STAND_INS = {
    "slope": (("dimension", "plain_dimension"), ("slope_min_size", "values")),
    "chosen_slope": (("chosen_dimension",), ("slope_min_size", "values")),
    "slope_width": (("alpha_width",), ()),
}
# Columns along which an analysis gives one image several rows.
_SERIES = ("q", "size", "level")
# Columns that each object's row repeats: how those of its image start, and those of its class.
OF_AN_IMAGE = ("perimeter_area_", "mass_radius_", "landscape_")
_OF_A_CLASS = ("patches", "frac_mean", "pafrac")
_UNFIT_OBJECTS = {
    "excluded": "excluded by the user",
    "too_small": "too small",
    "touches_frame": "cut by the frame",
}
_MOST_COLUMNS_LISTED = 12


@dataclass(kw_only=True)
class Selection:
    """The rows that are still in a comparison, and why the others are not."""

    name: str
    columns: list[str]
    rows: list[Row]
    # The columns that came from a sheet or a pattern.
    added: list[str] = field(default_factory=list)
    # Every row that was asked for, and by `id` the reason for each that has been left out since.
    asked: list[Row] = field(default_factory=list)
    reasons: dict[int, str] = field(default_factory=dict)
    left_out: dict[str, tuple[str, ...]] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)

    def find(self, name: str) -> str | None:
        """Return the column of this name, in whatever case it is written.

        A column that tells no rows apart gives way to the user's own of that name, and `region`
        to the names of a brain's regions.
        """
        spellings = (fold(name), fold(name).replace(" ", "_"))
        alike = (column for column in self.columns if fold(column) in spellings)
        found = name if name in self.columns else next(alike, None)
        renamed = {f"{source} {fold(name)}" for source in ("sheet", "pattern")}
        own = next((column for column in self.added if fold(column) in renamed), None)
        own = own or ("name" if found == "region" and _distinct(self.rows, "name") else None)
        return own if own and found and len(_distinct(self.rows, found)) < 2 else found

    def column(self, name: str, flag: str) -> str:
        if found := self.find(name):
            return found
        near = difflib.get_close_matches(name, self.columns)
        offered = some_of([*near, *self.added, *self.columns], _MOST_COLUMNS_LISTED)
        raise OptionError(
            f"{self.name}: it has no column {name!r} for {flag}; choose among {offered}, or add "
            f"it with {spell('metadata')} or {spell('pattern')}"
        )

    def warn(self, code: str, text: str) -> None:
        self.warnings.append(Notice(code, text))

    def leave_out(
        self, reason: str, is_unwanted: Callable[[Row], object], *, is_quiet: bool = False
    ) -> None:
        """Drop some rows, and name them in a warning unless `is_quiet`."""
        if not (unwanted := [*filter(is_unwanted, self.rows)]):
            return
        self.reasons |= dict.fromkeys(map(id, unwanted), reason)
        self.rows = [row for row in self.rows if id(row) not in self.reasons]
        self.left_out[reason] = names = tuple(map(row_name, unwanted))
        if not self.rows:
            raise FractalMeasureError(
                f"{self.name}: no row is left to compare {self.why_left_out(self.asked)}"
            )
        if not is_quiet:
            self.warn("rows-left-out", f"rows left out ({len(names):,} {reason}): {some_of(names)}")

    def why_left_out(self, rows: Iterable[Row]) -> str:
        """Count the reasons for which some of these rows were left out, and give a remedy."""
        reasons = Counter(filter(None, (self.reasons.get(id(row)) for row in rows))).most_common()
        counts = ", ".join(f"{count:,} {reason}" for reason, count in reasons)
        remedy = {
            "too small": f"measure with a lower {spell('min_pixels')}",
            "cut by the frame": f"to keep them, add {spell('where')} touches_frame=true,false",
            "failed": "see the table's error column",
        }.get(reasons[0][0], f"check those rows, {spell('value')} and the sizes")
        return f"({counts}); {remedy}"


def select_rows(tables: Any, options: CompareOptions) -> Selection:
    """Read the tables, add the user's columns, and keep the measured rows that were asked for."""
    table = _joined(tables)
    selection = Selection(name=table.name, columns=table.columns, rows=table.rows, asked=table.rows)
    for source, add in ((options.metadata, join_sheet), (options.pattern, add_pattern)):
        if source is not None:
            if "file" not in table.columns:
                raise FractalMeasureError(f"{table.name}: it has no column named file; add one")
            columns, notices = add(table, source)
            selection.added += columns
            selection.warnings += notices

    asked = [
        _keep_where(selection, name, kept, spell("where")) for name, kept in options.where.items()
    ]
    if options.method:
        _keep_where(selection, "method", [options.method], spell("method"))
    selection.asked = selection.rows
    selection.leave_out("failed", lambda row: row.get("error"))
    for column, reason in _UNFIT_OBJECTS.items():
        if column in table.columns and column not in asked:
            selection.leave_out(reason, partial(_is_marked, column), is_quiet=True)
    refuse_mixed(table.name, selection.rows, [selection.find(name) for name in options.by])
    return selection


def _is_marked(column: str, row: Row) -> bool:
    return is_true(row[column])


def choose_value(selection: Selection, asked: str | None) -> str:
    """Return the column to compare. "slope" may be one that is still to be worked out."""
    if asked is not None:
        return "slope" if fold(asked) == "slope" else selection.column(asked, spell("value"))
    has_curves = any(row.get("sizes") and row.get("values") for row in selection.rows)
    for name in _MAIN_RESULTS:
        if found := selection.find(name) or (name if name == "slope" and has_curves else None):
            return _stand_in(selection, found) or found
    raise FractalMeasureError(
        f"{selection.name}: it has no slope or dimension column; give a table that batch or an "
        f"analysis wrote, or name the column to compare with {spell('value')}"
    )


def _stand_in(selection: Selection, value: str) -> str | None:
    """Return a column that old and new rows both have, if the old ones cannot give `value`."""
    rows, (others, signs) = selection.rows, _STAND_INS.get(value, ((), ()))
    old = [
        row
        for row in rows
        if row.get("version")
        and any(map(row.get, others))
        and not any(map(row.get, (value, *signs)))
    ]
    if not old:
        return None
    other = max(others, key=lambda name: sum(bool(row.get(name)) for row in rows))
    text = (
        f"{len(old):,} of {counted(len(rows), 'row')} have no {value}, nor a curve to fit one to, "
        f"so {other} was compared; measure all again with {spell('overwrite', True)}"
    )
    selection.warn("unlike-versions", text)
    return other


def keep_numbers(selection: Selection, value: str) -> None:
    """Leave one row for each number that was measured."""
    for row in selection.rows:
        if math.isnan(number(row[value])) and not is_missing(row[value]):
            raise FractalMeasureError(
                f"{selection.name}: the {value} of {row_name(row)} is {row[value][:40]!r}, not a "
                f"number; mend the cell, or choose another column with {spell('value')}"
            )
    if grouped := with_grouped_digits([row[value] for row in selection.rows]):
        raise FractalMeasureError(
            f"{selection.name}: the comma in the {value} {grouped} may mark thousands or decimals; "
            "save the table without thousands separators"
        )
    if {"file", "version"} <= {*selection.columns}:
        _once_for_each_image(selection, value)
    selection.leave_out(f"without a {value}", lambda row: is_missing(row[value]))


def _once_for_each_image(selection: Selection, value: str) -> None:
    """Drop the rows that only repeat what holds for a whole image, or for a class in it."""
    own = set(selection.columns) - set(selection.added)
    series = next((name for name in _SERIES if name in own), None)
    if not (series or value.startswith(OF_AN_IMAGE) or value in _OF_A_CLASS):
        return
    images: dict[tuple[str, ...], dict[str, Row]] = defaultdict(dict)
    for row in sorted(selection.rows, key=lambda row: is_missing(row[value])):
        found = images[*image_of(row), row.get("class", "") * (value in _OF_A_CLASS)]
        if not (found and is_missing(row[value])):
            found.setdefault(row[value], row)
    if all(len(found) == 1 for found in images.values()):
        selection.rows = [row for found in images.values() for row in found.values()]
    elif series:
        steps = _distinct(selection.rows, series)
        raise FractalMeasureError(
            f"{selection.name}: each image has a {value} for every {series}; choose one, as with "
            f"{spell('where', f'{series}={steps[len(steps) // 2]}')}"
        )


def _joined(tables: Any) -> Sheet:
    is_several = isinstance(tables, list | tuple) and all(
        isinstance(each, str | os.PathLike) for each in tables
    )
    if not (is_several and tables):
        return _read_table(tables)
    sheets = [_read_table(each) for each in tables]
    if len(sheets) == 1:
        return sheets[0]
    stems = [Path(each).stem for each in tables]
    names = stems if len(set(stems)) == len(stems) else [sheet.name for sheet in sheets]
    columns = list(dict.fromkeys(column for sheet in sheets for column in sheet.columns))
    rows = [
        dict.fromkeys(columns, "") | row | {"table": name}
        for name, sheet in zip(names, sheets, strict=True)
        for row in sheet.rows
    ]
    name = some_of(sheet.name for sheet in sheets)
    return Sheet(name=name, columns=[*columns, "table"], rows=rows)


def _read_table(source: Any) -> Sheet:
    if isinstance(source, list | tuple) and all(hasattr(each, "to_dict") for each in source):
        tables = (each.rows() if hasattr(each, "rows") else [each.row()] for each in source)
        source = [row for rows in tables for row in rows]
    elif isinstance(source, str | os.PathLike) and Path(source).is_dir():
        raise FractalMeasureError(
            f"{source}: this is a folder; measure it with batch first, and give the table"
        )
    table = read_sheet(source)
    # Undo a retyped heading, such as "Too small", whose column would otherwise go unheeded.
    known = {*COLUMNS, *Objects.columns()}
    for at, column in enumerate(table.columns):
        if (name := fold(column).replace(" ", "_")) in known and name not in table.columns:
            table.columns[at] = name
            for row in table.rows:
                row[name] = row.pop(column)
    return table


def _keep_where(selection: Selection, name: str, wanted: Iterable[Any], flag: str) -> str:
    column = selection.column(name, flag)
    spelled = is_true if column in _UNFIT_OBJECTS else plainest
    kept = {spelled(as_text(each)) for each in wanted}
    rows = [row for row in selection.rows if spelled(row[column]) in kept]
    if not rows:
        among = f" that {spell('where')} keeps" * (len(selection.rows) < len(selection.asked))
        raise FractalMeasureError(
            f"{selection.name}: no row{among} has the {column} given to {flag}; "
            f"choose among {some_of(_distinct(selection.rows, column))}"
        )
    selection.rows = rows
    return column


def plainest(cell: str) -> str:
    """Return what two spellings of one value share, as 0,50 and 0.5 or Treated and treated do."""
    return fold(cell) if math.isnan(number(cell)) else as_text(number(cell))


def _distinct(rows: Iterable[Row], column: str) -> list[str]:
    return list(dict.fromkeys(filter(None, (row.get(column) for row in rows))))
