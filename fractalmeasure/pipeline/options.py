"""What to measure and count. Imports no numpy, for a quick --help."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from fractalmeasure.core.errors import OptionError
from fractalmeasure.core.lengths import frame_seconds
from fractalmeasure.core.options import values
from fractalmeasure.core.options.definition import OptionGroup, Section, option, options_of
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.options.types import PARTS
from fractalmeasure.estimators.methods import EXTENTS, GRIDS, LEVELS, MASK_METHODS, METHODS
from fractalmeasure.fitting.options import FitOptions
from fractalmeasure.io.options import ReadOptions
from fractalmeasure.segmentation.options import MaskOptions

PRESETS: dict[str, dict[str, Any]] = {
    "imagej": {"grid": "object", "sizes": (2, 3, 4, 6, 8, 12, 16, 32, 64), "fit": "plain"},
    "calcfd": {"sizes": (1, 2, 4, 8, 16), "fit": "plain", "extent": "object", "keep_specks": True},
}


@dataclass(frozen=True, kw_only=True)
class MethodOptions(OptionGroup):
    """Which estimators to run. `method` becomes a tuple, and may hold "all"."""

    method: Any = option(
        "auto",
        f"{', '.join(METHODS)}, or all that suit the input. Several may be given. auto is box, or "
        "variogram for a file that is known to hold heights. "
        "The slope of differential-box reads low.",
        Section.EVERYDAY,
        metavar="NAME",
        choices=(*METHODS, "all", "auto"),
        repeatable=True,
    )
    preset: str | None = option(
        None,
        "Give another tool's own number, with no correction: that of ImageJ's Fractal Box Count, "
        "or calcFD's. FRAGSTATS's come from the objects command.",
        Section.FITTING,
        choices=(*PRESETS, "fragstats"),
    )

    def _check(self) -> None:
        given = (self.method,) if isinstance(self.method, str) else self.method or ("auto",)
        names = [values.choice("method", name, (*METHODS, "all", "auto")) for name in given]
        if self.preset == "fragstats":
            raise OptionError(
                f"{spell('preset', 'fragstats')} measures separate patches; give it to objects"
            )
        if self.preset is not None and not {"box", "all", "auto"} & {*names}:
            raise OptionError(f"{spell('preset')} applies only to {spell('method', 'box')}")
        self._store(method=tuple(dict.fromkeys(names)))


@dataclass(frozen=True, kw_only=True)
class OneMethodOptions(OptionGroup):
    """How `method` is offered by the analyses that measure many masks in one way."""

    method: str = option("box", "The estimator.", Section.EVERYDAY, choices=MASK_METHODS)


@dataclass(frozen=True, kw_only=True)
class CountOptions(OptionGroup):
    """What to count. Lists may be given as the command line's comma-separated text."""

    part: str = option(
        "set",
        "Measure the whole object, its edge or its centre lines.",
        Section.EVERYDAY,
        choices=PARTS,
    )
    extent: str = option(
        "auto",
        "A whole object on an empty ground, or a field cut from something that goes on.",
        Section.FITTING,
        choices=EXTENTS,
    )
    keep_specks: bool = option(
        False, "Count stray specks too. By default they are set aside.", Section.CLEANING
    )
    level: str = option(
        "auto",
        "What to take out of heights: auto removes the tilt, the bow and any offsets of scan "
        "lines; plane only the tilt; lines always levels the scan lines too.",
        Section.CLEANING,
        choices=LEVELS,
    )
    sizes: Any = option(
        None,
        "Count and fit exactly these sizes: in pixels, or with a unit, as in 2,4,8um.",
        Section.FITTING,
        metavar="2,4,8",
    )
    grid: str = option(
        "all",
        "Average every position of the grid, or lay one from the image's or the object's corner.",
        Section.FITTING,
        choices=GRIDS,
    )
    centre: Any = option(
        "all",
        "Centres for sandbox and correlation: all object pixels, the centroid, or a point.",
        Section.FITTING,
        metavar="all|centroid|X,Y",
        choices=("all", "centroid"),
        is_open=True,
        aliases=("center",),
    )

    def _check(self) -> None:
        if self.extent == "field" and self.grid != "all":
            raise OptionError(
                "one grid cannot be corrected for the edge of a field; leave out "
                f"{spell('extent', 'field')}, or {spell('grid')} and {spell('preset')}"
            )
        if self.sizes is not None:
            sizes = set(values.numbers(self.sizes))
            if len(sizes) < 2 or not all(size >= 1 and size.is_integer() for size in sizes):
                raise OptionError(
                    f"{spell('sizes')} must be two or more whole numbers of pixels, such as "
                    f"2,4,8; got {self.sizes!r}"
                )
            self._store(sizes=tuple(sorted(map(int, sizes))))
        if not (isinstance(self.centre, str) and self.centre in ("all", "centroid")):
            point = values.numbers(self.centre)
            if not 1 <= len(point) <= 3:
                raise OptionError(
                    f"{spell('centre')} must be all, centroid or a point X,Y; got {self.centre!r}"
                )
            self._store(centre=point)


@dataclass(frozen=True, kw_only=True)
class RunOptions(OptionGroup):
    """Where the work is done, and what happens to outputs that exist. It changes no number."""

    jobs: int | None = option(
        None,
        "Number of workers. Default: one for each core.",
        Section.FOLDERS,
        metavar="N",
        parse=int,
        short_flag="-j",
    )
    scheduler: str | None = option(
        None,
        "Run on the dask.distributed cluster at this address, such as tcp://HOST:8786.",
        Section.FOLDERS,
        metavar="ADDRESS",
    )
    resume: bool = option(False, "Finish an interrupted table, retrying failures.", Section.FOLDERS)
    overwrite: bool = option(False, "Replace outputs that already exist.", Section.OUTPUT)
    progress: Callable[[int, int], None] | None = None
    needs_mask: bool = False  # the caller wants the whole mask, which tiles cannot give
    # The bytes a pixel that the caller needs, if it would rather have memory than tiles.
    memory_factor: float | None = None

    def _check(self) -> None:
        if self.jobs is not None:
            self._store(jobs=values.whole_number("jobs", self.jobs, least=1))


@dataclass(frozen=True, kw_only=True)
class FolderOptions(OptionGroup):
    """Which files of a folder are taken."""

    recursive: bool = option(False, "Look in subfolders too.", Section.FOLDERS, short_flag="-r")
    glob: Sequence[str] | None = option(
        None,
        "Take the files that match, such as '*.csv'. Several may be given. Default: image files.",
        Section.FOLDERS,
        metavar="PATTERN",
        repeatable=True,
    )


@dataclass(frozen=True, kw_only=True)
class SeriesOptions(OptionGroup):
    """What is made of all the results together."""

    report: str | PathLike[str] | None = option(
        None, "Save a page to share.", Section.EVERYDAY, metavar="FILE.html"
    )
    time_plot: str | PathLike[str] | None = option(
        None,
        "Plot the slope or dimension against time, for pages or for files in order.",
        Section.OUTPUT,
        metavar="FILE",
    )
    frame_interval: str | float | None = option(
        None,
        "The time between frames in --time-plot, such as 5min. Default: from the file.",
        Section.OUTPUT,
        metavar="TIME",
    )

    def _check(self) -> None:
        if self.frame_interval is not None:
            if self.time_plot is None:
                raise OptionError(
                    f"{spell('frame_interval')} applies only with {spell('time_plot')}"
                )
            frame_seconds(self.frame_interval)


@dataclass(frozen=True, kw_only=True)
class BatchOptions(FolderOptions, SeriesOptions):
    """Which files a batch takes, and what it writes beside its table."""

    common_window: bool = option(
        False, "Find one range of sizes and one kind of fit for all the files.", Section.FITTING
    )
    save_plots: str | PathLike[str] | None = option(
        None, "Save each file's plot there.", Section.OUTPUT, metavar="FOLDER"
    )
    save_masks: str | PathLike[str] | None = option(
        None, "Save each file's mask there.", Section.OUTPUT, metavar="FOLDER"
    )


MEASURE_GROUPS = (MethodOptions, CountOptions, MaskOptions, FitOptions, ReadOptions)
# The further analyses take the rest.
OF_MEASURE_ALONE = ("preset", "centre", "level")
WORKERS = options_of(RunOptions, without=("resume", "overwrite"))
MEASURE = options_of(*MEASURE_GROUPS)
BATCH = MEASURE | options_of(BatchOptions, RunOptions)
# For the commands that only find the object, and for those that are given a finished mask.
FINDING = options_of(MaskOptions, ReadOptions)
MEASURING = options_of(*MEASURE_GROUPS, without=("method", "part", *FINDING))
