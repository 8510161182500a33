"""A CSV table that is written as work finishes, and can be taken up again after any stop.

Every row ends with a `settings` cell: JSON of the table's format and the settings of its run.
The table therefore needs no second file, and a torn row shows by the lack of that cell.
`file_rows` is the number of rows that a file has. `file_fingerprint` is its length and CRC-32 and,
after a plus sign, those of its mask in a `--roi` folder.

While a run lasts, its rows are also kept in a journal that has no name, so no editor or
spreadsheet can reach it. Whatever happens to the table, it can be written again from there.
"""

import codecs
import csv
import errno
import filecmp
import io
import itertools
import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any, Self

from fractalmeasure.core.errors import FractalMeasureError, OptionError
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.io.results.cells import cell, csv_lines, is_number
from fractalmeasure.io.results.stored_rows import read_rows as read_rows
from fractalmeasure.io.results.stored_rows import rows_to_resume
from fractalmeasure.io.results.stored_rows import stored_settings as stored_settings
from fractalmeasure.io.results.table_file import TableFile

FORMAT = 1

Row = Mapping[str, Any]
_Key = tuple[str, ...]
_Span = tuple[int, int]  # where a row starts in the journal, and its length in bytes

# No other place is tried after these, since the table so far is whole and can be resumed.
_DISK_FULL = (errno.ENOSPC, errno.EFBIG, getattr(errno, "EDQUOT", errno.ENOSPC))


class ResumableTable:
    """The rows of many tasks, each task named by the values in its `key` columns.

    Use it as a context manager: skip the tasks that it `has`, `add` the rows of the others, then
    `finish`. Rows with an `error` are dropped on resuming, so that their tasks run again.

    Parameters
    ----------
    settings
        Whatever changes the results, as JSON-able values. Resuming with others is refused.
    count_column
        For tasks with several rows: the name of an added column that says how many, so that a
        task which lost some is done again.
    check_stored
        Sees the stored rows before the file is touched, and may raise to refuse them.

    Attributes
    ----------
    path
        Where the rows are. It differs from `asked_path` if that could not be written.
    """

    def __init__(
        self,
        path: str | PathLike[str],
        columns: Sequence[str],
        *,
        key: Sequence[str],
        settings: Mapping[str, Any],
        count_column: str | None = None,
        resume: bool = False,
        overwrite: bool = False,
        check_stored: Callable[[Iterator[dict[str, str]]], None] | None = None,
    ) -> None:
        self.asked_path = check_table(path, resume=resume, overwrite=overwrite)
        self._columns = list(columns)
        self._key = list(key)
        self._count_column = count_column
        self._header = [*columns, *([count_column] if count_column else []), "settings"]
        self._stamp = json.dumps({"format": FORMAT, **dict(sorted(settings.items()))})
        self._resume, self._check_stored = resume, check_stored
        self._spans: dict[_Key, list[_Span]] = {}
        self._file = self._asked_file = TableFile(self.asked_path)
        self._was_changed = False
        self._kept_edits: list[Path] = []
        self._obstacle = ""

    @property
    def path(self) -> Path:
        return self._file.path

    @property
    def warnings(self) -> list[Notice]:
        """What happened to the file during the run, and where everything now is."""
        found = []
        if self._was_changed:
            text = f"{self.asked_path} was changed or removed during the run; no row was lost"
            if self._kept_edits:
                text += f", and what was saved there is in {', '.join(map(str, self._kept_edits))}"
            found.append(Notice("table-changed", text))
        if self.path != self.asked_path:
            text = (
                f"{self.asked_path} cannot be written ({self._obstacle}), so every row is in "
                f"{self.path}; close the program that has the table open, and move that file there"
            )
            found.append(Notice("table-changed", text))
        return found

    def __enter__(self) -> Self:
        with self._reporting_failure(), ExitStack() as cleanup:
            cleanup.callback(self._file.close)
            self._file.claim()
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._journal = cleanup.enter_context(
                tempfile.TemporaryFile(prefix=".journal-", dir=self.path.parent)
            )
            if self._resume and self.path.exists():
                self._take_stored_rows()
            if self._check_stored:
                self._check_stored(self._rows())
            self._file.write(self._content())
            cleanup.pop_all()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        try:
            if error is not None:
                with suppress(OSError):
                    if not self._file.is_as_left():
                        self._restore()
                for warning in self.warnings:
                    error.add_note(warning)
        finally:
            self._file.close()
            with suppress(OSError):  # on a full disk
                self._journal.close()

    def __len__(self) -> int:
        return len(self._spans)

    def has(self, *key: Any) -> bool:
        """Say whether the task with these key values has its rows."""
        return _key_of(map(cell, key)) in self._spans

    def add(self, rows: Sequence[Row]) -> None:
        """Append all the rows of one task."""
        ending = [*([len(rows)] if self._count_column else []), self._stamp]
        lines = csv_lines([*map(row.get, self._columns), *ending] for row in rows)
        key = _key_of(cell(rows[0][name]) for name in self._key)
        with self._reporting_failure():
            self._spans[key] = [self._record(lines)]
            try:
                if not self._file.is_as_left():
                    self._restore()
                else:
                    self._file.append(lines)
            except OSError as error:
                if error.errno in _DISK_FULL:
                    del self._spans[key]
                    raise
                self._restore()

    def finish(self, order: Callable[..., Any]) -> None:
        """Sort the table by `order`, which is given a task's key cells as strings.

        It returns only once every row has been counted on the disk.
        """
        self._spans = {
            key: self._spans[key] for key in sorted(self._spans, key=lambda k: order(*k))
        }
        expected = sum(1 for _ in self._rows())
        with self._reporting_failure():
            self._restore()
            if not self._holds(expected):  # another program is still at it
                self._write_elsewhere("another program keeps changing it")
            if not self._holds(expected):
                raise OSError(errno.EIO, "the rows that were written cannot be read back")

    def _take_stored_rows(self) -> None:
        counts: dict[_Key, set[str]] = {}
        for row in rows_to_resume(self.path, self._header, json.loads(self._stamp)):
            key = _key_of(row.get(name, "") for name in self._key)
            lines = csv_lines([[row.get(name) for name in self._header]])
            self._spans.setdefault(key, []).append(self._record(lines))
            count = row.get(self._count_column, "") if self._count_column else "1"
            counts.setdefault(key, set()).add("failed" if row.get("error") else count)
        self._spans = {
            key: spans for key, spans in self._spans.items() if counts[key] == {str(len(spans))}
        }

    def _record(self, lines: bytes) -> _Span:
        start = self._journal.seek(0, io.SEEK_END)
        self._journal.write(lines)
        return start, len(lines)

    def _read(self, span: _Span) -> bytes:
        self._journal.seek(span[0])
        return self._journal.read(span[1])

    def _content(self) -> Iterator[bytes]:
        yield codecs.BOM_UTF8 + csv_lines([self._header])  # Excel needs the mark
        yield from map(self._read, itertools.chain.from_iterable(self._spans.values()))

    def _rows(self) -> Iterator[dict[str, str]]:
        for lines in itertools.islice(self._content(), 1, None):
            for cells in csv.reader(io.StringIO(lines.decode(), newline="")):
                yield dict(zip(self._header, cells, strict=True))

    def _holds(self, rows: int) -> bool:
        try:
            return sum(1 for _ in read_rows(self.path)) == rows
        except OSError:
            return False

    def _restore(self) -> None:
        """Write every row where it was asked for or, failing that, somewhere else."""
        refuge = None if self.path == self.asked_path else self._file
        target = self._file if refuge is None else self._asked_file
        try:
            if not target.is_as_left():
                self._keep_edits()
            target.write(self._content())
        except OSError as error:
            if error.errno in _DISK_FULL:
                raise
            self._write_elsewhere(error.strerror or str(error))
            return
        self._file = target
        if refuge is not None:
            is_untouched = refuge.is_as_left()
            refuge.close()
            if is_untouched:
                refuge.path.unlink(missing_ok=True)

    def _keep_edits(self) -> None:
        """Set aside what someone saved over the table, unless it is only some of these rows."""
        self._was_changed = True
        if not self.asked_path.is_file():
            return
        ours = {hash(tuple(map(cell, row.items()))) for row in self._rows()}
        theirs = (hash(tuple(map(cell, row.items()))) for row in read_rows(self.asked_path))
        with self.asked_path.open("rb") as file:
            first_line = file.readline(2**16).removeprefix(codecs.BOM_UTF8).strip()
        if first_line in (b"", csv_lines([self._header]).strip()) and ours.issuperset(theirs):
            return
        copy = _free_name(self.asked_path, "edited")
        if not (self._kept_edits and filecmp.cmp(self._kept_edits[-1], self.asked_path, False)):
            shutil.copyfile(self.asked_path, copy)
            self._kept_edits.append(copy)

    def _write_elsewhere(self, obstacle: str) -> None:
        self._obstacle = obstacle
        places = [self.asked_path, Path(tempfile.gettempdir(), self.asked_path.name)]
        files = [self._file] if self.path != self.asked_path else []
        for file in itertools.chain(files, (TableFile(_free_name(p, "rescued")) for p in places)):
            with suppress(OSError):
                file.write(self._content())
                if file is not self._file:
                    self._file.close()
                self._file = file
                return
        raise OSError(errno.EACCES, obstacle)

    @contextmanager
    def _reporting_failure(self) -> Iterator[None]:
        try:
            yield
        except BlockingIOError:
            raise FractalMeasureError(
                "another run is writing it; wait for that one, or stop it", file=str(self.path)
            ) from None
        except OSError as error:
            remedy = "close any program that has it open, or choose another place"
            if self._spans:
                remedy = f"the rows so far are safe: put that right and add {spell('resume', True)}"
            raise FractalMeasureError(
                f"cannot be written ({error.strerror or error}); {remedy}", file=str(self.path)
            ) from error


def _key_of(cells: Iterable[str]) -> _Key:
    """A spreadsheet writes 1.0 as 1, and 1e-05 as 1.00E-05."""
    return tuple(repr(float(text)) if is_number(text) else text for text in cells)


def _free_name(path: Path, label: str) -> Path:
    labels = itertools.chain([label], (f"{label}-{number}" for number in itertools.count(2)))
    names = (path.with_name(f"{path.stem}.{each}{path.suffix}") for each in labels)
    return next(name for name in names if not os.path.lexists(name))


def check_table(path: str | PathLike[str], *, resume: bool, overwrite: bool) -> Path:
    """Refuse a table that is in the way. Call it before any long preparation."""
    path = Path(path)
    if resume and overwrite:
        raise OptionError(
            f"{spell('resume', True)} keeps a table's rows and {spell('overwrite', True)} "
            "discards them; give one"
        )
    try:
        exists = path.exists()
    except OSError as error:
        raise FractalMeasureError(f"{path}: cannot be written ({error.strerror})") from error
    if exists and not path.is_file():
        raise FractalMeasureError(f"{path}: this is not a file; give a name such as results.csv")
    if exists and not (resume or overwrite):
        raise FractalMeasureError(
            f"{path}: already exists; add {spell('resume', True)} to finish it or "
            f"{spell('overwrite', True)} to replace it"
        )
    return path.resolve() if path.is_symlink() else path
