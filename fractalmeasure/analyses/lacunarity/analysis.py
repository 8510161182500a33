"""The gliding-box lacunarity of a picture."""

import math
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fractalmeasure.analyses.analyser import Analyser, sizes_to_count
from fractalmeasure.analyses.lacunarity.gliding_box import glide_boxes
from fractalmeasure.analyses.lacunarity.options import (
    OPTIONS,
    LacunarityOptions,
)
from fractalmeasure.analyses.lacunarity.result import Lacunarity
from fractalmeasure.analyses.lacunarity.scaling import gliding_extent, gliding_law
from fractalmeasure.analyses.lacunarity.tiled import glide_in_tiles
from fractalmeasure.analyses.mass import Mass, check_mass, weigh
from fractalmeasure.core.aliases import Floats, Window
from fractalmeasure.core.curve import ScalingCurve
from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.signatures import takes
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.options.types import ImageLike
from fractalmeasure.estimators.framing import Framing
from fractalmeasure.estimators.geometry import sizes_and_limit
from fractalmeasure.estimators.windows import window_ladder
from fractalmeasure.fitting.scaling import fit_scaling
from fractalmeasure.fitting.slope import slope_range
from fractalmeasure.pipeline.driver import read_specimens
from fractalmeasure.pipeline.options import RunOptions
from fractalmeasure.pipeline.specimen import Specimen
from fractalmeasure.pipeline.tiles import grid
from fractalmeasure.pipeline.tiles.counting import TiledSpecimen
from fractalmeasure.segmentation.morphology.bounds import bounding_box


@takes(OPTIONS)
def lacunarity(image: ImageLike, **options: Any) -> Lacunarity | Any:
    """Measure how unevenly the mass is spread, in boxes of growing side.

    Λ is the mean square of a box's mass over its squared mean, taken over every position of the
    box inside a field, or inside a whole object's bounding box. It is 1 for an even fill.

    Parameters
    ----------
    image
        A path or an array.
    **options

    Returns
    -------
    Lacunarity
        A list of them with ``page="all"``.

    References
    ----------
    - Allain and Cloitre, "Characterizing the lacunarity of random and deterministic fractal sets",
      Physical Review A 44, 3552 (1991). :doi:`10.1103/PhysRevA.44.3552`

    Examples
    --------
    >>> chessboard = np.indices((64, 64)).sum(axis=0) % 2 == 0
    >>> lacunarity(chessboard, sizes=[1, 2]).lacunarity.tolist()
    [2.0, 1.0]
    """
    return LacunarityAnalyser.from_keywords(**options).run(image)


class _Area(NamedTuple):
    """What the boxes glide over."""

    shape: tuple[int, ...]
    glide: Callable[[Floats], tuple[Floats, Floats]]
    density: float
    extent: float


@dataclass(frozen=True, kw_only=True)
class LacunarityAnalyser(Analyser, LacunarityOptions):
    RESULT = Lacunarity
    MEMORY_FACTOR = 48

    def _check(self) -> None:
        object.__setattr__(self, "mass", check_mass(self.mass, ("auto", "mask", "grey")))

    def _specimens(self, source: Any) -> Iterator[Specimen]:
        settings = self.settings
        if self.within == "image":  # then no margin is taken for unobserved
            settings = replace(settings, counting=replace(settings.counting, extent="object"))
        run = None if self.mass == "grey" else RunOptions(memory_factor=self.MEMORY_FACTOR)
        return read_specimens(source, settings, run)

    def analyse(self, specimen: Specimen) -> Lacunarity:
        mass = weigh(specimen, "points" if self.mass == "auto" else self.mass)
        area = self._area(mass, specimen)
        wanted, side = sizes_to_count(self.settings, min(area.shape)), min(area.shape)
        wanted = (
            sizes_and_limit(wanted, side / 2, side, window_ladder)[0] if wanted is None else wanted
        )
        sizes, found = area.glide(np.asarray(wanted, float))
        single = area.glide(np.ones(1))[1][0]

        smallest, largest = slope_range(1, self.settings.fit_options())
        kept = (sizes >= smallest) & (sizes <= largest)
        if not kept.any():
            raise ImageError(
                f"no box above {sizes[-1]:g} px was counted; lower {spell('min_size')}"
            )
        warnings: tuple[Notice, ...] = ()
        if missed := sorted({*(self.settings.counting.sizes or ())} - {*sizes}):
            listed = ", ".join(map(str, missed))
            text = f"boxes of side {listed} do not fit in the image, and were left out"
            warnings += (Notice("sizes-beyond-object", text),)
        return Lacunarity(
            **self._fit(sizes, found, area),
            size=sizes,
            lacunarity=found,
            random=1 + (single - 1) / sizes ** len(area.shape),
            mean_lacunarity=float(np.exp(np.log(found[kept]).mean())),
            min_size=float(sizes[kept][0]),
            max_size=float(sizes[kept][-1]),
            mass=mass.kind,
            density=area.density,
            warnings=warnings,
        ).of(mass)

    def _area(self, mass: Mass, specimen: Specimen) -> _Area:
        if isinstance(specimen, TiledSpecimen):
            shape, packed = specimen.tiles.pixels.shape, specimen.packed
            tiles = specimen.tiles.within(window := self._window(mass.framing, packed.box, shape))
            shape = grid.shape_of(window)
            density = packed.area / (tiles.valid.area() if tiles.valid else math.prod(shape))
            extent = min(packed.diameter(np.ones(len(shape))), *shape)
            return _Area(shape, partial(glide_in_tiles, tiles), density, extent)
        window = self._window(mass.framing, bounding_box(mass.pixels > 0), mass.pixels.shape)
        # A line of pixels that was saved as an image has one axis to glide along.
        values = mass.pixels[window].squeeze()
        region = None if mass.region is None else mass.region[window].squeeze()
        density = np.count_nonzero(values) / (
            values.size if region is None else np.count_nonzero(region)
        )
        glide = partial(glide_boxes, values, region=region)
        return _Area(values.shape, glide, float(density), gliding_extent(values > 0))

    def _window(self, framing: Framing, box: Window, shape: tuple[int, ...]) -> Window:
        """An object that just reaches the frame gets a window between its own box and the frame."""
        if self.within == "image":
            return grid.whole(shape)
        weight = framing.weight * (self.within == "auto")
        return tuple(
            slice(
                own.start - round(weight * (own.start - frame.start)),
                own.stop + round(weight * (frame.stop - own.stop)),
            )
            for own, frame in zip(box, framing.window, strict=True)
        )

    def _fit(self, sizes: Floats, found: Floats, area: _Area) -> dict[str, Any]:
        law, extent = gliding_law(len(area.shape)), area.extent
        # Larger boxes miss so much of what lies near the frame that the slope tells of the frame.
        used = sizes <= (self.settings.fitting.max_size or extent / 8)
        if used.sum() < 3:
            return {}
        curve = ScalingCurve(sizes=sizes[used], values=found[used], extent=extent, law=law)
        try:
            fit = fit_scaling(curve, **asdict(self.settings.fitting))
        except ImageError:  # the curve is of use even where it is too short to fit
            return {}
        return {name: getattr(fit, name) for name in ("dimension", "ci_low", "ci_high", "verdict")}
