"""Which calibrated model serves each family of curves."""

from dataclasses import dataclass

import numpy as np

from fractalmeasure.aliases import Floats
from fractalmeasure.results.curve import ScalingLaw


@dataclass(frozen=True, kw_only=True)
class ModelKind:
    """Families of curves that bend alike share one set of weights, stored under `name`."""

    name: str
    families: tuple[str, ...]
    # Whether a stroke of width w acts like a box that is w larger, as it does for a cover.
    with_strokes: bool = False
    # Past this half-width the data say too little to call anything a power law.
    widest_claim: float = 0.25

    def indicators(self, law: ScalingLaw) -> Floats:
        """Tell the networks which family a curve is of, and whether of a line or a volume."""
        is_family = [law.family == family for family in self.families]
        return np.array([*is_family, law.highest == 1, law.highest == 3], dtype=float)


PLANE_BOXES = ModelKind(name="plane-boxes", families=("cover",), with_strokes=True)
MOMENTS = ModelKind(
    name="moments",
    families=("tent moments", "light tent moments", "box moments", "one-grid moments"),
)
KINDS = (
    PLANE_BOXES,
    ModelKind(name="other-boxes", families=("cover", "one-grid cover"), with_strokes=True),
    # These intervals are about twice as wide as those of boxes, on the very same sets.
    ModelKind(name="mass", families=("mass in squares", "mass in discs"), widest_claim=0.4),
    ModelKind(name="centred-mass", families=("mass in one square", "mass in one disc")),
    ModelKind(name="coasts", families=("coast", "divider")),
    ModelKind(name="variograms", families=("height differences", "profile differences")),
    ModelKind(name="differential-boxes", families=("differential boxes",)),
    ModelKind(name="lacunarity", families=("gliding boxes",)),
    MOMENTS,
)


def kind_of(law: ScalingLaw) -> ModelKind:
    """Return the model for a law. One that is not listed gets the model that assumes least."""
    if law.family in PLANE_BOXES.families and law.highest == 2:
        return PLANE_BOXES
    return next((kind for kind in KINDS[1:] if law.family in kind.families), MOMENTS)


def stratum_of(law: ScalingLaw) -> str:
    """Name the curves whose intervals are calibrated together."""
    return f"{law.family}, up to {law.highest:g}"
