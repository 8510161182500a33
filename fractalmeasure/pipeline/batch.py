"""Measure every image of a folder into one table."""

import tempfile
import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fractalmeasure.core.aliases import FilePath, Progress
from fractalmeasure.core.errors import OptionError
from fractalmeasure.core.figures import save_figure
from fractalmeasure.core.options.signatures import takes
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.io.results.table import read_rows
from fractalmeasure.pipeline.batch_file import measuring
from fractalmeasure.pipeline.batch_report import BatchReport, doubts_by_file
from fractalmeasure.pipeline.common_window import with_common_window
from fractalmeasure.pipeline.file_discovery import find_files
from fractalmeasure.pipeline.folders import Outcome, check_outputs, pin_roi, run_folder
from fractalmeasure.pipeline.options import BATCH, BatchOptions, RunOptions
from fractalmeasure.pipeline.outputs import Outputs
from fractalmeasure.pipeline.settings import Settings
from fractalmeasure.pipeline.shared_threshold import shared_by
from fractalmeasure.reporting.dataframes import read_frame
from fractalmeasure.reporting.figures.time_series import plot_time_series
from fractalmeasure.reporting.text.comparability import comparability_warnings

if TYPE_CHECKING:
    import pandas as pd


@takes(BATCH)
def batch(
    folder: FilePath,
    output: FilePath | None = None,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Measure every image in a folder, on every core.

    A file that cannot be measured gets a row with an `error` and no dimension. Rows fitted over
    windows too different to compare raise a `UserWarning`.

    Parameters
    ----------
    folder
        Its image files are taken, in any letter case; hidden files are not.
    output
        A CSV file, to which rows are written as they finish.
    progress
        Called with the number of files done and their total.
    **options

    Returns
    -------
    pandas.DataFrame
        One row for each image and method, in natural file order.

    Examples
    --------
    >>> import numpy as np
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     np.save(f"{folder}/line.npy", np.eye(512, dtype=bool))
    ...     table = batch(folder)
    >>> print(table.file[0], round(table.dimension[0], 1))
    line.npy 1.0
    """
    choices, run = BatchOptions.take(options), replace(RunOptions.take(options), progress=progress)
    if run.resume and output is None:
        raise OptionError("resume needs the output table of the run that it is to finish")
    with tempfile.TemporaryDirectory() as scratch:
        outcome = run_batch(folder, output or Path(scratch, "rows.csv"), choices, run, options)
        for warning in (*outcome.listing.unreadable, *outcome.warnings):
            warnings.warn(warning, stacklevel=3)
        return read_frame(outcome.table)


def run_batch(
    folder: FilePath,
    output: FilePath,
    choices: BatchOptions,
    run: RunOptions,
    options: dict[str, Any],
) -> Outcome:
    """Write the table and whatever else was asked for. `options` are those of `measure`."""
    read = options | {"glob": choices.glob}
    options, roi = pin_roi(options)
    settings = Settings.from_keywords(**options)
    save_folders = {"plot": choices.save_plots, "mask": choices.save_masks}
    _check_request(choices, settings)
    is_resumed = run.resume and Path(output).exists()
    outputs = Outputs([folder], read, overwrite=run.overwrite, resume=is_resumed)
    outputs.claim("table", output, is_resumable=True)
    outputs.claim("report", choices.report)
    outputs.claim("plot", choices.time_plot)
    written = [output, choices.report, choices.time_plot, *save_folders.values()]
    listing = find_files(
        folder,
        recursive=choices.recursive,
        glob=choices.glob,
        outputs=[*written, options["roi"] if roi else None],
        volume=settings.reading.volume,
    )

    if choices.common_window or settings.masking.shared_threshold:
        check_outputs(listing, output, save_folders, run)
        settings = shared_by([listing.folder / name for name in listing.names], settings)
    if choices.common_window:
        masking = settings.masking
        settings = with_common_window(settings, options, listing, output, run)
        settings = replace(settings, masking=masking)  # with its shared threshold
    described = settings.describe() | ({"common_window": True} if choices.common_window else {})
    stamp = described | roi | settings.model_stamp | settings.rule_stamp
    stamp.pop("max_pixels", None)  # it changes no number, and raising it is how a failure is mended

    report = BatchReport(choices.report, listing, settings) if choices.report else None
    analysis = measuring(settings, report.thumbnails if report else None)
    analysis = replace(analysis, settings=stamp, save_folders=save_folders)
    outcome = run_folder(analysis, listing, output, run, report.keep if report else None)
    outcome.warnings += comparability_warnings(read_rows(outcome.table), described)
    outcome.doubtful = sum(doubt for _, doubt in doubts_by_file(outcome.table))
    if report:
        report.write(outcome.table, described, run)
    if choices.time_plot:
        series = plot_time_series(read_rows(outcome.table), frame_interval=choices.frame_interval)
        save_figure(series, choices.time_plot)
    return outcome


def _check_request(choices: BatchOptions, settings: Settings) -> None:
    if choices.common_window and "sizes" in settings.describe():
        raise OptionError(
            f"{spell('sizes')} and {spell('preset')} already fix the sizes; leave out "
            f"{spell('common_window', True)}"
        )
    if choices.save_masks and settings.measures_only("surface"):
        raise OptionError(f"a surface is measured without a mask; leave out {spell('save_masks')}")
