"""The one guard on what a command writes: it replaces no input, and nothing by surprise."""

import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from fractalmeasure.core.aliases import FilePath
from fractalmeasure.core.errors import FractalMeasureError, OptionError
from fractalmeasure.core.outputs import check_ending, check_output, is_our_own

# The options whose value may be a file or a folder that is read.
_READ = ("roi", "model", "metadata")


class Outputs:
    """The files that one run writes. Claim each before the work, so that none is wasted.

    With `resume`, what this program wrote earlier is out of date, and may be replaced.
    """

    def __init__(
        self,
        inputs: Iterable[Any],
        options: Mapping[str, Any],
        *,
        overwrite: bool,
        resume: bool = False,
    ) -> None:
        given = (*inputs, *(options.get(name) for name in _READ))
        self._inputs = [Path(each) for each in given if isinstance(each, str | os.PathLike)]
        self._overwrite, self._resume = bool(overwrite), bool(resume)
        glob = options.get("glob") or ()
        self._patterns = [
            each.rpartition("/")[2] for each in ([glob] if isinstance(glob, str) else glob)
        ]
        self._claimed: set[str] = set()

    def claim(self, kind: str, path: FilePath | None, *, is_resumable: bool = False) -> None:
        """Refuse a path that cannot take this kind of file. None is no output."""
        if path is None:
            return
        check_ending(kind, path)
        if (real := os.path.realpath(path)) in self._claimed:
            raise OptionError(f"{path}: two outputs have this name; give each its own")
        self._claimed.add(real)
        if os.path.isfile(real) and self._is_input(Path(real), kind):  # noqa: PTH113  # which never raises
            raise OptionError(
                f"{path}: this is an input, which is never replaced; choose another name"
            )
        if is_resumable:  # such a table knows by itself whether it is this run's
            return
        check_output(path, overwrite=self._overwrite or self._resume)
        if self._resume and Path(real).exists() and not is_our_own(real, kind):
            raise FractalMeasureError(
                f"{path}: already exists, and is no {kind} of an earlier run; choose another name"
            )

    def is_claimed(self, path: FilePath) -> bool:
        return os.path.realpath(path) in self._claimed

    def _is_input(self, path: Path, kind: str) -> bool:
        from fractalmeasure.io.data_sets import is_readable, is_zarr, member_files

        for source in self._inputs:
            with suppress(OSError):
                if not source.is_dir():
                    if any(map(path.samefile, member_files(source))):
                        return True
                elif path.is_relative_to(source.resolve()) and not is_our_own(path, kind):
                    is_chosen = any(path.match(each) for each in self._patterns)
                    if is_chosen or is_zarr(source) or is_readable(path):
                        return True
        return False
