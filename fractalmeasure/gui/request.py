"""What the panel asks of the library about one image. Knows no Qt."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

import fractalmeasure as fm
from fractalmeasure.analyses.dimension_map import options as map_options
from fractalmeasure.analyses.lacunarity import options as lacunarity_options
from fractalmeasure.analyses.objects import options as objects_options
from fractalmeasure.analyses.spectrum import options as spectrum_options
from fractalmeasure.core.aliases import Mask, Progress
from fractalmeasure.core.options.definition import Options
from fractalmeasure.estimators.methods import METHODS
from fractalmeasure.pipeline.driver import read_specimens
from fractalmeasure.pipeline.options import FINDING, MEASURE
from fractalmeasure.pipeline.settings import Settings
from fractalmeasure.pipeline.specimen import Specimen

Keywords: TypeAlias = dict[str, Any]
Row: TypeAlias = dict[str, Any]

_ADDED, _ERASED = 1, -1
_BY_HAND = "pixels of the edited mask"


class Analysis(NamedTuple):
    """A public function with its command, its options and the column of its main result."""

    command: str
    function: Callable[..., Any]
    options: Options
    main: str
    # Options that it has, but whose values for `measure` would not suit it.
    unshared: tuple[str, ...] = ()

    @property
    def own_options(self) -> Options:
        """Those that `measure` lacks, or for which it has other words."""
        return {
            name: option
            for name, option in self.options.items()
            if name not in MEASURE
            or name in self.unshared
            or option.choices != MEASURE[name].choices
        }

    def keywords(self, of_measure: Keywords, own: Keywords) -> Keywords:
        """Join the values for its own options to those for `measure` that it shares."""
        shared = self.options.keys() - self.own_options.keys() | FINDING.keys()
        return {name: value for name, value in of_measure.items() if name in shared} | own


DIMENSION = Analysis("measure", fm.measure, MEASURE, "slope")
ANALYSES = {
    "Dimension": DIMENSION,
    "Each object": Analysis(
        "objects", fm.measure_objects, objects_options.OPTIONS, "slope", ("preset",)
    ),
    "Lacunarity": Analysis(
        "lacunarity", fm.lacunarity, lacunarity_options.OPTIONS, "mean_lacunarity"
    ),
    "Multifractal spectrum": Analysis(
        "spectrum", fm.spectrum, spectrum_options.OPTIONS, "slope_width"
    ),
    "Map of the local dimension": Analysis(
        "map", fm.dimension_map, map_options.OPTIONS, "mean", ("min_size", "max_size")
    ),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Marks:
    """What the user drew on one picture."""

    # Kept apart from the mask, so that they outlast a change of threshold.
    strokes: NDArray[np.int8] | None = None
    # Each region's corners and kind of shape, and its mask by name.
    shapes: tuple[tuple[NDArray[Any], str], ...] = ()
    regions: Mapping[str, Mask] = field(default_factory=dict)

    def applied_to(self, mask: Mask) -> Mask:
        if self.strokes is None or self.strokes.shape != mask.shape:
            return mask
        return np.asarray((mask | (self.strokes == _ADDED)) & (self.strokes != _ERASED))

    def painted(self, found: Mask, now: Mask) -> "Marks":
        """Return the marks with which the mask that was `found` becomes the one shown `now`."""
        fits = self.strokes is not None and self.strokes.shape == now.shape
        changes = np.where(now == found, 0, np.where(now, _ADDED, _ERASED))
        kept = self.strokes if self.strokes is not None and fits else 0
        strokes = np.where(now == self.applied_to(found), kept, changes).astype(np.int8)
        return replace(self, strokes=strokes if strokes.any() else None)


@dataclass(frozen=True, kw_only=True, eq=False)
class Find:
    """The object in one region, before any stroke. It is empty where none was found."""

    region: str | None
    mask: Mask
    inside: Mask | None
    segmentation: fm.Segmentation | None = None
    warnings: tuple[fm.Notice, ...] = ()


@dataclass(frozen=True, eq=False)
class Look:
    """A picture as it is read, and its object in each region. A surface has no `finds`."""

    picture: fm.Picture
    finds: tuple[Find, ...]

    @property
    def levels(self) -> tuple[float, float]:
        """The lowest and the highest value, as integers if the pixels are."""
        pixels = self.picture.pixels
        if pixels.dtype.kind != "f":
            return int(pixels.min()), int(pixels.max())
        finite = pixels[np.isfinite(pixels)]
        return (float(finite.min()), float(finite.max())) if finite.size else (0, 0)

    @property
    def mask(self) -> Mask | None:
        return np.logical_or.reduce([each.mask for each in self.finds]) if self.finds else None


@dataclass(frozen=True, kw_only=True, eq=False)
class Call:
    """One call of a public function. With `edited`, the source is the mask that was painted on."""

    analysis: Analysis
    source: Any
    options: Keywords
    region: str | None = None
    edited: Find | None = None
    picture: fm.Picture | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """One result of a call, as the rows of a table. What failed has an `error` and no result."""

    call: Call
    rows: list[Row]
    result: Any = None

    @property
    def error(self) -> str:
        return str(self.rows[0]["error"])


@dataclass(frozen=True, kw_only=True, eq=False)
class Request:
    """A file or an array, with the keywords of an analysis and what was drawn on it.

    A file is always given to the library by its path, so that its row is the command line's.
    """

    name: str
    source: Any
    options: Keywords
    marks: Marks = field(default_factory=Marks)

    def look(self) -> Look:
        """Read the picture and find its object."""
        specimens = list(read_specimens(self.source, settings_for(self.options)))
        picture = specimens[0].picture
        if all(METHODS[name].measures == "surface" for name in specimens[0].methods()):
            return Look(picture, ())
        if not self.marks.regions:
            return Look(picture, tuple(_find(each.region, each) for each in specimens))
        finds = (
            _find(name, *read_specimens(picture, settings_for(options)))
            for name, options in self._in_regions(picture)
        )
        return Look(picture, tuple(finds))

    def run(
        self,
        analysis: Analysis = DIMENSION,
        look: Look | None = None,
        progress: Progress | None = None,
    ) -> list[Outcome]:
        """Return an outcome for each region and method. `look` spares reading the file again."""
        extra = {"progress": progress} if analysis is DIMENSION else {}
        outcomes = []
        for call in self._calls(analysis, look):
            try:
                found = analysis.function(call.source, **call.options, **extra)
            except fm.ImageError as error:
                outcomes.append(self._failure(call, str(error)))
                continue
            for result in found if isinstance(found, list) else [found]:
                outcomes.append(self._outcome(call, result))
        return outcomes

    def _calls(self, analysis: Analysis, look: Look | None) -> list[Call]:
        plain = Call(analysis=analysis, source=self.source, options=self.options)
        if self.marks.strokes is None and not self.marks.regions:
            return [plain]
        try:
            look = look or self.look()
        except fm.ImageError:  # the plain call gives it a row
            return [plain]
        found = look.mask
        if found is not None and not np.array_equal(self.marks.applied_to(found), found):
            return [self._edited(plain, look.picture, each) for each in look.finds]
        return [
            replace(plain, options=options, region=name)
            for name, options in self._in_regions(look.picture)
        ] or [plain]

    def _in_regions(self, picture: fm.Picture) -> Iterator[tuple[str, Keywords]]:
        """Yield each drawn region's keywords. Drawing one must not swap object and background."""
        whole = self.options | {"roi": None}
        side = _side(picture, whole) if self.marks.regions else None
        for name, region in self.marks.regions.items():
            options = whole | {"roi": region}
            is_swapped = side is not None and _side(picture, options) != side
            yield name, options | ({"foreground": side} if is_swapped else {})

    def _edited(self, plain: Call, picture: fm.Picture, find: Find) -> Call:
        mask = self.marks.applied_to(find.mask)
        options = {name: value for name, value in plain.options.items() if name not in FINDING}
        if mask.ndim == 3:
            options["volume"] = True
        if picture.spacing:
            options["pixel_size"] = as_pixel_size(picture.spacing, picture.unit)
        if find.inside is not None:
            mask, options["roi"] = mask & find.inside, find.inside
        return replace(
            plain, source=mask, options=options, region=find.region, edited=find, picture=picture
        )

    def _outcome(self, call: Call, result: Any) -> Outcome:
        if result.error:
            return self._failure(replace(call, region=call.region or result.region), result.error)
        result = replace(result, file=self.name, region=call.region or result.region)
        if call.edited is not None:
            result = replace(result, **self._history(call, result))
        rows = [result.row()] if isinstance(result, fm.Estimate) else result.rows()
        # A study keeps its outcomes, and must not keep every picture.
        return Outcome(call=replace(call, picture=None), rows=rows, result=result)

    def _history(self, call: Call, result: Any) -> Keywords:
        """Return what the result of an edited mask must still say of how that mask was found."""
        assert call.edited is not None and call.picture is not None
        before, now, found = call.edited.mask, call.source, call.edited.segmentation
        added, erased = np.count_nonzero(now & ~before), np.count_nonzero(before & ~now)
        text = f"the mask was edited by hand: {added:,} pixels were added and {erased:,} erased"
        edit = [fm.Notice("edited-mask", text)] * bool(added or erased)
        known = {each.code for each in call.edited.warnings}
        settings = Settings.from_keywords(**{name: self.options.get(name) for name in FINDING})
        counting = {name: value for name, value in result.options.items() if name not in FINDING}
        history = {
            "page": call.picture.page,
            "evidence": result.evidence
            and replace(result.evidence, picture=call.picture, description=_BY_HAND),
            "time": call.picture.time,
            "foreground": found.foreground if found else None,
            "threshold": found.threshold if found else None,
            "options": settings.describe() | counting,
            "model_fingerprint": settings.model_fingerprint,
            "warnings": (
                *edit,
                *call.edited.warnings,
                *(each for each in result.warnings if each.code not in known),
            ),
        }
        return {name: value for name, value in history.items() if hasattr(result, name)}

    def _failure(self, call: Call, error: str) -> Outcome:
        where = {"file": self.name, "page": self.options.get("page"), "region": call.region}
        return Outcome(call=replace(call, picture=None), rows=[where | {"error": error}])


def settings_for(options: Keywords) -> Settings:
    """Return how the keywords of any analysis read a picture and find its object."""
    return Settings.from_keywords(
        **{name: options.get(name) for name in MEASURE if name != "preset"}
    )


def as_pixel_size(spacing: Any, unit: str | None) -> str:
    """Write the lengths along an array's axes as the option takes them, with x first."""
    return ",".join(repr(abs(float(length))) for length in spacing[::-1]) + (unit or "")


def _find(region: str | None, specimen: Specimen) -> Find:
    try:
        found = specimen.segmentation
    except fm.ImageError:  # measuring will say why, and the brush can still draw an object
        roi = specimen.settings.masking.roi
        inside = roi if isinstance(roi, np.ndarray) else specimen.picture.valid
        empty = np.zeros(specimen.picture.shape, bool)
        is_known = roi is None or inside is roi  # or strokes would count in a region unseen
        return Find(region=region, mask=empty, inside=inside if is_known else empty)
    return Find(
        region=region,
        mask=found.mask,
        inside=found.region,
        segmentation=replace(found, picture=None, cut_levels=None),
        warnings=specimen.warnings(*found.warnings),
    )


def _side(picture: fm.Picture, options: Keywords) -> str | None:
    """Return whether a threshold takes the object to be dark or light, if it is left to choose."""
    masking = settings_for(options).masking
    if masking.foreground == "auto" and not masking.is_scored:
        with suppress(fm.ImageError):
            side = fm.binarise(picture, masking).foreground
            return side if side in ("dark", "light") else None
    return None
