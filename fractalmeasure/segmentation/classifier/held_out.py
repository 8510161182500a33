"""How a classifier did on an example that it had not seen."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.core.figures import BLUE, ORANGE, plain_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NAME_LETTERS = 30


@dataclass(frozen=True, kw_only=True)
class HeldOut:
    """One example. For scribbles, `dice` counts the marked pixels only, and there are no slopes."""

    COLUMNS: ClassVar = (
        "example",
        "marks",
        "dice",
        "dimension",
        "mask_dimension",
        "dimension_error",
    )

    example: str
    marks: str
    dice: float
    dimension: float | None = None
    mask_dimension: float | None = None

    @property
    def dimension_error(self) -> float | None:
        if self.dimension is None or self.mask_dimension is None:
            return None
        return round(self.dimension - self.mask_dimension, 4)

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.COLUMNS}


def summarise(checks: Sequence[HeldOut]) -> Iterator[str]:
    """Yield the lines of a table of the examples, and what it comes to."""
    if not checks:
        return
    width = max(len("left out"), *(len(each.example) for each in checks))
    yield f"  {'left out':{width}}  marks      overlap  box slope  of your mask   error"
    for each in checks:
        line = f"  {each.example:{width}}  {each.marks:9}  {each.dice:7.3f}"
        if each.dimension_error is not None:
            line += (
                f"  {each.dimension:9.3f}  {each.mask_dimension:12.3f}  {each.dimension_error:+.3f}"
            )
        yield line
    overlap = sum(each.dice for each in checks) / len(checks)
    errors = [abs(each.dimension_error) for each in checks if each.dimension_error is not None]
    yield f"On what it had not seen, the mean overlap (Dice) is {overlap:.3f}" + (
        f", and the box slope is off by {sum(errors) / len(errors):.3f}." if errors else "."
    )
    if any(each.marks == "scribbles" for each in checks):
        yield (
            "Scribbles test only the pixels that you marked, and say nothing of the edges; one "
            "full mask shows the error in slope."
        )


def plot_held_out(checks: Sequence[HeldOut], fingerprint: str) -> "Figure":
    """Draw each example's overlap and, where it has a full mask, the two box slopes."""
    from fractalmeasure.core.notebook_figure import NotebookFigure

    if not checks:
        raise FractalMeasureError("no example could be left out, so there is nothing to plot")
    slopes = [
        (row, each.mask_dimension, each.dimension)
        for row, each in enumerate(checks)
        if each.dimension_error is not None
    ]
    figure = NotebookFigure(figsize=(9, 1.8 + 0.35 * len(checks)), layout="constrained")
    figure.suptitle(f"Pixel classifier {fingerprint} on what it had not seen")
    panels = figure.subplots(1, 2 if slopes else 1, sharey=True, squeeze=False)[0]
    bars = panels[0].barh(range(len(checks)), [each.dice for each in checks], 0.6, color=BLUE)
    panels[0].bar_label(bars, fmt="%.3f", label_type="center", color="white")
    panels[0].set(xlim=(0, 1), ylim=(len(checks) - 0.5, -0.5), xlabel="Overlap (Dice)")
    names = [plain_text(each.example[-_NAME_LETTERS:]) for each in checks]
    panels[0].set_yticks(range(len(checks)), names)
    if slopes:
        rows, yours, found = zip(*slopes, strict=True)
        panels[1].hlines(rows, yours, found, color="0.7")
        panels[1].plot(yours, rows, "s", color=BLUE, label="your mask")
        panels[1].plot(found, rows, "o", color=ORANGE, label="the model's mask")
        panels[1].set_xlabel("Plain box slope")
        figure.legend(loc="outside lower right", ncols=2, frameon=False)
    return figure
