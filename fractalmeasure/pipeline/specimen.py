"""One page or region that has been read, and the stages that segment and count it."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from fractalmeasure.core.aliases import Floats, Mask, Window
from fractalmeasure.core.curve import ScalingCurve
from fractalmeasure.core.errors import FractalMeasureError, ImageError
from fractalmeasure.core.notice import Notice, codes_of, without
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture, Pixels
from fractalmeasure.estimators.blocks import Blocks, count_blocks
from fractalmeasure.estimators.box import calcfd
from fractalmeasure.estimators.box.counting import block_curve
from fractalmeasure.estimators.box.minus_sampling import tally_inside
from fractalmeasure.estimators.framing import Framing
from fractalmeasure.estimators.geometry import pixel_sides
from fractalmeasure.estimators.methods import METHODS, Method
from fractalmeasure.estimators.sample import Sample, sample_of
from fractalmeasure.estimators.surface.levelling import Surface
from fractalmeasure.fitting.options import FitOptions
from fractalmeasure.pipeline.geometry import MEASURED_ON_THE_GROUND, count_picture, walks_vertices
from fractalmeasure.pipeline.points import point_counter, point_curve
from fractalmeasure.pipeline.sensitivity import PlausibleMasks
from fractalmeasure.pipeline.settings import Settings
from fractalmeasure.pipeline.surfaces import is_verbatim, levelled, with_heights
from fractalmeasure.segmentation.binarising import binarise, heights_of
from fractalmeasure.segmentation.checks import most_telling
from fractalmeasure.segmentation.morphology.bounds import bounding_box
from fractalmeasure.segmentation.overlay import Evidence
from fractalmeasure.segmentation.result import Segmentation


@dataclass(frozen=True, kw_only=True, eq=False)
class Finding:
    """What is to be counted, which is a mask or grey levels, and how it was found."""

    pixels: Pixels
    # None where the whole frame was observed.
    region: Mask | None
    framing: Framing
    part: str
    evidence: Evidence
    specks_ignored: int = 0
    foreground: str | None = None
    threshold: float | None = None
    field_diameter: float | None = None
    warnings: tuple[Notice, ...] = ()
    # The heights as they were levelled for a method.
    surface: Surface | None = None

    @property
    def is_surface(self) -> bool:
        return self.part == "surface"

    @property
    def is_guess(self) -> bool:
        """No object stands out, so the mask shows only where the threshold happened to cut."""
        return "no-two-tones" in codes_of(self.warnings)


@dataclass(frozen=True, kw_only=True, eq=False)
class Specimen:
    """A picture with its settings. It is segmented once, however many methods measure it.

    Attributes
    ----------
    region
        The name of an ImageJ region, to which the settings keep.
    shape, corner
        Where `picture` stands for a large page or a crop of it: the page's shape, and the x and y
        at which the picture starts.
    """

    picture: Picture
    settings: Settings
    region: str | None = None
    shape: tuple[int, ...] | None = None
    corner: tuple[int, int] = (0, 0)

    @property
    def page_shape(self) -> tuple[int, ...]:
        return self.shape or self.picture.shape

    @cached_property
    def in_pixels(self) -> Settings:
        return self.settings.in_pixels(self.picture.spacing, self.picture.unit)

    @property
    def fitting(self) -> FitOptions:
        return self.in_pixels.fit_options()

    def methods(self) -> tuple[str, ...]:
        """Under "all", a picture with no two clear tones is measured as a surface too."""
        if self.picture.is_heights:
            return self.settings.methods_for_heights(len(self.picture.shape))
        is_texture = False
        if "all" in self.settings.methods:
            with suppress(FractalMeasureError):  # each method's row will report it
                is_texture = "no-two-tones" in self.segmentation.warning_codes
        return self.settings.methods_for(len(self.picture.shape), is_texture=is_texture)

    def require_suited(self, name: str) -> None:
        method, axes = METHODS[name], len(self.picture.shape)
        if axes not in method.axes and not walks_vertices(
            self.picture.geometry, self.settings, method
        ):
            raise ImageError(
                f"{spell('method', name)} cannot measure {axes}D data; use {spell('method', 'box')}"
            )

    def warnings(self, *others: Notice) -> tuple[Notice, ...]:
        """Return the file's warnings and these, without those that are answered or needless."""
        return most_telling((*without(self.picture.warnings, *MEASURED_ON_THE_GROUND), *others))

    # Segmenting.

    @cached_property
    def segmentation(self) -> Segmentation:
        return binarise(self.picture, self.settings.masking)

    @cached_property
    def sample(self) -> Sample:
        return self._sample_of(self.segmentation.mask)

    @cached_property
    def plausible(self) -> PlausibleMasks:
        return PlausibleMasks(self.segmentation, self.settings.masking)

    def find(self, method: Method, mask: Mask | None = None) -> Finding:
        """Return what a method counts. `mask` is that of another threshold of the same scene."""
        if method.measures == "surface":
            return self._levelled(method)
        sample, part = self.sample, self.settings.counting.part
        if mask is not None:
            mask = self._sample_of(mask).mask
            sample = replace(sample, mask=mask if sample.region is None else mask & sample.region)
        if self.settings.preset == "calcfd" and method is METHODS["box"]:
            sample, part = replace(sample, mask=calcfd.part_of(sample.mask, part)), "set"
        # A coast method follows the outline by itself.
        found = self.finding(
            sample if (method.measures, part) == ("coast", "outline") else sample.part(part)
        )
        if not found.pixels.any():
            raise ImageError(
                f"the object fills the image, so it has no outline; check {spell('foreground')}"
            )
        return found

    def part(self) -> Finding:
        """Return the part of the object that the options ask for."""
        return self.finding(self.sample.part(self.settings.counting.part))

    def finding(self, sample: Sample) -> Finding:
        found = self.segmentation
        evidence = self.evidence(sample.mask, sample.region, found.description)
        return Finding(
            pixels=sample.mask,
            region=sample.region,
            framing=sample.framing,
            part=self.settings.counting.part,
            evidence=replace(evidence, left_out=found.left_out, specks=sample.specks),
            specks_ignored=sample.specks_ignored,
            foreground=found.foreground,
            threshold=found.threshold,
            field_diameter=found.field_diameter,
            warnings=found.warnings,
        )

    def heights(self) -> Finding:
        heights = heights_of(self.picture, self.settings.masking)
        levels, region = heights.levels, heights.region
        return Finding(
            pixels=levels,
            region=region,
            framing=Framing.of_field(levels.shape)
            if region is None
            else Framing(bounding_box(region), 1),
            part="surface",
            evidence=self.evidence(None, region, heights.description),
            warnings=heights.warnings,
        )

    def _levelled(self, method: Method) -> Finding:
        found = self.heights()
        surface = levelled(found.pixels, found.region, self.picture, method, self.settings)
        evidence = with_heights(found.evidence, surface)
        return replace(
            found,
            pixels=surface.levels,
            region=surface.region,
            surface=surface,
            evidence=evidence,
            warnings=found.warnings + surface.warnings,
        )

    def evidence(self, mask: Mask | None, region: Mask | None, description: str) -> Evidence:
        return Evidence(
            picture=self.picture,
            crop=self.settings.masking.crop,
            mask=mask,
            region=region,
            description=description,
            corner=self.corner,
        )

    def _sample_of(self, mask: Mask) -> Sample:
        """Coordinates hold no dirt, and one grid repeats other programs, which correct nothing."""
        counting, region = self.settings.counting, self.segmentation.region
        if counting.grid != "all":
            sample = sample_of(mask, region, extent="object", keep_specks=True)
            return replace(sample, is_verbatim=True)
        is_drawn = self.picture.points is not None or self.picture.geometry is not None
        # A retina goes on beyond the camera's field, however few vessels reach the rim.
        is_retina = counting.extent == "auto" and self.segmentation.field_diameter
        extent = "field" if is_retina else counting.extent
        return sample_of(mask, region, extent=extent, keep_specks=counting.keep_specks or is_drawn)

    # Counting.

    def count(self, method: Method, found: Finding) -> ScalingCurve:
        picture, settings, pixels = self.picture, self.in_pixels, found.pixels
        if settings.preset == "calcfd" and method is METHODS["box"]:
            return calcfd.count_by_dilation(pixels, settings.counting.sizes, picture.spacing)
        centre = settings.cropped().counting.centre
        if curve := point_curve(
            picture, pixels, found.region, found.framing, method, centre, settings
        ):
            return curve
        offered = {
            "grid": settings.counting.grid,
            "centre": centre,
            "spacing": picture.spacing if pixels.ndim == 3 else None,
            "region": found.region,
            "extent": found.framing,
            "covariates": True,
            "along": found.surface and found.surface.along,
            "verbatim": is_verbatim(method, settings),
        }
        return count_picture(
            picture, settings, method, pixels, settings.sizes(pixels.shape), offered
        )

    def count_blocks(self, method: Method, found: Finding, sizes: tuple[float, float]) -> Blocks:
        """Count separate blocks, whose scatter gives the slope's error."""
        box = found.framing.window if found.is_surface else bounding_box(found.pixels)
        counter = point_counter(self.picture, found.pixels, method, self.in_pixels)
        sides = pixel_sides(self.picture.spacing, len(box))
        return count_blocks(
            found.framing, box, sides, sizes, counter or partial(self._count_block, method, found)
        )

    def _count_block(
        self, method: Method, found: Finding, block: Window, sizes: Floats
    ) -> tuple[ScalingCurve, float]:
        inside, spacing = found.pixels[block], self.picture.spacing
        known = None if found.region is None else found.region[block]
        if method is METHODS["box"]:  # the commonest, so it is spared what only a fit needs
            sides = pixel_sides(spacing, inside.ndim)
            return block_curve(partial(tally_inside, inside, known), sizes, sides)
        if found.is_surface:
            held = inside.size if known is None else np.count_nonzero(known)
        else:
            held = np.count_nonzero(inside)
        if not held or inside.ndim not in method.axes:
            raise ImageError("the block holds nothing to count")
        offered: dict[str, Any] = {
            "centre": "all" if self.settings.counting.centre == "all" else "centroid",
            "spacing": spacing if inside.ndim == 3 else None,
            "region": known,
            "covariates": False,
            "along": found.surface and found.surface.along,
            "verbatim": False,
            "extent": Framing.of_field(inside.shape),
        }
        drawing, whole_sizes = (
            replace(self.picture, geometry=None),
            np.unique(np.rint(sizes).clip(1)),
        )
        curve = count_picture(drawing, self.in_pixels, method, inside, whole_sizes, offered)
        return curve, float(held if curve.lengths is None else curve.lengths[0])
