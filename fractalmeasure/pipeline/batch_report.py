"""The report of a batch, with pictures of as many files as a page can hold."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

from fractalmeasure.core.aliases import FilePath
from fractalmeasure.core.errors import FractalMeasureError
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.io.results.table import Row, read_rows
from fractalmeasure.pipeline.batch_file import measuring
from fractalmeasure.pipeline.file_discovery import Listing
from fractalmeasure.pipeline.folders import side_pass, table_name
from fractalmeasure.pipeline.options import RunOptions
from fractalmeasure.pipeline.settings import Settings
from fractalmeasure.reporting.html.cards import Card, thumbnail_side
from fractalmeasure.reporting.html.page import write_page
from fractalmeasure.reporting.text.doubts import causes_of_doubt

_MOST_PICTURED = 5000


class BatchReport:
    """Keeps the pictures that a run makes on its way, and draws the missing ones afterwards."""

    def __init__(self, path: FilePath, listing: Listing, settings: Settings) -> None:
        self._path, self._listing, self._settings = path, listing, settings
        self._cards: dict[str, list[Card | None]] = {}
        # In a larger folder the pictures go to the files with warnings, which are not yet known.
        count = len(listing.names)
        self.thumbnails = thumbnail_side(count) if count <= _MOST_PICTURED else None

    def keep(self, rows: list[Row]) -> None:
        """Keep the pictures that came with one file's rows."""
        if any(cards := [row.get("card") for row in rows]):
            self._cards[rows[0]["file"]] = cards

    def write(self, table: Path, described: Mapping[str, Any], run: RunOptions) -> None:
        """Write the page of a finished table."""
        wanted = self._worth_picturing(table)
        analysis = measuring(self._settings, thumbnail_side(len(wanted)))
        missing = [name for name in wanted if table_name(name) not in self._cards]
        purpose = "Drawing the report's pictures of"
        for rows in side_pass(purpose, analysis, self._listing, missing, run):
            self.keep(rows)
        subject = self._listing.folder.resolve().name
        try:
            write_page(self._path, self._entries(table), described, subject)
        except FractalMeasureError as error:
            raise FractalMeasureError(
                f"{error}, and add {spell('resume', True)}: the table is finished"
            ) from error

    def _worth_picturing(self, table: Path) -> list[str]:
        """Return the measured files that get pictures, those with a warning first."""
        doubts = dict(doubts_by_file(table))
        names = [name for name in self._listing.names if table_name(name) in doubts]
        return sorted(names, key=lambda name: not doubts[table_name(name)])[:_MOST_PICTURED]

    def _entries(self, table: Path) -> Iterator[tuple[Row, Card | None]]:
        for name, group in groupby(read_rows(table), key=lambda row: row["file"]):
            rows, own = list(group), self._cards.get(name, [])
            yield from zip(rows, own if len(own) == len(rows) else [None] * len(rows), strict=True)


def doubts_by_file(table: Path) -> Iterator[tuple[str, bool]]:
    """Yield each file that was measured, and whether a warning casts doubt on it."""
    measured = (row for row in read_rows(table) if not row["error"])
    for name, rows in groupby(measured, key=lambda row: row["file"]):
        yield name, any(map(causes_of_doubt, rows))
