"""Write the manual's reference of flags, columns and warnings: ``python -m scripts.reference``."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import click

from fractalmeasure.cli.main import main
from fractalmeasure.core.options.definition import Section
from fractalmeasure.core.warning_codes import WARNING_CODES
from fractalmeasure.pipeline.options import BATCH
from fractalmeasure.reporting.measurement import MEANINGS
from fractalmeasure.reporting.text.markdown import markdown_table

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
_TEXT = """\
# Reference

`python -m scripts.reference` writes this page from the code.

## Commands

`fractalmeasure --help` lists the commands, and `fractalmeasure COMMAND --help` gives one's flags,
with an example. Results go to standard output, and progress, warnings and errors to standard error.
The exit status is 0 for success, 1 if an input failed or a validation missed, and 2 for wrong
usage. No file is replaced without `--overwrite`, and an input never is.

## Flags

These are the flags of `batch`. `measure` and the analyses share those that apply to them.

{flags}

## Output keys

These are the keys of `measure --json`, the columns of `batch`, and attributes of an `Estimate`. The
JSON also has `lengths`: a coast's length at each size, in `unit`.

{columns}

## Warnings

A warning says that a result may not mean what you think. Its message gives your file's details and
the remedy. The wording may change, so filter a table by `warning_codes`.

{warnings}
"""


def page() -> str:
    return _TEXT.format(
        flags="\n\n".join(_flags()),
        columns=markdown_table(
            {"key": ", ".join(f"`{key}`" for key in keys.split()), "meaning": meaning}
            for keys, meaning in MEANINGS.items()
        ),
        warnings="\n\n".join(_warning_tables()),
    )


def _flags() -> Iterator[str]:
    command = main.get_command(click.Context(main), "batch")
    assert command is not None
    context, order = click.Context(command), list(Section)
    shared = [each for each in command.params if each.name in BATCH]
    shared.sort(key=lambda each: order.index(BATCH[str(each.name)].section))
    for section, own in groupby(shared, lambda each: BATCH[str(each.name)].section):
        records = filter(None, (each.get_help_record(context) for each in own))
        yield markdown_table(
            {
                section.lower(): f"`{flag}`",
                "effect": re.sub(r"--[a-z-]+", r"`\g<0>`", text).replace("*", r"\*"),
            }
            for flag, text in records
        )


def _warning_tables() -> Iterator[str]:
    for stage, meanings in WARNING_CODES.items():
        yield markdown_table(
            {stage: f"`{code}`", "meaning": text} for code, text in meanings.items()
        )


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
