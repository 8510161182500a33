"""Which of the reading options a file of vertices has used, and which did nothing."""

from dataclasses import replace

from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture
from fractalmeasure.io.options import ReadOptions

_IDLE_BECAUSE = {
    "where": "this has no features to choose among",
    "project": "this is not a tracing, a line or a mesh",
    "solid": "this is not a mesh",
    "overlay": "this is not a TIFF",
}


def with_idle_options(picture: Picture, options: ReadOptions, takes: tuple[str, ...]) -> Picture:
    """Warn of each option for vertices that was given, and that the file's reader never takes."""
    if _is_line_from_table(picture, options):
        takes = (*takes, "project")
    for name, reason in _IDLE_BECAUSE.items():
        if getattr(options, name) and name not in takes:
            picture = picture.with_warning("idle-option", f"{spell(name)} did nothing: {reason}")
    return picture


def left_to_apply(picture: Picture, options: ReadOptions) -> ReadOptions:
    """Return the options without those that were spent on the vertices, before they were drawn."""
    if _is_line_from_table(picture, options):
        options = replace(options, table=None, columns=None, nodata=None)
    if picture.geometry is not None:
        options = replace(options, pixel_size=None, raster_size=None)
    return replace(options, pixel_size=None) if picture.is_on_the_globe else options


def _is_line_from_table(picture: Picture, options: ReadOptions) -> bool:
    return picture.geometry is not None and options.table == "line"
