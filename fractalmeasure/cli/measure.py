"""`fractalmeasure measure`."""

import json
import os
import re
from dataclasses import replace
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fractalmeasure.cli.flags import SectionedCommand, flags_for, json_flag, output_flag, plot_flag
from fractalmeasure.cli.terminal import progress_if_any, warn
from fractalmeasure.core.errors import OptionError
from fractalmeasure.core.notice import codes_of
from fractalmeasure.core.options.definition import Section, options_of
from fractalmeasure.core.outputs import check_ending
from fractalmeasure.pipeline.options import (
    MEASURE,
    RunOptions,
    SeriesOptions,
)

if TYPE_CHECKING:
    from fractalmeasure.pipeline.outputs import Outputs
    from fractalmeasure.pipeline.settings import Settings
    from fractalmeasure.reporting.estimate import Estimate

Entries = list[tuple[dict[str, Any], Any]]

# What some systems allow in no file name.
_UNSAFE = re.compile(r'[<>:"\\|?*\x00-\x1f]')


@click.command("measure", cls=SectionedCommand)
@click.argument("images", nargs=-1, required=True, metavar="IMAGE...")
@plot_flag
@output_flag(
    "--save-mask",
    section=Section.EVERYDAY,
    metavar="FILE",
    help="Save the pixels that were measured.",
)
@json_flag
@flags_for(MEASURE | options_of(SeriesOptions, RunOptions, without=["resume"]))
def command(
    images: tuple[str, ...],
    as_json: bool,
    plot: Path | None,
    save_mask: Path | None,
    **options: Any,
) -> None:
    """Measure the fractal dimension of images.

    With several images, pages or regions, each one's name is added to the --plot and --save-mask
    names. --jobs and --scheduler serve an image so large that it is counted in tiles.

    \b
    Examples:
      fractalmeasure measure dendrite.tif --plot fit.png
      fractalmeasure measure island.png --method pixelisation --pixel-size 0.5km
    """
    from fractalmeasure.pipeline.driver import measure_source
    from fractalmeasure.pipeline.measure import by_subject
    from fractalmeasure.pipeline.outputs import Outputs
    from fractalmeasure.pipeline.settings import Settings
    from fractalmeasure.pipeline.shared_threshold import shared_by

    series, run = SeriesOptions.take(options), RunOptions.take(options)
    settings = Settings.from_keywords(**options)
    if save_mask and settings.measures_only("surface"):
        raise OptionError("a surface is measured without a mask; leave out --save-mask")
    several = len(images) > 1 or settings.reading.page == "all"
    outputs = Outputs(images, options, overwrite=run.overwrite)
    pictures = _Pictures(outputs, {"plot": plot, "mask": save_mask}, several=several)
    outputs.claim("report", series.report)
    outputs.claim("plot", series.time_plot)

    entries: Entries = []
    failed, settings = False, shared_by(images, settings)
    with progress_if_any("Tiles") as progress:
        run = replace(run, progress=progress, needs_mask=bool(save_mask))
        found = (by_subject(measure_source(image, settings, run=run)) for image in images)
        for estimates in chain.from_iterable(found):
            failed |= any(estimate.error for estimate in estimates)
            if measured := _show(estimates, settings, as_json=as_json, named=several):
                pictures.save(measured)
            entries += _entries(estimates, series, max(len(images), len(entries)))
    if series.report:
        from fractalmeasure.reporting.html.page import write_page

        write_page(series.report, _without_folders_in_common(entries), settings.describe())
    if series.time_plot:
        from fractalmeasure.core.figures import save_figure
        from fractalmeasure.reporting.figures.time_series import plot_time_series

        figure = plot_time_series([row for row, _ in entries], frame_interval=series.frame_interval)
        save_figure(figure, series.time_plot)
    if failed:
        raise SystemExit(1)


def _entries(estimates: list["Estimate"], series: SeriesOptions, images: int) -> Entries:
    if not series.report:
        return [(estimate.row(), None) for estimate in estimates]
    from fractalmeasure.reporting.html.cards import make_card, thumbnail_side

    return [(each.row(), make_card(each, thumbnail_side(images))) for each in estimates]


def _without_folders_in_common(entries: Entries) -> Entries:
    """A page is shared, and a whole path has the user's name in it."""
    whole = [Path(row["file"]).parent for row, _ in entries if Path(row["file"]).is_absolute()]
    if not whole or len({folder.anchor for folder in whole}) > 1:
        return entries
    prefix = os.path.commonpath(whole) + os.sep
    return [
        (row | {name: row[name].removeprefix(prefix) for name in ("file", "error")}, card)
        for row, card in entries
    ]


def _show(
    estimates: list["Estimate"], settings: "Settings", *, as_json: bool, named: bool
) -> list["Estimate"]:
    """Print one picture's results and troubles; return the estimates that have a number."""
    from fractalmeasure.pipeline.measure import outline_of_solid
    from fractalmeasure.reporting.text.summary import summary_text

    measured = [estimate for estimate in estimates if not estimate.error]
    notices = dict.fromkeys(notice for estimate in measured for notice in estimate.warnings)
    names = [estimates[0].file if named else None, estimates[0].region]
    lines = {notice: ": ".join([*filter(None, names), notice]) for notice in notices}
    # A reader must learn that no object was found before seeing a number.
    for notice in [notice for notice in lines if "no-two-tones" in codes_of([notice])]:
        warn(lines.pop(notice))
    if as_json:
        for estimate in estimates:
            click.echo(json.dumps(estimate.to_dict()))
    elif measured:
        click.echo(summary_text(measured, outline_of_solid(measured, settings)))
    for line in lines.values():
        warn(line)
    for error in dict.fromkeys(estimate.error for estimate in estimates if estimate.error):
        click.echo(f"Error: {error}", err=True)
    return measured


class _Pictures:
    """The plots and masks that were asked for, each under a name of its own."""

    def __init__(self, outputs: "Outputs", paths: dict[str, Path | None], *, several: bool) -> None:
        self._outputs, self._several = outputs, several
        self._paths = {kind: path for kind, path in paths.items() if path}
        for kind, path in self._paths.items():
            (check_ending if several else outputs.claim)(kind, path)

    def save(self, estimates: list["Estimate"]) -> None:
        if self._paths:
            from fractalmeasure.pipeline.batch_file import save_pictures

            save_pictures(estimates, Path(estimates[0].file), partial(self._claim, estimates[0]))

    def _claim(self, estimate: "Estimate", kind: str, suffix: str) -> Path | None:
        names = [Path(estimate.file).stem, estimate.page] * self._several + [estimate.region]
        labels = [_UNSAFE.sub("_", Path(str(name)).name) for name in names if name is not None]
        if (path := self._paths.get(kind)) is None or not labels:
            return path
        stem = "-".join([path.stem, *labels])
        paths = (path.with_stem(stem + f"-{copy}" * (copy > 1)) for copy in count(1))
        path = next(each for each in paths if not self._outputs.is_claimed(each))
        self._outputs.claim(kind, path)
        return path
