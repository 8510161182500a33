"""The figure of a measurement: what was measured, the log-log fit and the local slopes."""

import textwrap
from collections.abc import Sequence

from matplotlib.figure import Figure

from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.figures import plain_text, without_path
from fractalmeasure.core.notebook_figure import NotebookFigure
from fractalmeasure.fitting.figure import draw_fit, draw_key
from fractalmeasure.fitting.result import slope_with_error, view_fit
from fractalmeasure.reporting.figures.overlays import draw_subjects
from fractalmeasure.reporting.measurement import Measurement
from fractalmeasure.reporting.text.phrases import image_name, usual_name

_NOTE_LETTERS, _TITLE_LETTERS = 185, 100
# In inches. Placing the panels by rule takes half the time of matplotlib's layout engines.
_WIDTH, _TOP, _ROW_GAP, _BOTTOM, _NOTE_LINE = 13.5, 0.95, 1.0, 0.95, 0.17
_PICTURES, _CHARTS = (0.55, 4.75), (5.65, 13.3)


def plot_estimates(estimates: Sequence[Measurement]) -> Figure:
    """Draw the estimates of one image: the image once, and a row of two charts for each method."""
    measured = [estimate for estimate in estimates if not estimate.error]
    if not measured:
        raise ImageError(f"there is no fit to plot: {estimates[0].error}")
    notes = _notes(measured)
    row_height = 3.6 if len(measured) == 1 else 2.2
    bottom = _BOTTOM + _NOTE_LINE * len(notes)
    height = bottom + len(measured) * (row_height + _ROW_GAP) - _ROW_GAP + _TOP
    figure = NotebookFigure(figsize=(_WIDTH, height))
    figure.set_layout_engine("none")

    def column(left: float, right: float) -> dict[str, float]:
        sides = {"left": left / _WIDTH, "right": right / _WIDTH}
        return sides | {"bottom": bottom / height, "top": 1 - _TOP / height}

    title = without_path(image_name(measured[0].file, measured[0].page), measured[0].file)
    title = title if len(title) <= _TITLE_LETTERS else f"…{title[-_TITLE_LETTERS:]}"
    margin = 0.2 / _WIDTH
    figure.suptitle(plain_text(title), x=margin, y=1 - 0.14 / height, ha="left", weight="bold")
    figure.text(margin, 0.1 / height, "\n".join(map(plain_text, notes)), size=9, va="bottom")

    draw_subjects(figure, column(*_PICTURES), measured)
    spacing = column(*_CHARTS) | {"wspace": 0.24, "hspace": _ROW_GAP / row_height}
    charts = figure.subplots(len(measured), 2, squeeze=False, gridspec_kw=spacing)
    for estimate, (counts, slopes) in zip(measured, charts, strict=True):
        draw_fit(counts, slopes, view_fit(estimate), f"{estimate.method}: ")
        if estimate.pixel_size and estimate.unit:
            scale = f"1 px = {estimate.pixel_size:.4g} {plain_text(estimate.unit)}"
            for axes in (counts, slopes):
                axes.set_xlabel(f"{axes.get_xlabel()}; {scale}")
    draw_key(figure, (_CHARTS[1] / _WIDTH, (bottom - 0.55) / height))
    return figure


def _notes(estimates: Sequence[Measurement]) -> list[str]:
    notes = [
        f"{each.method}: {each.explanation}. The slope from {each.slope_min_size:.4g} to "
        f"{each.slope_max_size:.4g} px is {slope_with_error(each)}"
        + ("." if each.has_dimension else f", which is {usual_name(each)}.")
        for each in estimates
    ]
    notes += dict.fromkeys(f"Warning: {text}" for each in estimates for text in each.warnings)
    return [
        line
        for note in notes
        for line in textwrap.wrap(note, _NOTE_LETTERS, subsequent_indent="   ")
    ]
