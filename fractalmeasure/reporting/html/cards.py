"""A measurement's pictures and curves, small enough for thousands to share one page."""

import base64
import io
from dataclasses import dataclass
from typing import Any

import numpy as np

from fractalmeasure.core.aliases import Floats
from fractalmeasure.fitting.result import view_fit
from fractalmeasure.reporting.estimate import Estimate
from fractalmeasure.reporting.text.phrases import sample_phrase, usual_name, what_was_measured
from fractalmeasure.segmentation.overlay import block_side, ink_of, overlay

_PIXELS_ON_A_PAGE = 40e6
_SMALLEST, _LARGEST = 96, 480
_LEAST_ASPECT = 8
_SERIES = (
    *("sizes", "values", "line_sizes", "line_values"),
    *("slope_sizes", "slopes", "line_slope_sizes", "line_slopes"),
)
_INK = np.array([0.75, 0.31, 0.0])  # coloured, so that a mask is not taken for an image


@dataclass(frozen=True, kw_only=True)
class Card:
    """What the page needs to draw the fit, and data URLs of the image and of the mask twice.

    The second mask is for the table, where a browser's own shrinking would wash out thin lines.
    """

    pictures: tuple[str, ...]
    fit: dict[str, Any]


def thumbnail_side(images: int) -> int:
    """Return how many pixels each thumbnail may have along a side, to keep the page light."""
    return int(np.clip(np.sqrt(_PIXELS_ON_A_PAGE / max(images, 1)), _SMALLEST, _LARGEST))


def make_card(estimate: Estimate, longest: int) -> Card | None:
    """Return an estimate's card, or None if it failed."""
    if estimate.error or estimate.evidence is None:
        return None
    image, shape = overlay(estimate.evidence, longest, is_line=estimate.part != "set")
    if estimate.mask is None:  # a surface
        masks = [image.mean(axis=2)]
    else:
        sides = [longest] if longest < 2 * _SMALLEST else [longest, 3 * _SMALLEST // 2]
        inks = (
            ink_of(
                estimate.evidence,
                block_side(shape, side),
                is_coast=estimate.lengths is not None,
                projected=True,
            )
            for side in sides
        )
        masks = [1 + ink[..., np.newaxis] * (_INK - 1) for ink in inks]
    urls = [data_url(mask) for mask in masks]
    view = view_fit(estimate)
    curves = zip(_SERIES, (*view.points, *view.line, *view.slopes, *view.line_slopes), strict=True)
    return Card(
        pictures=(data_url(image), urls[0], urls[-1]),
        fit={
            **{name: [float(f"{value:.4g}") for value in values] for name, values in curves},
            "slope_range": [round(end, 3) for end in view.slope_range],
            "level": view.level,
            "window": view.window,
            "usual_name": usual_name(estimate),
            "sample": sample_phrase(estimate.extent or "", estimate.specks_ignored),
            "size_label": view.size_label,
            "value_label": view.value_label,
            "breakpoint": estimate.breakpoint,
            "explanation": estimate.explanation,
            "object": what_was_measured(estimate),
            "slices": estimate.slices,
        },
    )


def data_url(shades: Floats) -> str:
    """Return greys or colours from 0 to 1 as a picture that a page can hold."""
    from PIL import Image

    if len(shades) == 1:  # a line of pixels would be too thin to see
        shades = shades.repeat(max(1, shades.shape[1] // _LEAST_ASPECT), axis=0)
    encoded = io.BytesIO()
    image = Image.fromarray((shades * 255).round().astype(np.uint8))
    image.save(encoded, format="WEBP", quality=70, method=1)
    return "data:image/webp;base64," + base64.b64encode(encoded.getvalue()).decode()
