"""Writing files without losing any: no silent overwrite, and no half-written result."""

import errno
import os
import re
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from fractalmeasure.core.errors import FractalMeasureError, OptionError
from fractalmeasure.core.options.spelling import spell

_DRAFT_NAME = re.compile(r"\.draft-(\d+)-\d+(\.\w+)?")
_HEAD_BYTES = 4096
_STAMPED = re.compile(rb"plot made by fractalmeasure|made by fractalmeasure from ([\w/:]+)")
# The words near its start by which each kind of file is known as this program's own.
STAMPS = {
    **{kind: f"{kind} made by fractalmeasure" for kind in ("plot", "mask", "map")},
    "model": "format.npy",
    "table": ",version,warnings,",
    "report": '<meta name="generator" content="fractalmeasure',
}
_ENDINGS = {
    "table": (".csv", ".txt", ""),
    "plot": (".png", ".svg", ".pdf"),
    "report": (".html", ".htm"),
    "mask": (".png", ".tif", ".tiff", ".npy"),
    "map": (".tif", ".tiff", ".npy"),
    "model": (".npz",),
}


def is_our_own(path: str | PathLike[str], kind: str) -> bool:
    return STAMPS[kind].encode() in _ends_of(path)


def stamp_from(kind: str, source: str) -> str:
    """Return the stamp of a mask or a map, with the fingerprint of the file that it came from."""
    return f"{STAMPS[kind]} from {source}"


def stamped_source(path: str | PathLike[str]) -> str | None:
    """Return the fingerprint in a saved mask or map, "" for a plot, and None for any other file."""
    found = _STAMPED.search(_ends_of(path))
    return found and (found[1] or b"").decode()


def _ends_of(path: str | PathLike[str]) -> bytes:
    """A PDF has its metadata near its end."""
    with suppress(OSError), Path(path).open("rb") as file:
        head = file.read(_HEAD_BYTES)
        file.seek(max(file.seek(0, os.SEEK_END) - 4 * _HEAD_BYTES, 0))
        return head + file.read()
    return b""


def check_ending(kind: str, path: str | PathLike[str]) -> str:
    """Return the ending of an output's name, refusing one that cannot hold this kind of file."""
    if (ending := Path(path).suffix.lower()) not in _ENDINGS[kind] or os.fspath(path) == "-":
        endings = ", ".join(filter(None, _ENDINGS[kind]))
        raise OptionError(f"{path}: this name cannot hold a {kind}; end it in {endings}")
    return ending


def check_output(path: str | PathLike[str], *, overwrite: bool) -> Path:
    """Refuse an output path that is taken. Call it before the work, so that none is wasted."""
    path = Path(path)
    try:
        is_folder = stat.S_ISDIR(path.stat().st_mode)
    except (FileNotFoundError, NotADirectoryError):
        pass
    except OSError as error:  # such as a name that is too long
        raise _unwritable(path, error) from error
    else:
        if is_folder:
            raise FractalMeasureError(f"{path}: this is a folder; give a file name")
        if not overwrite:
            raise FractalMeasureError(
                f"{path}: already exists; choose another name or add {spell('overwrite', True)}"
            )
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise FractalMeasureError(f"{path}: cannot be written in {folder}; choose another place")
    return path


@contextmanager
def replacing(path: str | PathLike[str]) -> Iterator[Path]:
    """Yield a hidden path with the same suffix, and move it onto `path` once it is written.

    A file that is replaced keeps its permissions and owner, and a link keeps pointing to it.
    """
    path, target = Path(path), Path(os.path.realpath(path))
    draft = target.with_name(f".draft-{os.getpid()}-{threading.get_ident()}{path.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            _copy_access(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from error


def remove_abandoned_drafts(folder: str | PathLike[str]) -> None:
    """Delete what processes that no longer run were writing in a folder and its subfolders."""
    import psutil

    for draft in Path(folder).rglob(".draft-*"):
        if (named := _DRAFT_NAME.fullmatch(draft.name)) and not psutil.pid_exists(int(named[1])):
            with suppress(OSError):
                draft.unlink()


def _copy_access(old: Path, new: Path) -> None:
    with suppress(OSError):  # there is no old file, or the file system has no permissions
        status = old.stat()
        new.chmod(stat.S_IMODE(status.st_mode))
        if hasattr(os, "chown"):
            os.chown(new, -1, status.st_gid)
            os.chown(new, status.st_uid, -1)  # last, since few users may do this


def _unwritable(path: Path, error: OSError) -> FractalMeasureError:
    remedy = "a shorter name" if error.errno == errno.ENAMETOOLONG else "another place"
    return FractalMeasureError(
        f"cannot be written ({error.strerror or error}); choose {remedy}", file=str(path)
    )
