"""The slope or dimension against time, for the pages of a series or the files of a time lapse."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.core.figures import plain_text
from fractalmeasure.core.lengths import SECONDS, frame_seconds
from fractalmeasure.core.notice import codes_of
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.options.values import as_float
from fractalmeasure.reporting.text.comparability import comparability_warnings
from fractalmeasure.reporting.text.methods_text import name_of_result

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The axis takes the largest unit of which the series lasts this many.
_FEWEST_STEPS = 3
_MOST_NAMED = 10
_MOST_MARKED = 200
_NUMBERS = (
    "dimension",
    "ci_low",
    "ci_high",
    "time",
    "min_size",
    "max_size",
    "slope",
    "slope_error",
)
_TEXTS = (
    *("file", "region", "method", "verdict", "fit", "basis"),
    *("error", "version", "unit", "pixel_size"),
)

_Row = dict[str, Any]


def plot_time_series(results: Any, *, frame_interval: str | float | None = None) -> "Figure":
    """Plot the slope against time, or the dimension if every frame is a power law.

    Each file with several pages is a series. If no file has, the files in their order are one.

    Parameters
    ----------
    results
        What ``measure(..., page="all")`` or `batch` returned.
    frame_interval
        The time between frames, in seconds or as text such as ``"5min"``. By default it is the one
        that the file records; if there is none, frames are counted.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import numpy as np
    >>> from fractalmeasure import measure
    >>> frames = [measure(np.eye(side, dtype=bool)) for side in (200, 300, 400)]
    >>> plot_time_series(frames, frame_interval="5min").axes[0].get_xlabel()
    'time (min)'
    """
    from matplotlib.ticker import MaxNLocator

    from fractalmeasure.core.notebook_figure import NotebookFigure

    rows = list(map(_tidy, results.to_dict("records") if hasattr(results, "iloc") else results))
    measured = [row for row in rows if not row["error"]]
    series = _series(rows)
    if not measured or max(map(len, series.values())) < 2:
        raise FractalMeasureError(
            "a plot against time needs two or more measured frames; for a stack, add "
            f"{spell('page', 'all')}"
        )
    times, label = _times(series, None if frame_interval is None else frame_seconds(frame_interval))

    figure = NotebookFigure(figsize=(7.2, 4), layout="constrained")
    axes = figure.subplots()
    by_slope = any(
        row["verdict"] != "power-law" and not math.isnan(row["slope"]) for row in measured
    )
    lines = [_draw(axes, times[name], frames, by_slope) for name, frames in series.items()]
    if 1 < len(series) <= _MOST_NAMED:
        axes.legend(lines, [plain_text(name[-50:]) for name in series], fontsize=8, frameon=False)
    if label == "frame":
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel=label, ylabel="slope" if by_slope else name_of_result(measured))
    axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel("\n".join(_notes(rows, measured, by_slope)), x=0.01, ha="left", fontsize=8)
    return figure


def _tidy(result: Any) -> _Row:
    given = result if isinstance(result, Mapping) else result.row()
    row = {name: as_float(given.get(name)) for name in (*_NUMBERS, "page")}
    # In a DataFrame an empty cell is NaN, which differs from itself.
    return row | {name: text if (text := given.get(name) or "") == text else "" for name in _TEXTS}


def _series(rows: Iterable[_Row]) -> dict[str, list[_Row]]:
    by_file: dict[tuple[str, str, str], list[_Row]] = defaultdict(list)
    for row in rows:
        by_file[row["file"], row["region"], row["method"]].append(row)
    has_pages = any(len(pages) > 1 for pages in by_file.values())
    files, regions, methods = ({key[at] for key in by_file} for at in range(3))
    series: dict[str, list[_Row]] = defaultdict(list)
    for (file, region, method), pages in by_file.items():
        words = [file] * (has_pages and len(files) > 1)
        words += [str(region)] * (len(regions) > 1) + [method] * (len(methods) > 1)
        series[", ".join(words)] += pages
    return series


def _times(
    series: Mapping[str, list[_Row]], interval: float | None
) -> tuple[dict[str, list[float]], str]:
    """Return each frame's place along the axis, and the axis's label."""
    frames, seconds = {}, {}
    for name, rows in series.items():
        pages = [row["page"] for row in rows]
        is_numbered = len({row["file"] for row in rows}) == 1 and _is_rising(pages)
        frames[name] = pages if is_numbered else [float(at + 1) for at in range(len(rows))]
        steps = [(frame - frames[name][0]) * (interval or math.nan) for frame in frames[name]]
        seconds[name] = steps if interval else [row["time"] for row in rows]
    known = [[time for time in times if not math.isnan(time)] for times in seconds.values()]
    counts = [sum(not row["error"] for row in rows) for rows in series.values()]
    is_timed = all(
        len(own) >= count and _is_rising(own) for own, count in zip(known, counts, strict=True)
    )
    if not is_timed:
        return frames, "frame"
    longest = max(time for own in known for time in own)
    unit = max(SECONDS, key=lambda unit: SECONDS[unit] * (longest >= _FEWEST_STEPS * SECONDS[unit]))
    scaled = {name: [time / SECONDS[unit] for time in own] for name, own in seconds.items()}
    return scaled, f"time ({unit})"


def _is_rising(numbers: list[float]) -> bool:
    return all(earlier < later for earlier, later in pairwise(numbers))


def _draw(axes: "Axes", times: list[float], rows: list[_Row], by_slope: bool) -> Any:
    values, lows, highs = ([row[name] for row in rows] for name in _NUMBERS[:3])
    if by_slope:
        values = [row["slope"] for row in rows]
        lows, highs = ([row["slope"] + by * row["slope_error"] for row in rows] for by in (-2, 2))
    (line,) = axes.plot(times, values, linewidth=1.2)
    colour = line.get_color()
    axes.fill_between(times, lows, highs, color=colour, alpha=0.15, linewidth=0)
    size = 4.5 if len(rows) <= _MOST_MARKED else 2
    for is_power_law, face in ((True, colour), (False, "white")):
        chosen = [
            at for at, row in enumerate(rows) if (row["verdict"] == "power-law") == is_power_law
        ]
        places = [times[at] for at in chosen], [values[at] for at in chosen]
        axes.plot(*places, "o", color=colour, markerfacecolor=face, markersize=size)
    return line


def _notes(rows: list[_Row], measured: list[_Row], by_slope: bool) -> list[str]:
    band = (
        "two standard errors of each frame's slope"
        if by_slope
        else "the 95% interval of each frame's dimension"
    )
    notes = [f"Shaded: {band}."]
    if any(row["verdict"] != "power-law" for row in measured):
        notes[0] += " Hollow points have no clear power law."
    if failed := len(rows) - len(measured):
        notes[0] += f" {failed:,} could not be measured."
    codes = codes_of(comparability_warnings(measured, {}, "dimension"))
    if not by_slope and {"unlike-windows", "unlike-fits"} & {*codes}:
        notes.append(
            "The frames were not all fitted alike, which can pass for a change; "
            "fix the smallest and largest size, and use the plain fit."
        )
    return notes
