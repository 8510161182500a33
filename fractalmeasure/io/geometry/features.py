"""Features one by one: as map formats describe them, and as they were drawn."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fractalmeasure.core.aliases import Floats, Mask
from fractalmeasure.core.errors import ImageError
from fractalmeasure.core.geometry import Feature, Geometry, merged
from fractalmeasure.core.picture import Picture
from fractalmeasure.io.geometry.pictures import picture_from_features
from fractalmeasure.io.geometry.scales import count_corners, path_length
from fractalmeasure.io.options import ReadOptions

_FEWEST_VERTICES = 32


@dataclass(frozen=True, kw_only=True, eq=False)
class DrawnFeature:
    """One feature: its pixels within `box` of the picture, and its exact size in real units.

    `area` is that of polygons or of a mesh's surface, and `length` that of lines and rings.
    Each is NaN for a feature that has none. `shape` holds its vertices in those units.
    """

    name: str
    box: tuple[slice, ...]
    mask: Mask
    area: float
    length: float
    shape: Feature
    _picture: Picture
    _geometry: Geometry

    def alone(self) -> Picture:
        """Return a picture of this feature only, at the resolution that suits it.

        Raises
        ------
        ImageError
            If it has too few vertices to have a dimension.
        """
        if count_corners(self.shape) < _FEWEST_VERTICES:
            raise ImageError(f"under {_FEWEST_VERTICES} vertices")
        picture = picture_from_features(
            [self.shape], ReadOptions(), unit=self._picture.unit, fill=self._geometry.fill
        )
        return replace(picture, name=self._picture.name)


def from_geo_interface(geometry: Any) -> Feature:
    """Return the feature for a GeoJSON geometry. Numbers beyond x and y are dropped."""
    if not geometry:
        return Feature()
    if (kind := geometry["type"]) == "GeometryCollection":
        return merged([*map(from_geo_interface, geometry["geometries"])])

    def flat(positions: Any) -> Floats:
        return np.array([(x, y) for x, y, *_ in positions], np.float64)

    def closed(ring: Floats) -> Floats:
        return ring if (ring[0] == ring[-1]).all() else np.vstack([ring, ring[:1]])

    parts = [
        *filter(None, geometry["coordinates"] if "Multi" in kind else [geometry["coordinates"]])
    ]
    if kind.endswith("Point"):
        return Feature(points=(flat(parts),) if parts else ())
    if kind.endswith("LineString"):
        return Feature(lines=tuple(flat(part) for part in parts if len(part) > 1))
    rings = (tuple(closed(flat(ring)) for ring in part if ring) for part in parts)
    return Feature(polygons=tuple(each for each in rings if each and len(each[0]) > 3))


def each_feature(picture: Picture) -> Iterator[DrawnFeature]:
    """Yield the features in the file's order. They may overlap."""
    from fractalmeasure.io.geometry.drawing import draw

    geometry = picture.geometry
    if geometry is None or picture.spacing is None:
        return
    step = picture.spacing[0]
    for index, feature in enumerate(geometry.features):
        vertices = feature.vertices
        low = np.floor(vertices.min(axis=0) + 0.5).astype(int)
        high = np.floor(vertices.max(axis=0) + 0.5).astype(int) + 1
        real = geometry.alone(index) if geometry.alone else feature.moved(lambda at: at * step)
        inside = feature.moved(lambda at, corner=low: at - corner)  # type: ignore[misc]
        yield DrawnFeature(
            name=feature.name,
            box=tuple(map(slice, low[::-1].tolist(), high[::-1].tolist())),
            mask=draw(inside, tuple((high - low)[::-1].tolist()), geometry.fill),
            area=_area(real),
            length=sum(map(path_length, real.paths)) if real.paths else math.nan,
            shape=real,
            _picture=picture,
            _geometry=geometry,
        )


def _area(feature: Feature) -> float:
    areas = [*map(_polygon_area, feature.polygons), *map(_surface_area, feature.meshes)]
    return sum(areas) if areas else math.nan


def _polygon_area(rings: tuple[Floats, ...]) -> float:
    """A ring inside an odd number of others is a hole, whichever way it runs."""
    total = 0.0
    lows = np.array([ring.min(axis=0) for ring in rings])
    highs = np.array([ring.max(axis=0) for ring in rings])
    for index, ring in enumerate(rings):
        x, y = (ring - ring[0]).T
        around = np.flatnonzero(((lows <= lows[index]) & (highs >= highs[index])).all(axis=1))
        probe = (ring[0] + ring[1]) / 2  # rings may touch at vertices
        depth = sum(_holds(rings[other], probe) for other in around if other != index)
        total += (-1) ** depth * abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2
    return float(total)


def _holds(ring: Floats, point: Floats) -> bool:
    x, y = (ring - point).T
    edges = np.flatnonzero((y[:-1] > 0) != (y[1:] > 0))
    crossings = x[edges] - y[edges] * (x[edges + 1] - x[edges]) / (y[edges + 1] - y[edges])
    return bool(np.count_nonzero(crossings > 0) % 2)


def _surface_area(mesh: Floats) -> float:
    corners = np.pad(mesh, ((0, 0), (0, 3 - mesh.shape[1]))).reshape(-1, 3, 3)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return float(np.linalg.norm(normals, axis=1).sum() / 2)
