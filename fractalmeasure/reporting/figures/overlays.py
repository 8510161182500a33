"""The panels of a figure that show what was measured, on its image."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from fractalmeasure.core.aliases import Floats, Mask
from fractalmeasure.core.figures import ORANGE, plain_text
from fractalmeasure.reporting.measurement import Measurement
from fractalmeasure.reporting.text.phrases import what_was_measured
from fractalmeasure.segmentation.figure import explain_left_out
from fractalmeasure.segmentation.overlay import (
    Evidence,
    block_side,
    ink_of,
    mask_ink,
    middle_slice,
    overlay,
)

_PANEL_PIXELS = 640


def draw_subjects(
    figure: Figure, place: Mapping[str, float], estimates: Sequence[Measurement]
) -> None:
    """Draw one panel for each different thing that was measured, and a volume's projection."""
    subjects = {
        what_was_measured(each): (each, each.evidence) for each in estimates if each.evidence
    }
    if not subjects:
        return
    first, its_evidence = next(iter(subjects.values()))
    volume = its_evidence.mask if first.slices else None
    count = len(subjects) + (volume is not None)
    panels = figure.subplots(count, squeeze=False, gridspec_kw={**place, "hspace": 0.3})[:, 0]
    for axes, (caption, (estimate, evidence)) in zip(panels, subjects.items(), strict=False):
        _draw_overlay(axes, estimate, evidence)
        caption = f"Measured: {caption}" + (" (middle slice)" if first.slices else "")
        caption += f" (overview, 1:{evidence.reduction})" * (evidence.reduction > 1)
        lines = textwrap.wrap(caption, 58, max_lines=2, placeholder="…")
        axes.set_title("\n".join(map(plain_text, lines)), y=1, fontsize=10)
    if volume is not None:
        _draw_projection(panels[-1], volume, its_evidence)


def _draw_overlay(axes: Axes, estimate: Measurement, evidence: Evidence) -> None:
    ink = None
    if evidence.mask is not None:
        side = block_side(middle_slice(evidence.mask).shape, _PANEL_PIXELS)
        ink = ink_of(evidence, side, is_coast=estimate.lengths is not None, projected=False)
    is_line = estimate.part != "set" or estimate.lengths is not None
    image, shape = overlay(evidence, _PANEL_PIXELS, ink=ink, is_line=is_line)
    _show(axes, image, shape, evidence)
    explain_left_out(axes, evidence)


def _draw_projection(axes: Axes, volume: Mask, evidence: Evidence) -> None:
    ink = mask_ink(volume, block_side(volume.shape[1:], _PANEL_PIXELS))[..., np.newaxis]
    _show(axes, 1 + ink * (np.array(to_rgb(ORANGE)) - 1), volume.shape[1:], evidence)
    count = f" {len(volume)}" * (evidence.reduction == 1)
    axes.set_title(f"Seen through all{count} slices", fontsize=10)


def _show(axes: Axes, image: Floats, shape: tuple[int, ...], evidence: Evidence) -> None:
    """Show shrunken pixels in the coordinates of the whole image, which --crop uses."""
    left, top = evidence.corner
    if crop := evidence.crop:
        left, top = crop[0], crop[1] if len(crop) > 2 else 0
    side = evidence.reduction * block_side(shape, _PANEL_PIXELS)
    height, width = (evidence.reduction * length for length in shape)
    extent = (left, left + side * image.shape[1], top + side * image.shape[0], top)
    axes.imshow((image.clip(0, 1) * 255).astype(np.uint8), extent=extent)
    axes.set(xlim=(left, left + width), ylim=(top + height, top), anchor="N")
    axes.tick_params(labelsize=8)
    axes.locator_params(nbins=3)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_label_coords(0, 0)  # they are empty, and placing them takes time
    if max(shape) > 12 * min(shape):  # a line of pixels would be too thin to see
        axes.set_aspect("auto")
        axes.set_box_aspect(0.15 if shape[1] > shape[0] else 6)
    if shape[0] == 1:
        axes.set_yticks([])
