"""The two charts of a scaling curve: its values, and its local slopes."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from fractalmeasure.core.aliases import Floats
from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.figures import BLUE

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True, kw_only=True, eq=False)
class CurveView:
    """The counts and their local dimension, each as (sizes, values)."""

    points: tuple[Floats, Floats]
    slopes: tuple[Floats, Floats]
    slope_range: tuple[float, float]
    size_label: str
    value_label: str


def plot_curve(view: CurveView) -> "Figure":
    if not view.points[0].size:
        raise ImageError("the curve has no positive value to plot; count at other sizes")
    figure, counts, slopes = two_charts()
    for axes, points in ((counts, view.points), (slopes, view.slopes)):
        axes.plot(*points, "o", color=BLUE, markersize=3.5)
        size_axis(axes, view)
    value_axis(counts, view)
    slopes.set(ylim=view.slope_range, ylabel="local dimension")
    return figure


def two_charts() -> "tuple[Figure, Axes, Axes]":
    from fractalmeasure.core.notebook_figure import NotebookFigure

    figure = NotebookFigure(figsize=(9.5, 4.6))
    figure.set_layout_engine("none")
    spacing = {"left": 0.09, "right": 0.98, "bottom": 0.24, "top": 0.92, "wspace": 0.24}
    counts, slopes = figure.subplots(1, 2, gridspec_kw=spacing)
    return figure, counts, slopes


def size_axis(axes: "Axes", view: CurveView) -> None:
    from matplotlib import ticker
    from matplotlib.transforms import offset_copy

    smallest, largest = view.points[0][[0, -1]]
    axes.set(xscale="log", xlim=(smallest / 1.2, largest * 1.2), xlabel=view.size_label)
    axes.xaxis.set_major_locator(ticker.LogLocator(base=2, numticks=7))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(ticker.NullLocator())
    below = offset_copy(axes.transAxes, axes.get_figure(root=True), y=-20, units="points")
    axes.xaxis.set_label_coords(0.5, 0, below)
    axes.spines[["top", "right"]].set_visible(False)


def value_axis(axes: "Axes", view: CurveView) -> None:
    from matplotlib import ticker

    axes.set(yscale="log", ylabel=view.value_label)
    axes.yaxis.set_minor_locator(ticker.NullLocator())
    if (ratio := view.points[1].max() / view.points[1].min()) < 30:  # too few powers of ten
        steps = ticker.LogLocator(subs=(1, 2, 5)) if ratio > 8 else ticker.MaxNLocator(5)
        axes.yaxis.set_major_locator(steps)
    # Powers of ten as plain text, since typesetting them takes a fifth of a plot's time.
    axes.yaxis.set_major_formatter(
        lambda value, _: _power_of_ten(value) if ratio >= 30 else f"{value:g}"
    )
    axes.yaxis.set_label_coords(-0.16, 0.5)


def _power_of_ten(value: float) -> str:
    return "10" + str(round(math.log10(value))).translate(_RAISED)
