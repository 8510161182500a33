"""Writing the results of a further analysis: for a few files, or for a whole folder."""

import codecs
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from fractalmeasure.analyses.analyser import Analyser
from fractalmeasure.analyses.dimension_map.result import DimensionMap
from fractalmeasure.analyses.result import Result
from fractalmeasure.core.aliases import FilePath
from fractalmeasure.core.figures import save_figure
from fractalmeasure.core.outputs import replacing, stamp_from
from fractalmeasure.io.fingerprints import fingerprint
from fractalmeasure.io.results.cells import csv_lines
from fractalmeasure.io.results.table import Row, read_rows
from fractalmeasure.io.writing import write_picture
from fractalmeasure.pipeline.file_discovery import Listing
from fractalmeasure.pipeline.folders import Analysis, InputFile, Outcome, run_folder, table_name
from fractalmeasure.pipeline.options import RunOptions
from fractalmeasure.reporting.text.comparability import unlike_masses

SUFFIXES = {"plot": ".png", "map": ".tif"}


def save_picture(result: Result, source: Path, kind: str, path: Path) -> None:
    """Write a result's "plot" or "map"."""
    if kind == "plot":
        save_figure(result.plot(), path)
    else:
        assert isinstance(result, DimensionMap)
        assert result.evidence is not None
        picture, stamp = result.evidence.picture, stamp_from("map", fingerprint(source))
        write_picture(path, result.values, spacing=picture.spacing, unit=picture.unit, stamp=stamp)


def write_table(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    """Write rows as a CSV file that Excel and pandas both read."""
    named = ({**row, "file": table_name(row["file"])} for row in rows)
    lines = csv_lines([columns, *([row.get(name) for name in columns] for row in named)])
    with replacing(path) as draft:
        draft.write_bytes(codecs.BOM_UTF8 + lines)


def analyse_folder(
    analyser: Analyser,
    listing: Listing,
    output: Path,
    save_folders: Mapping[str, FilePath | None],
    run: RunOptions,
    stamp: Mapping[str, Any],
) -> Outcome:
    """Give every listed file its rows. `stamp` holds what else a resumed run must agree with."""
    analysis = folder_analysis(analyser, listing)
    analysis = replace(analysis, settings={**analysis.settings, **stamp}, save_folders=save_folders)
    outcome = run_folder(analysis, listing, output, run)
    if "mass" in analysis.columns:  # a table of objects can be too long to read again for nothing
        outcome.warnings += unlike_masses(read_rows(outcome.table))
    return outcome


def folder_analysis(analyser: Analyser, listing: Listing) -> Analysis:
    """Return what gives each listed file its rows."""
    return Analysis(
        function=partial(_rows_of, analyser),
        columns=analyser.RESULT.columns(),
        settings={
            **analyser.describe(),
            **analyser.settings.model_stamp,
            **analyser.settings.rule_stamp,
        },
        roi=analyser.settings.masking.roi,
        memory_factor=analyser.MEMORY_FACTOR,
    )


def _rows_of(analyser: Analyser, file: InputFile) -> list[Row]:
    rows: list[Row] = []
    for result in analyser.results(file.path, file.name):
        rows += result.rows()
        for kind in () if result.error else SUFFIXES:
            if path := file.save_path(kind, SUFFIXES[kind], result.page, result.region):
                save_picture(result, file.path, kind, path)
    return rows
