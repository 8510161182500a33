"""The panels that the figures of the further analyses share."""

import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np

from fractalmeasure.core.figures import plain_text
from fractalmeasure.segmentation.overlay import (
    Evidence,
    backdrop,
    block_side,
    mask_ink,
    middle_slice,
    overlay,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BLUE, ORANGE, GREY, WINDOW = "#0b63a8", "#d55e00", "#8b95a3", "#e9f1f9"
PANEL_PIXELS = 640


def draw_subject(axes: "Axes", evidence: Evidence | None, *, ink: str | None = None) -> None:
    """Draw the image with its mask. With an `ink` both are faint, to go under something else."""
    from matplotlib.colors import to_rgb

    from fractalmeasure.segmentation.figure import explain_left_out

    assert evidence is not None
    image, shape = (backdrop if ink else overlay)(evidence, PANEL_PIXELS)
    if ink and evidence.mask is not None:
        strength = mask_ink(middle_slice(evidence.mask), block_side(shape, PANEL_PIXELS))
        image = 0.6 + 0.4 * image
        image += strength[..., np.newaxis] * (np.array(to_rgb(ink)) - image)
    lay(axes, image.clip(0, 1), evidence, shape)
    if not ink:
        explain_left_out(axes, evidence)
    caption = evidence.description + " (middle slice)" * (len(evidence.picture.shape) == 3)
    lines = textwrap.wrap(f"Measured: {caption}", 40)
    axes.set_title("\n".join(map(plain_text, lines)), fontsize=10)


def lay(axes: "Axes", image: Any, evidence: Evidence, shape: tuple[int, ...], **style: Any) -> Any:
    """Show a shrunken plane in the coordinates of the whole image."""
    crop = evidence.crop or (*evidence.corner, 0, 0)
    left, top = crop[0], crop[1] if len(crop) > 2 else 0
    axes.tick_params(labelsize=8)
    is_thin = max(shape) > 12 * min(shape)
    extent = (left, left + evidence.reduction * shape[1], top + evidence.reduction * shape[0], top)
    return axes.imshow(image, extent=extent, aspect="auto" if is_thin else "equal", **style)


def size_axis(axes: "Axes", label: str) -> None:
    """Make the horizontal axis logarithmic, with plain powers of two."""
    axes.set_xscale("log", base=2)
    axes.set_xlabel(label)
    axes.xaxis.set_major_formatter("{x:g}")


def log_axis(axes: "Axes", name: str) -> None:
    """Make the "x" or "y" axis logarithmic, with plain numbers however short its range is."""
    from matplotlib.ticker import LogLocator, NullFormatter

    axes.set(**{f"{name}scale": "log"})
    axis = axes.xaxis if name == "x" else axes.yaxis
    low, high = axis.get_view_interval()
    if high > 300 * low:  # its powers of ten are enough
        return
    steps = (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 5, 7)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter(NullFormatter())


def unit_text(unit: str) -> str:
    return "µm" if unit == "um" else unit


def widen(axes: "Axes", least: float) -> None:
    """Keep a nearly level curve from filling the chart and looking dramatic."""
    low, high = axes.get_ylim()
    room = max(least - (high - low), 0) / 2
    axes.set_ylim(low - room, high + room)
