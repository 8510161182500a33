"""A warning as data."""

from collections.abc import Iterable
from typing import Self


class Notice(str):
    """A warning. It is its own text, and has a `code` that stays the same when the text changes.

    Attributes
    ----------
    code : str
        One of the codes that the manual's reference lists.

    Examples
    --------
    >>> notice = Notice("speckle", "the image is noisy")
    >>> notice.code, notice.upper()
    ('speckle', 'THE IMAGE IS NOISY')
    """

    code: str

    def __new__(cls, code: str, text: str) -> Self:
        notice = super().__new__(cls, text)
        notice.code = code
        return notice

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, str(self)


def codes_of(notices: Iterable[str]) -> tuple[str, ...]:
    """Return each code once, in order. Plain text on a record that a user built has none."""
    return tuple(dict.fromkeys(each.code for each in notices if isinstance(each, Notice)))


def without(notices: Iterable[Notice], *codes: str) -> tuple[Notice, ...]:
    """Return the notices that have none of these codes."""
    return tuple(each for each in notices if getattr(each, "code", None) not in codes)


def printable(text: str) -> str:
    """Spell out the bytes of a file name that are not valid UTF-8."""
    return text if text.isascii() else text.encode("utf-8", "backslashreplace").decode()
