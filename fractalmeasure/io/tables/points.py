"""Telling what a table holds: a grid of values, points, the vertices of a line, or heights."""

from dataclasses import replace

import numpy as np

from fractalmeasure.core.aliases import Floats
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture, Pixels
from fractalmeasure.io.formats.contents import UnreadableError
from fractalmeasure.io.geometry.choosing import listed
from fractalmeasure.io.no_data import is_any_of
from fractalmeasure.io.options import ReadOptions
from fractalmeasure.io.probes.profiles import profile_in
from fractalmeasure.io.tables.coordinates import (
    picture_from_coordinates,
    picture_from_heights,
    with_map_frame,
)
from fractalmeasure.io.tables.headings import Axes, find_axes, height_column, names_variables

_WIDEST_POINT_LIST, _SHORTEST_POINT_LIST = 7, 17
_WIDEST_NUMBERED_LIST = 32
# The share of a grid's sites that must be listed: when heights are asked for, when a column is
# headed as a height (the sea may be left out), and when nothing says what the third column is.
_FILLED_IF_ASKED, _FILLED_IF_HEADED, _FILLED_OTHERWISE = 0.01, 0.3, 0.9
_UNLIKE_SPREADS = 30


def picture_from_table(values: Pixels, headings: list[str], options: ReadOptions) -> Picture:
    """Take a table as pixel values or as coordinates, refusing one that could be either."""
    if options.table == "grid":
        return _grid(values)
    if values.ndim > 2:
        raise UnreadableError("an array of three axes is no table; give one row for each point")
    values = values.reshape(len(values), -1)
    if options.table and not headings and len(values) <= 3 < values.shape[1]:
        values = values.T
    axes = find_axes(headings, values.shape[1], options.columns)
    if not (axes and axes.is_map) and (profile := profile_in(values, headings, axes, options)):
        return profile
    if axes is None and options.table is None and (grid := _as_grid(values, headings)):
        return grid
    values = values.astype(np.float64)
    if axes is None:
        return _from_bare_columns(values, headings, options)
    return _from_columns(values, headings, with_map_frame(axes, values, options), options)


def could_be_points(rows: int, columns: int) -> bool:
    return rows >= _SHORTEST_POINT_LIST and 1 < columns <= _WIDEST_POINT_LIST


def _grid(values: Pixels) -> Picture:
    picture = Picture(pixels=values, is_table=True)
    if values.ndim != 2 or not (_is_list(values) and _has_unlike_columns(values)):
        return picture
    return picture.with_warning(
        "table-kind",
        "the columns seem to hold different quantities, so as a grid of pixels they have no "
        f"dimension; if some are coordinates, name them with {spell('columns')}",
    )


def _as_grid(values: Pixels, headings: list[str]) -> Picture | None:
    """Return the table as pixels, unless it has the shape or the headings of a list."""
    if min(values.shape) == 1 and len(np.unique(values)) > 2:
        note = (
            f"the numbers were read as a line of pixels; {spell('table', 'points')} reads them as "
            "positions"
        )
        return Picture(pixels=values, is_table=True).with_warning("table-kind", note)
    if _is_list(values) or names_variables(headings):
        return None
    return Picture(pixels=values, is_table=True)


def _is_list(values: Pixels) -> bool:
    shorter, longer = sorted(values.shape)
    is_numbered = values.shape[1] <= _WIDEST_NUMBERED_LIST and _starts_with_row_numbers(values)
    is_narrow = (shorter <= _WIDEST_POINT_LIST or is_numbered) and longer >= _SHORTEST_POINT_LIST
    return shorter > 1 and is_narrow and len(np.unique(values)) > 2


def _starts_with_row_numbers(values: Pixels) -> bool:
    def counts_up(column: Pixels) -> bool:
        return np.array_equal(column, np.arange(len(column)) + (column[0] == 1))

    return values.shape[1] > 2 and counts_up(values[:, 0]) and not counts_up(values[:, 1])


def _has_unlike_columns(values: Pixels) -> bool:
    """A grid's columns hold one quantity. Those of a list differ in spread, or in being whole."""
    if _starts_with_row_numbers(values):
        return True
    columns = [
        column[np.isfinite(column)].astype(float) for column in values.T[:_WIDEST_NUMBERED_LIST]
    ]
    varied = [column for column in columns if column.size and column.min() < column.max()]
    spreads = [float(column.max()) - float(column.min()) for column in varied] or [1.0]
    kinds = {bool((column % 1).any()) for column in varied}
    is_upright = len(values) > values.shape[1]
    return is_upright and (len(kinds) > 1 or max(spreads) > _UNLIKE_SPREADS * min(spreads))


def _from_bare_columns(values: Floats, headings: list[str], options: ReadOptions) -> Picture:
    is_numbered = _starts_with_row_numbers(values) and len(values) >= _SHORTEST_POINT_LIST
    columns = tuple(range(is_numbered, values.shape[1]))
    if len(columns) > 3:
        raise UnreadableError(_columns_needed(values, headings, options))
    axes = with_map_frame(Axes(columns=columns), values, options)
    if options.table is None and len(columns) == 3:
        if grid := picture_from_heights(values[:, columns], axes, least_filled=_FILLED_OTHERWISE):
            return _noted_as_heights(grid)
        raise UnreadableError(_columns_needed(values, headings, options))
    picture = _from_columns(values, headings, axes, options)
    if is_numbered:
        note = f"the first column was taken to number the rows; {spell('columns')} chooses others"
        return _after(Notice("table-kind", note), picture)
    if options.table is None:
        note = (
            f"the two columns were read as x,y points; {spell('table', 'grid')} reads them as "
            "pixel values"
        )
        return _after(Notice("table-kind", note), picture)
    return picture


def _columns_needed(values: Floats, headings: list[str], options: ReadOptions) -> str:
    rows, width = values.shape
    table = f"a table of {rows} rows and {width} columns"
    table += f" ({listed(headings)})" if any(headings) else ""
    by_columns = (
        f"name two or three coordinates with {spell('columns')}, such as "
        f"{spell('columns', (1, 2, 3))}"
    )
    if options.table or names_variables(headings) or _has_unlike_columns(values):
        return f"{table} does not say which of them are x, y and z; {by_columns}"
    either = f"{table} could be a list of points or a grid of pixel values"
    if min(rows, width) <= 3:
        return f"{either}; say which with {spell('table', 'points')} or {spell('table', 'grid')}"
    return f"{either}; {by_columns}, or give {spell('table', 'grid')}"


def _from_columns(values: Floats, headings: list[str], axes: Axes, options: ReadOptions) -> Picture:
    if options.table in (None, "heights") and (grid := _heights(values, headings, axes, options)):
        return grid
    # A height is not in degrees, so it cannot be a third coordinate beside them.
    is_flat = axes.is_lonlat or np.isnan(values[:, axes.columns[2:]]).all()
    columns = axes.columns[:2] if is_flat else axes.columns
    coordinates = values[:, columns]
    if isinstance(options.nodata, tuple):
        coordinates[is_any_of(coordinates, options.nodata)] = np.nan
    picture = picture_from_coordinates(coordinates, axes, options)
    unused = [name for at, name in enumerate(headings) if name and at not in columns]
    if not unused or options.columns:
        return picture
    drawn = "a vertex" if options.table == "line" else "a point"
    note = f"every row was drawn as {drawn}; these columns were not used: {listed(unused)}"
    return _after(Notice("table-kind", note), picture)


def _heights(
    values: Floats, headings: list[str], axes: Axes, options: ReadOptions
) -> Picture | None:
    columns, least_filled = list(axes.columns), _FILLED_IF_HEADED
    if len(columns) == 2 and not options.columns:
        others = [
            at for at in range(values.shape[1]) if at not in columns and headings[at:][:1] != [""]
        ]
        headed = [at for at in height_column(headings) if at in others]
        others = [at for at in others if np.isfinite(values[:, at]).any()]
        columns += headed or (others if headings and len(others) == 1 else [])
        least_filled = least_filled if headed else _FILLED_OTHERWISE
    if options.table is None:
        third = values[np.isfinite(values[:, columns[-1]]), columns[-1]]
        if len(columns) < 3 or not third.size or third.min() == third.max():
            return None
        grid = picture_from_heights(values[:, columns], axes, least_filled=least_filled)
        return grid and _noted_as_heights(grid)
    if grid := picture_from_heights(values[:, columns], axes, least_filled=_FILLED_IF_ASKED):
        return replace(grid, is_heights=True)
    raise UnreadableError(
        "its positions do not lie on an even grid, once each; name x, y and the height with "
        f"{spell('columns')}, or measure scattered points with {spell('table', 'points')}"
    )


def _noted_as_heights(grid: Picture) -> Picture:
    return grid.with_warning(
        "table-kind",
        "x and y lie on a grid, so the third column was read as its values, which "
        f"{spell('method', 'variogram')} measures as a surface; {spell('table', 'points')} reads "
        "the rows as points",
    )


def _after(notice: Notice, picture: Picture) -> Picture:
    return replace(picture, warnings=(notice, *picture.warnings))
