"""What the commands that work through a folder share: progress and the closing words."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import click

from fractalmeasure.cli.terminal import progress_bar, warn
from fractalmeasure.pipeline.options import RunOptions

if TYPE_CHECKING:
    from fractalmeasure.pipeline.folders import Outcome

_INTERRUPTED = 130  # the shells' status for Ctrl-C


@contextmanager
def folder_run(run: RunOptions) -> Iterator[RunOptions]:
    """Show the run's progress, and say how to go on if it is stopped."""
    try:
        with progress_bar("Measuring") as progress:
            yield replace(run, progress=progress)
    except KeyboardInterrupt as stop:
        for note in getattr(stop, "__notes__", ()):
            warn(note)
        click.echo("\nStopped. The finished rows are saved; add --resume to go on.", err=True)
        raise click.exceptions.Exit(_INTERRUPTED) from None


def conclude(outcome: "Outcome") -> None:
    """Say how a run went, and exit with 1 if anything failed."""
    listing = outcome.listing
    for error in (*listing.unreadable, *outcome.errors):
        click.echo(f"Error: {error}", err=True)
    if unlisted := outcome.failed - len(outcome.errors):
        click.echo(f"... and {unlisted} more; see the table's error column.", err=True)
    for warning in outcome.warnings:
        warn(warning)
    if omissions := listing.omissions():
        click.echo(f"Skipped {' and '.join(omissions)}.", err=True)
    if outcome.doubtful:
        files = "1 file has" if outcome.doubtful == 1 else f"{outcome.doubtful} files have"
        click.echo(f"{files} a warning; see the table's warnings column.", err=True)

    total = len(listing.names)
    details = [f"{total - outcome.failed} of {total} file{'s' * (total != 1)} measured"]
    details += [f"{outcome.resumed} of them earlier"] * bool(outcome.resumed)
    details += [f"{outcome.failed} failed"] * bool(outcome.failed)
    click.echo(f"{click.format_filename(outcome.table)}: {', '.join(details)}")
    if outcome.failed or listing.unreadable or outcome.is_moved:
        raise click.exceptions.Exit(1)
