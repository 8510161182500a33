"""The size on the ground of pixels that are given in degrees."""

from typing import Any

from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.io.maps.projecting import km_per_degree

# A change in the pixels' width across the map, beyond which one width does not stand for all.
_EVEN_WITHIN = 0.25


def ground_scale(height: float, width: float, north: float, south: float) -> dict[str, Any]:
    """Return the `Picture` fields for a grid between two latitudes, true at the middle one."""
    if not max(abs(north), abs(south)) <= 90 + height:
        text = (
            "the pixels are said to be in degrees, but lie beyond the poles; give their size with "
            f"{spell('pixel_size', 'X,Y')}"
        )
        warnings = (Notice("scale-assumed", text),)
        return {"spacing": (height, width), "unit": "deg", "warnings": warnings}
    northwards, eastwards = km_per_degree((north + south) / 2)
    nearest_equator = 0 if north * south < 0 else min(abs(north), abs(south))
    widest = km_per_degree(nearest_equator)[1]
    narrowest = km_per_degree(min(max(abs(north), abs(south)), 90))[1]
    text = (
        f"the pixels are in degrees, and their width runs from {narrowest * width:.3g} to "
        f"{widest * width:.3g} km; that at the middle latitude was used, so for true shapes and "
        "areas project the map first"
    )
    is_uneven = widest - narrowest > _EVEN_WITHIN * eastwards
    return {
        "spacing": (height * northwards, width * eastwards),
        "unit": "km",
        "warnings": (Notice("pixels-in-degrees", text),) * is_uneven,
    }
