"""The patches of a class map, with the fractal indices of FRAGSTATS.

McGarigal, Cushman and Ene, FRAGSTATS v4: Spatial Pattern Analysis Program for Categorical Maps.
"""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fractalmeasure.analyses import panels
from fractalmeasure.analyses.analyser import Analyser
from fractalmeasure.analyses.objects.options import ObjectsOptions
from fractalmeasure.analyses.objects.particles import number_labels
from fractalmeasure.analyses.objects.splitting import makes_a_mask, stored_values
from fractalmeasure.analyses.result import Result, aligned, labelled
from fractalmeasure.core.aliases import Floats, Integers, Mask
from fractalmeasure.core.errors import ImageError, OptionError
from fractalmeasure.core.lengths import convert
from fractalmeasure.core.notice import Notice, codes_of
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture, Pixels
from fractalmeasure.pipeline.options import FINDING
from fractalmeasure.pipeline.specimen import Specimen
from fractalmeasure.segmentation.binarising import binarise
from fractalmeasure.segmentation.exact import by_label
from fractalmeasure.segmentation.overlay import block_side
from fractalmeasure.segmentation.result import Segmentation

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# FRAGSTATS fits no line through fewer.
_FEWEST_PATCHES = 10
_MOST_LISTED = 40


class Indices(NamedTuple):
    """What FRAGSTATS calls NP, FRAC_MN and PAFRAC. None is its N/A."""

    patches: int
    frac_mean: float | None
    pafrac: float | None

    @classmethod
    def of(cls, area: Floats, perimeter: Floats, frac: Floats) -> "Indices":
        mean = float(frac.mean()) if np.isfinite(frac).all() else None
        if len(area) < _FEWEST_PATCHES or not (np.ptp(area) and np.ptp(perimeter)):
            return cls(len(area), mean, None)
        return cls(len(area), mean, float(2 / np.polyfit(np.log(perimeter), np.log(area), 1)[0]))


@dataclass(frozen=True, kw_only=True, eq=False)
class Patches(Result):
    """The patches of a class map. Each column of the table is an array.

    Attributes
    ----------
    classes, patch
        Each patch's class, which the table heads `class`, and its number from 1.
    x, y, cells
        Its centroid, in pixels of the whole map, and its number of cells.
    area, perimeter, pixel_size, unit
        Its size in metres. The perimeter counts the edges of cells, also round holes and along the
        frame.
    frac
        2 ln(perimeter / 4) / ln(area).
    patches, frac_mean, pafrac
        A class's number of patches, their mean `frac`, and 2 over the slope of ln(area) against
        ln(perimeter), which needs 10 patches. For several classes, each is a dict by class.
    landscape_frac_mean, landscape_pafrac
        The same for the patches of all the classes together.
    """

    SERIES = ("class", "patch", "x", "y", "cells", "area", "perimeter", "frac")
    FACTS = (*Indices._fields, "landscape_frac_mean", "landscape_pafrac", "pixel_size", "unit")

    classes: Integers
    patch: Integers
    x: Floats
    y: Floats
    cells: Integers
    area: Floats
    perimeter: Floats
    frac: Floats
    pixel_size: float | None
    unit: str | None
    by_class: dict[int, Indices]
    landscape_frac_mean: float | None
    landscape_pafrac: float | None
    # An image in which the cells of the nth patch are n.
    labels: Integers = field(repr=False)

    def __getattr__(self, name: str) -> Any:
        if name == "class":
            return self.classes
        if name not in Indices._fields:
            raise AttributeError(name)
        found = {value: getattr(own, name) for value, own in self.by_class.items()}
        return found if len(found) > 1 else found.popitem()[1]

    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each patch, with the indices of its own class."""
        rows = super().rows()
        for row in rows:
            row |= self.by_class[row["class"]]._asdict()
        return rows

    def _summary(self) -> list[str]:
        listed = {str(value): own for value, own in [*self.by_class.items()][:_MOST_LISTED]}
        if len(listed) > 1:
            whole = Indices(len(self.patch), self.landscape_frac_mean, self.landscape_pafrac)
            listed[f"all {len(self.by_class):,}"] = whole
        cells = (
            (name, f"{patches:,}", *("N/A" if each is None else f"{each:.4f}" for each in indices))
            for name, (patches, *indices) in listed.items()
        )
        return [
            *aligned(("Class", "Patches", "Mean FRAC", "PAFRAC"), cells),
            labelled(
                "Method", "as in FRAGSTATS: every patch, with 8 neighbours, and no correction"
            ),
        ]

    def _draw(self, figure: "Figure") -> None:
        from matplotlib import colormaps

        assert self.evidence is not None
        plan, chart = figure.subplots(1, 2)
        palette = np.array([*colormaps["tab20"].colors])[np.r_[0:20:2, 1:20:2]]  # type: ignore[attr-defined]
        colours = palette[np.searchsorted([*self.by_class], self.classes) % len(palette)]
        step = block_side(self.labels.shape, panels.PANEL_PIXELS)
        image = np.vstack([np.ones(3), colours])[self.labels[::step, ::step]]
        panels.lay(plan, image, self.evidence, self.labels.shape)
        for (value, own), colour in zip(self.by_class.items(), palette, strict=False):
            which, said = self.classes == value, f": PAFRAC {own.pafrac:.3f}" if own.pafrac else ""
            points = np.unique([self.perimeter[which], self.area[which]], axis=1)
            chart.plot(*points, ".", color=colour, markersize=3, label=f"{value}{said}")
        unit = self.unit or "px"
        chart.set(xlabel=f"perimeter ({unit})", ylabel=f"area ({unit}²)")
        panels.log_axis(chart, "x")
        panels.log_axis(chart, "y")
        chart.legend(
            fontsize=8, frameon=False, markerscale=3, loc="upper left", bbox_to_anchor=(1, 1)
        )


@dataclass(frozen=True, kw_only=True)
class PatchesAnalyser(Analyser, ObjectsOptions):
    RESULT = Patches
    MEMORY_FACTOR = 64
    NEEDS_SQUARE_PIXELS = False

    def _check(self) -> None:
        if idle := sorted(self.describe().keys() - {"preset", "split", *FINDING}):
            raise OptionError(
                f"{spell('preset', 'fragstats')} takes every patch and counts no boxes; leave out "
                f"{spell(idle[0])}"
            )

    def describe(self) -> dict[str, Any]:
        return {"preset": "fragstats", **super().describe()}

    def analyse(self, specimen: Specimen) -> Patches:
        picture = specimen.picture
        if len(picture.shape) != 2:
            raise ImageError(f"a class map has two axes; leave out {spell('preset', 'fragstats')}")
        found = self._classes(picture)
        assert found.labels is not None
        numbered, classes = _number_patches(found.labels, found.mask)
        (high, wide), notices = _cell_in_metres(picture)
        flat = numbered.ravel()
        cells = np.bincount(flat)[1:]
        down, across = (np.bincount(flat, at.ravel())[1:] for at in np.indices(numbered.shape))
        area = cells * high * wide
        perimeter = wide * _edges(numbered) + high * _edges(numbered.T)
        with np.errstate(all="ignore"):
            frac = 2 * np.log(perimeter / 4) / np.log(area)
        frac[np.isclose((perimeter / 4) ** 2, area, rtol=1e-12, atol=0)] = 1  # even a square metre
        values, starts = np.unique(classes, return_index=True)
        spans = map(slice, starts, [*starts[1:], None])
        by_class = [Indices.of(area[span], perimeter[span], frac[span]) for span in spans]
        whole, crop = Indices.of(area, perimeter, frac), self.settings.masking.crop
        left, top = crop[:2] if isinstance(crop, tuple) else (0, 0)
        is_scaled = "scale-assumed" not in codes_of(notices)
        return Patches(
            classes=classes,
            patch=np.arange(len(cells)) + 1,
            x=across / cells + left,
            y=down / cells + top,
            cells=cells,
            area=area,
            perimeter=perimeter,
            frac=frac,
            by_class=dict(zip(values.tolist(), by_class, strict=True)),
            landscape_frac_mean=whole.frac_mean,
            landscape_pafrac=whole.pafrac,
            pixel_size=min(high, wide) if is_scaled else None,
            unit="m" if is_scaled else None,
            labels=numbered,
            foreground=found.foreground,
            threshold=found.threshold,
            evidence=specimen.evidence(found.mask, found.region, found.description),
            warnings=(*found.warnings, *notices),
        )

    def _classes(self, picture: Picture) -> Segmentation:
        masking = self.settings.masking
        if self.split == "components" or makes_a_mask(masking):
            # FRAGSTATS counts every cell, even those that look like a scale bar.
            found = binarise(picture, replace(masking, keep_furniture=not masking.drop_furniture))
            value = np.min(1 if masking.label is None else masking.label)
            return replace(found, labels=np.broadcast_to(value, found.mask.shape))
        stored = stored_values(picture, masking)
        if masking.label is not None:
            return replace(by_label(stored, masking.label), labels=stored.pixels)
        mask = np.ones(stored.shape, bool) if stored.valid is None else stored.valid
        if (stored.pixels[mask] % 1).any():
            raise ImageError(
                "its values are not whole numbers, so it is no class map; make a class with "
                f"{spell('threshold')}"
            )
        return Segmentation(
            mask=mask,
            region=stored.valid,
            foreground="label",
            description="the patches of every class",
            labels=stored.pixels,
        )


def _number_patches(codes: Pixels, mask: Mask) -> tuple[Integers, Integers]:
    """Number the patches by class, and then in reading order; return each one's class too."""
    from skimage.measure import label

    ranked, values = number_labels(codes, mask)
    pieces = label(ranked, connectivity=2)
    ranks = np.zeros(pieces.max() + 1, np.int32)
    ranks[pieces] = ranked
    order = ranks.argsort(kind="stable")
    return order.argsort()[pieces], np.array(values)[ranks[order[1:]] - 1]


def _edges(numbered: Integers) -> Integers:
    """Count for each patch the upper and lower edges of its cells that are on its boundary."""
    bordered = np.pad(numbered, ((1, 1), (0, 0)))
    is_edge = bordered[1:] != bordered[:-1]
    return np.bincount(np.concatenate([bordered[1:][is_edge], bordered[:-1][is_edge]]))[1:]


def _cell_in_metres(picture: Picture) -> tuple[tuple[float, ...], list[Notice]]:
    """FRAC changes with the unit of length, and FRAGSTATS's is the metre."""
    sides = picture.spacing or (1.0, 1.0)
    if not (metres := picture.spacing and picture.unit and convert(1, picture.unit, "m")):
        text = (
            "frac depends on the size of a cell, which is not known in metres and was taken to "
            f"be 1 m; give it, as in {spell('pixel_size', '30m')}"
        )
        return tuple(side / min(sides) for side in sides), [Notice("scale-assumed", text)]
    text = "cells under 1 m put frac outside its range of 1 to 2, as in FRAGSTATS; report pafrac"
    notices = [Notice("small-cells", text)] * (min(sides) * metres < 1)
    return tuple(side * metres for side in sides), notices
