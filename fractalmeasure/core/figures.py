"""Saving figures, and putting users' text on them."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fractalmeasure.core.notice import printable
from fractalmeasure.core.outputs import STAMPS, check_ending, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BLUE, ORANGE = "#0b63a8", "#d55e00"
PRINT_DPI = 300

# Without a date, the same figure gives the same file. A PNG packed harder is hardly smaller.
_SAVING: dict[str, dict[str, Any]] = {
    ".png": {"metadata": {"Software": STAMPS["plot"]}, "pil_kwargs": {"compress_level": 3}},
    ".svg": {"metadata": {"Date": None, "Creator": STAMPS["plot"]}},
    ".pdf": {"metadata": {"CreationDate": None, "Creator": STAMPS["plot"]}},
}


def save_figure(figure: "Figure", path: str | PathLike[str], *, dpi: float = 150) -> None:
    """Write a figure as PNG, SVG or PDF, by the suffix of `path`."""
    suffix = check_ending("plot", path)
    with replacing(path) as draft, any_script(figure):
        figure.savefig(draft, format=suffix[1:], dpi=dpi, **_SAVING[suffix])


@contextmanager
def any_script(figure: "Figure") -> Iterator[None]:
    """Let a figure's titles borrow letters from any installed font, as a Japanese name must."""
    for text in (*figure.texts, *(axes.title for axes in figure.axes)):
        lenders = (_family_with(letter) for letter in text.get_text() if not letter.isascii())
        text.set_fontfamily(list(dict.fromkeys([*text.get_fontfamily(), *filter(None, lenders)])))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")  # no font has it
        yield


@cache
def _family_with(letter: str) -> str | None:
    from matplotlib.font_manager import fontManager, get_font

    upright = (font for font in fontManager.ttflist if font.style == "normal")
    for font in sorted(upright, key=lambda font: (font.name != "DejaVu Sans", font.name)):
        with suppress(OSError, RuntimeError):  # uninstalled since matplotlib listed it
            if "Last" not in font.name and get_font(font.fname).get_char_index(ord(letter)):
                return font.name  # the "Last Resort" font has only a box for each script
    return None


def plain_text(text: str) -> str:
    """Return a user's text, such as a file name, so that matplotlib draws it as it is."""
    visible = "".join(letter if letter.isprintable() else " " for letter in printable(text))
    return visible.replace("$", r"\$")


def without_path(title: str, file: str) -> str:
    """Return a title without the file's whole path, which may name the user. Plots are shared."""
    return title.replace(file, Path(file).name) if Path(file).is_absolute() else title
