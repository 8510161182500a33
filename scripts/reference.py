"""Write the manual's reference of flags, columns and warnings: ``python -m scripts.reference``."""

import ast
import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

import click

import fractalmeasure
from fractalmeasure.cli.main import main
from fractalmeasure.core.options.definition import Section
from fractalmeasure.core.options.spelling import as_flag
from fractalmeasure.pipeline.options import BATCH
from fractalmeasure.reporting.measurement import MEANINGS
from fractalmeasure.reporting.text.markdown import markdown_table

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
_PACKAGE = Path(fractalmeasure.__file__).parent
_WARNERS = ("Notice", "with_warning", "warn")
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

A warning says that a result may not mean what you think. These tables give the cause; the message
itself adds your file's details and the remedy. Its wording may change, but its code does not, so
filter a table by `warning_codes`.

{warnings}
"""
# A warning is listed under the first of these stages whose packages give it.
_STAGES = {
    "finding the object": ("segmentation", "gui", "pipeline/training", "pipeline/tiles"),
    "reading the file": ("io",),
    "measuring": ("estimators", "fitting", "analyses", "pipeline"),
    "comparing and pooling": ("",),
}
# The page quotes a message up to its remedy. These stand in where a code has several messages, or
# where the cause cannot be read without the details that only a run knows.
CAUSES = {
    "annotations-left-out": "a scale bar, a caption or another annotation was left out",
    "channels-as-pages": "the file's channels were taken as pages or slices",
    "class-map": "the image holds several classes or labels, and none was chosen",
    "coast-is-a-line": "the coast is a drawn line, so its length depends on the pen's width",
    "colours-as-heights": "heights were inferred from colours",
    "coordinates-left-out": "empty features, incomplete rows or outlying points were left out",
    "differs-at-other-sizes": "the groups differ mainly outside the sizes tested",
    "doubtful-model": "the trained model did poorly, or had too few examples to be tested",
    "dropouts": "many single heights were interpolated, which makes the surface too smooth",
    "edited-mask": "the mask was edited in the panel",
    "either-tone": "other pixels could be the object, such as the dark in place of the light",
    "extrapolated": "the dimension lies outside every local slope",
    "failed-rows": "rows with an error were left out",
    "faint-subject": "the subject barely stands out, so the mask may be noise or texture",
    "few-vertices": "the segments are so long that the fit includes sizes at which all is straight",
    "files-changed": "files had changed since their rows were made, and were measured again",
    "files-gone": "the table keeps rows for files that this run did not find",
    "files-skipped": "some files in the folder were skipped",
    "forked-lines": "the lines fork, and the divider follows each branch alone",
    "geometry-drawn": "a shape was drawn on pixels, at a resolution chosen from its segments",
    "goes-with-size": "the difference between groups goes with the objects' size or density",
    "heavy-background": "most of the mass is in grey levels that may be background",
    "idle-option": "an option had no effect on this file",
    "missing-parents": "nodes of a tracing have no parent in the file, and were taken as roots",
    "narrow-faces": "the region narrows at its ends, which a crossing must reach",
    "no-data-coast": "part of the image has no data, and that part's edge was not taken as coast",
    "no-data-guessed": "a value far from all others was left out as missing data",
    "no-local-slopes": "the groups could not be compared size by size",
    "no-pixel-sizes": "the result depends on the pixel size, which is not known",
    "no-spread": "the values in a group, or the changes within pairs, are all the same",
    "no-two-tones": "the image has no two clear tones, so the mask is a guess: do not report it",
    "objects-without-slope": "some objects are too narrow for the size range of the slope",
    "oblong-pixels": "the pixels are not square; the message says if they were counted as square",
    "old-curves": "some rows come from a version that had no `slope`",
    "pixels-in-degrees": "the map is in degrees, and no one pixel size fits it",
    "possible-annotations": "what may be an annotation or a grid was measured as object",
    "possible-fill": "a value far from all others was measured, though it may mark missing data",
    "raster-chosen": "points were drawn on pixels, at a resolution chosen from their density",
    "read-as-heights": "a table was read as a profile of heights",
    "roi-tone": "the `--roi` mask may have been meant the other way round",
    "rounded-levels": "the lowest q depend on pixels that were rounded to levels 0 and 1",
    "rows-left-out": "rows were left out, such as those with no group or no value",
    "rows-not-independent": "rows that may share a specimen were taken as independent",
    "rows-with-warnings": "some rows had a warning when they were measured",
    "scale-assumed": "the file's scale or unit is missing or doubtful, so one was assumed",
    "several-tones": "the image has more than two main tones, so the object is a guess",
    "sizes-beyond-object": "some sizes are larger than the object or the image",
    "slice-gap": "slices seem to be missing",
    "slice-order": "the order of the slices is in doubt, or was corrected",
    "slices-left-out": "repeated or differently named images were left out of the stack",
    "slices-realigned": "the slices differ in pixel spacing, and were resampled",
    "slopes-refitted": "the slopes were fitted again, over sizes that all rows share",
    "solid-part": "a solid area raises the dimension of the finer parts",
    "solid-shape": "the object is solid, so its dimension says nothing of its edge",
    "sparse-points": "there are too few points for the smallest boxes, so the result reads low",
    "speckle": "the mask has many lone pixels, and those near the object count with it",
    "spellings-merged": "names that differ only in case or spacing were taken to be the same",
    "table-changed": "the table was changed or locked during the run; no row was lost",
    "table-kind": "a table could be read in more than one way",
    "terraces": "many heights equal their neighbours, so grey-level steps may pass for roughness",
    "threshold-sensitive": "the result changes much with the threshold",
    "ungradable": "the photograph of a retina is too blurred, dark, faint or noisy",
    "unlike-cameras": "the retinas' fields of view differ in size, as from different cameras",
    "unlike-examples": "the image is unlike the model's training examples",
    "unlike-foregrounds": "the object was taken to be dark in some images and light in others",
    "unlike-pixel-sizes": "the images differ in pixel size",
    "unlike-versions": "the rows were made by different versions, whose numbers may differ",
    "unmatched-names": "some file names do not match the sheet or the pattern",
    "unused-columns": "some columns of a list of vertices were not used",
}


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
    unlisted = dict(sorted(warnings().items()))
    for stage, packages in _STAGES.items():
        own = {
            code: unlisted.pop(code)
            for code, messages in [*unlisted.items()]
            if any(source.startswith(packages) for source in messages.values())
        }
        yield markdown_table(
            {stage: f"`{code}`", "cause": CAUSES.get(code) or _cause(max(messages, key=len))}
            for code, messages in own.items()
        )


def _cause(message: str) -> str:
    """Return a message without its remedy, which follows a semicolon, or its bracketed details."""
    return message.partition(";")[0].replace(" (…)", "")


def warnings() -> dict[str, dict[str, str]]:
    """Return each code's messages, each with the file that gives it."""
    modules = {
        path.relative_to(_PACKAGE).as_posix(): ast.parse(path.read_text("utf-8"))
        for path in sorted(_PACKAGE.rglob("*.py"))
    }
    # A code may be a constant that is imported from another module.
    constants = {
        each.targets[0].id: each.value
        for module in modules.values()
        for each in module.body
        if isinstance(each, ast.Assign) and isinstance(each.targets[0], ast.Name)
    }
    found: dict[str, dict[str, str]] = {}
    for source, module in modules.items():
        functions = [node for node in ast.walk(module) if isinstance(node, ast.FunctionDef)]
        for call in ast.walk(module):
            if not (isinstance(call, ast.Call) and _called(call) in _WARNERS and call.args[1:]):
                continue
            scopes = [
                each for each in functions if each.lineno <= call.lineno <= (each.end_lineno or 0)
            ]
            first = constants.get(getattr(call.args[0], "id", ""), call.args[0])
            code, text = (
                _wording(each, [*scopes, module], module) for each in (first, call.args[1])
            )
            if re.fullmatch(r"[a-z]+(-[a-z0-9]+)*", code):
                found.setdefault(code, {})[re.sub(r"…(\W*…)+", "…", text)] = source
    return found


def _called(node: ast.AST) -> str:
    function = node.func if isinstance(node, ast.Call) else None
    return getattr(function, "id", None) or getattr(function, "attr", "")


def _wording(node: ast.AST, scopes: list[ast.AST], module: ast.Module) -> str:
    """Return an expression's text, with dots for what only a run can know."""

    def of(part: ast.AST) -> str:
        return _wording(part, scopes, module)

    match node:
        case ast.Constant(value=str(text)):
            return text
        case ast.JoinedStr(values=parts):
            return "".join(map(of, parts))
        case (
            ast.FormattedValue(value=part)
            | ast.IfExp(body=part)
            | ast.BinOp(left=part, op=ast.Mult())
        ):
            return of(part)
        case ast.BinOp(left=left, op=ast.Add(), right=right):
            return of(left) + of(right)
        case ast.Call(func=ast.Name(id="spell"), args=[ast.Constant(value=str(name)), *value]):
            given = [
                getattr(each, "value", None) if isinstance(each, ast.Constant) else "…"
                for each in value
            ]
            return f"`{as_flag(name, *given)}`"
        case ast.Call(func=ast.Name(id=name), args=[]):
            bodies = (each.body for each in module.body if getattr(each, "name", "") == name)  # type: ignore[attr-defined]
            return next(
                (
                    of(body[-1].value)
                    for body in bodies
                    if isinstance(body[-1], ast.Return) and body[-1].value
                ),
                "…",
            )
        case ast.Name(id=name):
            earlier = [
                each
                for scope in scopes
                for each in (scope.body if scope is module else ast.walk(scope))
                if isinstance(each, ast.Assign)
                and (each.end_lineno or 0) < node.lineno
                and getattr(each.targets[0], "id", "") == name
            ]
            return of(max(earlier, key=lambda each: each.lineno).value) if earlier else "…"
    return "…"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
