"""Run any function from a file to rows over a folder, into a table that can be resumed."""

import logging
import os
import re
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from fractalmeasure.core.aliases import FilePath
from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.core.machine import usable_cores
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.outputs import remove_abandoned_drafts
from fractalmeasure.io.fingerprints import fingerprint
from fractalmeasure.io.options import OWN_OVERLAY
from fractalmeasure.io.reading import decoded_bytes
from fractalmeasure.io.results.cells import printable
from fractalmeasure.io.results.table import ResumableTable, Row, check_table
from fractalmeasure.io.text import why_unreadable
from fractalmeasure.pipeline.file_discovery import Listing, natural_order, source_of
from fractalmeasure.pipeline.options import RunOptions
from fractalmeasure.pipeline.resuming import changed_files, input_fingerprint
from fractalmeasure.pipeline.resuming import table_name as table_name
from fractalmeasure.pipeline.workers.running import run_tasks
from fractalmeasure.version import __version__

_FAILURES_KEPT = 10


@dataclass(frozen=True, kw_only=True)
class InputFile:
    """One file of a folder. Its `name` is relative to the folder, with forward slashes."""

    path: Path
    name: str
    save_folders: Mapping[str, Path]
    # For the tiles of a large image: the cores that the run's other files leave free.
    threads: int = 1

    def save_path(
        self, kind: str, suffix: str = ".png", page: Any = None, region: str | None = None
    ) -> Path | None:
        """Return where this file's "plot", "mask" or "map" goes, if the run saves those."""
        if kind not in self.save_folders:
            return None
        names = (re.sub(r"[^\w-]", _escaped, str(at)) for at in (page, region) if at is not None)
        label = ".page-" + "-".join(names) if (page, region) != (None, None) else ""
        return self.save_folders[kind] / f"{self.name}{label}.{kind}{suffix}"


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """What to do with each file.

    Attributes
    ----------
    function
        Returns a file's rows, and must be picklable by name. Whatever it raises becomes an error
        row. The `file` cell is filled in afterwards.
    columns
        The table's columns, among them `file` and `error`.
    settings
        Whatever changes the rows, as JSON-able values.
    blank_rows
        The cells that a failed file's rows have beside `file` and `error`.
    roi
        The ``--roi``. If it is a folder, a file's rows depend on its own mask there too.
    memory_factor
        The function's peak memory, as a multiple of the file's decoded pixels.
    save_folders
        The folder for each kind of file that the function saves through `InputFile.save_path`.
    """

    function: Callable[[InputFile], Iterable[Row]]
    columns: Sequence[str]
    settings: Mapping[str, Any]
    blank_rows: Sequence[Row] = ({},)
    roi: Any = None
    memory_factor: float = 16
    save_folders: Mapping[str, FilePath | None] = field(default_factory=dict)


@dataclass(kw_only=True)
class Outcome:
    """How a run went. `errors` holds the first few of the `failed` files' messages."""

    listing: Listing
    table: Path
    is_moved: bool = False
    resumed: int = 0
    failed: int = 0
    doubtful: int = 0
    errors: list[str] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)


def run_folder(
    analysis: Analysis,
    listing: Listing,
    output: FilePath,
    run: RunOptions,
    on_rows: Callable[[list[Row]], None] | None = None,
) -> Outcome:
    """Give every listed file its rows in the table at `output`.

    `on_rows` sees each file's rows as they arrive, with any keys that are not columns.
    """
    changed: set[str] = set()
    table = ResumableTable(
        output,
        [*analysis.columns, "file_fingerprint"],
        key=["file"],
        settings=analysis.settings,
        count_column="file_rows",
        resume=run.resume,
        overwrite=run.overwrite,
        check_stored=lambda rows: changed.update(
            changed_files(rows, listing, Path(output), analysis.roi)
        ),
    )
    already_saved = check_outputs(listing, output, analysis.save_folders, run)
    outcome = Outcome(listing=listing, table=table.path)
    names: list[str] = []  # filled once the table is open, which must wait for the scheduler
    with ExitStack() as stack:
        for folder in filter(None, analysis.save_folders.values()):
            stack.callback(remove_abandoned_drafts, folder)  # once the workers have been ended
        results = stack.enter_context(closing(_analyse_files(analysis, listing.folder, names, run)))
        stack.enter_context(table)
        names += (
            name
            for name in listing.names
            if not table.has(table_name(name))
            or table_name(name) in changed
            or not all(name in saved for saved in already_saved)
        )
        total = len(listing.names)
        outcome.resumed = total - len(names)
        if strangers := len(table) - sum(table.has(table_name(name)) for name in listing.names):
            outcome.warnings.append(
                Notice(
                    "files-gone",
                    f"the table keeps its rows for {strangers} file(s) that this run did not find",
                )
            )
        if changed:
            logging.getLogger(__name__).info(
                "Measuring again %d changed file(s), such as %s.", len(changed), min(changed)
            )
        if run.progress:
            run.progress(outcome.resumed, total)
        for done, (_, rows) in enumerate(results, start=outcome.resumed + 1):
            table.add(rows)
            if error := next((row["error"] for row in rows if row.get("error")), None):
                outcome.failed += 1
                if len(outcome.errors) < _FAILURES_KEPT:
                    outcome.errors.append(printable(error))
            if on_rows:
                on_rows(rows)
            if run.progress:
                run.progress(done, total)
        table.finish(lambda name: natural_order(name.removeprefix("./")))
    outcome.table, outcome.is_moved = table.path, table.path != table.asked_path
    outcome.warnings += table.warnings
    return outcome


def _analyse_files(
    analysis: Analysis, folder: Path, names: Sequence[str], run: RunOptions
) -> Generator[tuple[InputFile, list[Row]], None, None]:
    """Yield each file with its rows as it finishes, and write no table."""
    folders = {kind: Path(to).absolute() for kind, to in analysis.save_folders.items() if to}

    def files() -> Iterator[InputFile]:
        threads = max((run.jobs or usable_cores()) // max(len(names), 1), 1)
        for name in names:
            yield InputFile(path=folder / name, name=name, save_folders=folders, threads=threads)

    return run_tasks(
        partial(_rows_of, analysis, __version__),
        files(),
        jobs=run.jobs,
        scheduler=run.scheduler,
        memory=lambda file: analysis.memory_factor * _decoded_size(file.path),
        on_crash=lambda file, cause: _error_rows(
            analysis, file, f"its worker crashed ({cause}); the file may be damaged or too large"
        ),
    )


def side_pass(
    purpose: str, analysis: Analysis, listing: Listing, names: list[str], run: RunOptions
) -> Iterator[list[Row]]:
    """Yield the rows of some files, for another end than the table."""
    if not names:
        return
    logging.getLogger(__name__).info("%s %d of the files.", purpose, len(names))
    with closing(_analyse_files(analysis, listing.folder, names, run)) as results:
        for done, (_, rows) in enumerate(results, start=1):
            if run.progress:
                run.progress(done, len(names))
            yield rows


def pin_roi(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """Make a region's path one that any worker can open, and fingerprint the file for resuming."""
    if not isinstance(roi := options.get("roi"), str | os.PathLike) or roi == OWN_OVERLAY:
        return options, {}
    path = Path(roi)
    if path.is_dir():  # each row has its own mask's fingerprint
        return options | {"roi": str(path.resolve())}, {"roi": "folder"}
    try:
        path.open("rb").close()
    except OSError as error:
        raise FractalMeasureError(f"{path}: {why_unreadable(path, error)}") from error
    return options | {"roi": str(path.resolve())}, {"roi": fingerprint(path)}


def check_outputs(
    listing: Listing, output: FilePath, save_folders: Mapping[str, FilePath | None], run: RunOptions
) -> list[set[str]]:
    """Refuse outputs that are in the way; return the files already saved, for each kind."""
    continues = check_table(output, resume=run.resume, overwrite=run.overwrite).exists()
    already_saved = []
    for kind, folder in save_folders.items():
        if not folder:
            continue
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FractalMeasureError(
                f"{folder}: cannot be made a folder for {kind}s ({error.strerror}); choose another"
            ) from error
        saved = set(_saved_sources(Path(folder), kind))
        if not (continues or run.overwrite) and not saved.isdisjoint(listing.names):
            raise FractalMeasureError(
                f"{folder}: already holds {kind}s of these files; choose another or add "
                f"{spell('overwrite', True)}"
            )
        already_saved.append(saved)
    return already_saved


def _saved_sources(folder: Path, kind: str) -> Iterable[str]:
    for parent, _, names in os.walk(folder):
        prefix = Path(parent).relative_to(folder)
        for name in names:
            if (source := source_of(name)) and name.split(".")[-2] == kind:
                yield (prefix / source).as_posix()


def _rows_of(analysis: Analysis, version: str, file: InputFile) -> list[Row]:
    if version != __version__:  # only on a cluster; the table would name the wrong version
        raise FractalMeasureError(
            f"a worker has fractalmeasure {__version__}; install {version} on each of them"
        )
    contents = {"file_fingerprint": input_fingerprint(file.path, analysis.roi)}
    try:
        rows = list(analysis.function(file))
    except FractalMeasureError as error:
        return _error_rows(analysis, file, str(error))
    except MemoryError:
        return _error_rows(
            analysis, file, f"too large for the memory; crop it or lower {spell('jobs')}"
        )
    except Exception as error:  # a damaged file can make a decoder raise anything
        return _error_rows(analysis, file, f"failed with {type(error).__name__}: {error}")
    if not rows:
        return _error_rows(analysis, file, "nothing was found to measure")
    return [_named({**row, **contents}, file, analysis.roi) for row in rows]


def _error_rows(analysis: Analysis, file: InputFile, message: str) -> list[Row]:
    return [
        _named({**blank, "error": message}, file, analysis.roi) for blank in analysis.blank_rows
    ]


def _named(row: Row, file: InputFile, roi: Any) -> Row:
    """Name the file as the table does, in the row and in its error, which gives no whole path."""
    named = {**row, "file": table_name(file.name)}
    if error := row.get("error"):
        for spelling in (str(file.path), file.name, file.path.name):
            if error.startswith((f"{spelling}:", f"{spelling},", f"{spelling} ")):
                error = error.removeprefix(spelling)
                break
        else:
            error = f": {error}"
        paths = [file.path, *([Path(roi)] if isinstance(roi, str) else [])]
        for folder in sorted(
            (str(path.parent) for path in paths if path.is_absolute()), key=len, reverse=True
        ):
            error = error.replace(folder + os.sep, "")
        named["error"] = named["file"] + " ".join(error.splitlines())
    return named


def _decoded_size(path: Path) -> int:
    try:
        return decoded_bytes(path)
    except Exception:  # its worker will say what is wrong with it
        return 0


def _escaped(letter: re.Match[str]) -> str:
    return f"%{ord(letter[0]):02X}"
