"""The separate objects of a picture, each measured alone and all as an ensemble."""

from collections import defaultdict
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from fractalmeasure.analyses.analyser import Analyser, require_one_mask_method
from fractalmeasure.analyses.objects.describing import Cells, Describer
from fractalmeasure.analyses.objects.laws import ObjectSizes
from fractalmeasure.analyses.objects.options import OPTIONS, ObjectsOptions, PresetOption
from fractalmeasure.analyses.objects.particles import (
    find_particles,
    label_components,
    number_labels,
)
from fractalmeasure.analyses.objects.patches import Patches, PatchesAnalyser
from fractalmeasure.analyses.objects.result import Objects
from fractalmeasure.analyses.objects.splitting import makes_a_mask, region_names, split_objects
from fractalmeasure.core.errors import ImageError, OptionError
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.definition import changed_options
from fractalmeasure.core.options.signatures import takes
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.options.types import ImageLike
from fractalmeasure.estimators.methods import METHODS
from fractalmeasure.pipeline.specimen import Specimen
from fractalmeasure.reporting.text.phrases import counted
from fractalmeasure.segmentation.result import Segmentation

_MOST_REMARKS = 3
# What stands in the columns that hold no number, for an object that has nothing there.
_BLANKS = {"name": None, "verdict": None, "explanation": "", "sizes": (), "values": ()}


@takes(OPTIONS)
def measure_objects(image: ImageLike, **options: Any) -> Objects | Patches | Any:
    """Measure each connected piece, each label of a label image, or each feature of a map.

    An object gets its size, the hull, circle and lacunarity measures of FracLac, its
    skeleton's length, forks and tips, a dimension, and a slope over sizes common to all.

    The ensemble's perimeter-area dimension D is that of perimeter ∝ area^(D/2). It describes the
    shores only if large and small objects are alike in shape.

    Parameters
    ----------
    image
        A path or an array, with two or three axes.
    **options

    Returns
    -------
    Objects
        `Patches` with ``preset="fragstats"``. A list of them with ``page="all"``, or a `roi` of
        several ImageJ regions.

    References
    ----------
    - Karperien, FracLac for ImageJ.
      https://imagej.nih.gov/ij/plugins/fraclac/FLHelp/hc.htm

    Examples
    --------
    >>> image = np.zeros((40, 60), bool)
    >>> image[:5, :5] = image[10:30, 20:40] = True
    >>> found = measure_objects(image)
    >>> found.pixels.tolist(), found.touches_frame.tolist()
    ([25, 400], [True, False])
    """
    return ObjectsAnalyser.from_keywords(**options).run(image)


@dataclass(frozen=True, kw_only=True)
class ObjectsAnalyser(Analyser, ObjectsOptions):
    RESULT = Objects
    MEMORY_FACTOR = 48
    NEEDS_SQUARE_PIXELS = False
    SIZES_ONLY: ClassVar[bool] = False

    @classmethod
    def from_keywords(cls, **keywords: Any) -> Any:
        """FRAGSTATS's patches have columns of their own, and so an analyser of their own."""
        if PresetOption(preset=keywords.get("preset")).preset == "fragstats":
            return PatchesAnalyser.from_keywords(**keywords | {"preset": None})
        return super().from_keywords(**keywords)

    def _check(self) -> None:
        require_one_mask_method(self.settings)
        if not isinstance(self.min_pixels, Integral) or self.min_pixels < 1:
            raise OptionError(
                f"{spell('min_pixels')} must be a whole number from 1; got {self.min_pixels!r}"
            )
        object.__setattr__(self, "min_pixels", int(self.min_pixels))
        if self.split == "labels" and makes_a_mask(self.settings.masking):
            raise OptionError(
                f"{spell('split', 'labels')} takes the stored values; leave out the options that "
                "make a mask"
            )

    def analyse(self, specimen: Specimen) -> Objects:
        picture = specimen.picture
        axes, method = len(picture.shape), self.settings.methods[0]
        if axes == 1:
            raise ImageError("objects are measured in 2D or 3D, and this is 1D")
        if axes not in METHODS[method].axes:
            raise ImageError(
                f"{spell('method', method)} cannot measure 3D data; use {spell('method', 'box')}"
            )
        # calcFD measures a region however small it is.
        is_limited = self.settings.preset != "calcfd" or "min_pixels" in changed_options(self)
        describer = Describer(
            picture=picture,
            settings=self.settings,
            min_pixels=self.min_pixels if is_limited else 1,
            sizes_only=self.SIZES_ONLY,
        )
        is_drawn = picture.geometry is not None and not changed_options(self.settings.masking)
        has_features = is_drawn and self.split == "auto"
        found, numbered, rows = (self._features if has_features else self._pieces)(describer)

        table = {name: _column(rows, name) for name in Objects.SERIES}
        pixel_size = describer.pixel_size if picture.spacing else None
        unit = picture.unit or ("units" if pixel_size else "px")
        scaled = table | {"pixel_size": describer.pixel_size}
        sizes = ObjectSizes.of(scaled, axes, describer.pixel_size, unit)
        shore, mass = sizes.laws(~(table["too_small"] | table["touches_frame"]))
        low, high = describer.window.sizes[[0, -1]].tolist()
        split = "components" if found.labels is None else "labels"
        evidence = specimen.evidence(found.mask, found.region, found.description)
        return Objects(
            **table,
            **shore.cells("perimeter_area"),
            **mass.cells("mass_radius"),
            laws=(shore, mass),
            labels=numbered,
            split="features" if has_features else split,
            method=method,
            part=self.settings.counting.part,
            slope_min_size=low,
            slope_max_size=high,
            pixel_size=pixel_size,
            unit=picture.unit,
            foreground=found.foreground,
            threshold=found.threshold,
            evidence=replace(evidence, left_out=found.left_out),
            warnings=(*found.warnings, *_remarks(rows)),
        )

    def _pieces(self, describer: Describer) -> tuple[Segmentation, NDArray[np.int32], list[Cells]]:
        picture, masking, split = describer.picture, self.settings.masking, self.split
        names = region_names(picture)
        # In a plane, several values are more often classes of one kind, such as forest.
        are_structures = isinstance(masking.label, tuple) or bool(names)
        are_structures |= self.settings.preset == "calcfd" and masking.foreground == "auto"
        if (
            split == "auto"
            and len(picture.shape) == 3
            and are_structures
            and not makes_a_mask(masking)
        ):
            split = "labels"
        found = split_objects(picture, masking, split)
        if found.labels is None:
            numbered = label_components(found.mask)
            labels, names = list(range(1, numbered.max() + 1)), {}
        else:
            numbered, labels = number_labels(found.labels, found.mask)
        particles = find_particles(numbered, found.region, describer.margin)
        rows = [
            describer.particle(particle, found.region) | {"label": label, "name": names.get(label)}
            for label, particle in zip(labels, particles, strict=True)
        ]
        return found, numbered, rows

    def _features(
        self, describer: Describer
    ) -> tuple[Segmentation, NDArray[np.int32], list[Cells]]:
        from fractalmeasure.io.geometry.features import each_feature

        numbered, rows = np.zeros(describer.picture.shape, np.int32), []
        for label, feature in enumerate(each_feature(describer.picture), start=1):
            numbered[feature.box][feature.mask] = label
            rows.append(describer.feature(feature) | {"label": label})
        description = "the file's own shapes, one object for each feature"
        idle = Notice(
            "idle-option",
            f"features are measured from their vertices, so {spell('min_pixels')} was not used",
        )
        found = Segmentation(
            mask=numbered > 0,
            foreground="drawn",
            description=description,
            warnings=(idle,) * ("min_pixels" in changed_options(self)),
        )
        return found, numbered, rows


def _column(rows: list[Cells], name: str) -> Any:
    if name in _BLANKS:
        return tuple(row.get(name, _BLANKS[name]) for row in rows)
    return np.array([row.get(name, np.nan) for row in rows])


def _remarks(rows: list[Cells]) -> list[Notice]:
    """Return one warning of each kind that the objects' fits gave."""
    warned: dict[str, dict[Any, Notice]] = defaultdict(dict)
    for row in rows:
        for warning in row.get("warnings", ()):
            warned[warning.code][row.get("name") or row["label"]] = warning
    remarks = []
    for code, own in sorted(warned.items())[:_MOST_REMARKS]:
        (label, first), others = next(iter(own.items())), len(own) - 1
        alike = f" and {counted(others, 'other')}" * bool(others)
        remarks.append(Notice(code, f"object {label}{alike}: {first}"))
    described = [row for row in rows if "lacunarity" in row]
    lacking = [row for row in described if np.isnan(row.get("slope", np.nan))]
    # Specks too small for any fit are no surprise.
    if any(row.get("verdict") for row in lacking):
        text = (
            f"{len(lacking):,} of {counted(len(described), 'object')} have no slope, since they "
            f"do not span its size range; {spell('min_size')} and {spell('max_size')} set another"
        )
        remarks.append(Notice("objects-without-slope", text))
    return remarks
