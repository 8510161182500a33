"""What the map formats share: from shapes, attributes and a coordinate system to a picture."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyproj
import shapely

from fractalmeasure.core.aliases import Floats
from fractalmeasure.core.geometry import Feature, merged
from fractalmeasure.core.notice import Notice
from fractalmeasure.core.options.spelling import spell
from fractalmeasure.core.picture import Picture
from fractalmeasure.io.formats.contents import UnreadableError
from fractalmeasure.io.geometry.choosing import chosen, unique_names
from fractalmeasure.io.geometry.features import from_geo_interface
from fractalmeasure.io.geometry.pictures import picture_from_features
from fractalmeasure.io.geometry.scales import typical_segment
from fractalmeasure.io.maps.projecting import Ellipsoid, are_degrees, to_local_plane
from fractalmeasure.io.options import ReadOptions

# With these, a coordinate system makes PROJ open other files, or fetch them.
_NAMES_A_FILE = re.compile(r"(grids|init|file|model)\s*=\s*(?!@null)|PARAMETERFILE", re.IGNORECASE)
# A gap is a sliver if it is narrower than both these shares: of a segment, and of the whole map.
_SLIVER_OF_SEGMENT, _SLIVER_OF_MAP = 0.1, 0.001
_NAME_KEYS = (r"name", r"name.*|.*name", r"title|label|id")


def refuse_linked_system(definition: str) -> None:
    """Raise for the text of a coordinate system that leads to another file."""
    if _NAMES_A_FILE.search(definition):
        raise UnreadableError(
            "its coordinate system refers to another file, which is never opened; "
            "save the layer in a standard one, such as EPSG:4326"
        )


def picture_from_layer(
    features: Sequence[Feature],
    system: str | None,
    options: ReadOptions,
    *,
    defaults_to_degrees: bool = False,
) -> Picture:
    """Draw features on a local equal-area plane, or as they are if they are no map."""
    attributes = [feature.attributes for feature in features]
    names = unique_names(_names(attributes))
    features = [replace(features[at], name=names[at]) for at in chosen(attributes, options.where)]
    shapeless = sum(feature.is_empty for feature in features)
    text = f"{shapeless} feature(s) have no shape, and were left out"
    warnings = [Notice("coordinates-left-out", text)] * bool(shapeless)
    if not (features := [feature for feature in features if not feature.is_empty]):
        raise UnreadableError("it holds no points, lines or polygons; check the layer")
    stored = merged(features).vertices
    if not np.isfinite(stored).all():
        raise UnreadableError("some of its coordinates are not finite numbers; repair the layer")

    crs = _coordinate_system(system)
    if crs is not None and options.pixel_size is not None:
        text = f"{spell('pixel_size')} did nothing: the layer has a coordinate system of its own"
        warnings.append(Notice("idle-option", text))
        options = replace(options, pixel_size=None)
    elif crs is None and options.pixel_size is None:
        crs = pyproj.CRS(4326) if system is None and are_degrees(stored) else None
        text = (
            "the file names no coordinate system on the globe, so its numbers were read as "
            f"{'longitude and latitude' if crs else 'plain x and y, in no known unit'}; "
            f"{spell('pixel_size', '1m')} reads them as metres on a plane"
        )
        warnings += [Notice("scale-assumed", text)] * (not (crs and defaults_to_degrees))
    alone, unit = None, None
    if crs is not None:
        squared = 1 - (crs.ellipsoid.semi_minor_metre / crs.ellipsoid.semi_major_metre) ** 2
        ellipsoid = Ellipsoid(crs.ellipsoid.semi_major_metre / 1000, squared)
        features = _with_short_edges(features, crs)
        lonlat = _unprojected(merged(features).vertices, crs)
        alone = partial(_on_own_plane, _placed(features, lonlat), ellipsoid)
        plane, distortion = to_local_plane(lonlat, ellipsoid)
        features, unit, warnings = _placed(features, plane), "km", [*warnings, *distortion]
    whole = _dissolved(merged(features))
    picture = picture_from_features(
        features, options, unit=unit, y_up=True, whole=whole, alone=alone, warnings=warnings
    )
    return replace(picture, is_on_the_globe=crs is not None)


def _with_short_edges(features: Sequence[Feature], crs: Any) -> list[Feature]:
    """An edge is straight in the file's own coordinates, so on our plane a long one must bend."""
    radius = 1 if crs.is_geographic else crs.ellipsoid.semi_major_metre
    radius /= crs.axis_info[0].unit_conversion_factor
    # A chord strays from its arc by its square over 8 radii: here, by a tenth of a sliver.
    longest = max(np.sqrt(0.8 * radius * _sliver_width(merged(features))), 1e-5 * radius)

    def cut(path: Floats) -> Floats:
        moves = np.abs(np.diff(path, axis=0)).max(axis=1)
        # An edge of over half the globe leaps the antimeridian.
        counts = np.where(moves > np.pi * radius, 1, np.ceil(moves / longest).clip(1)).astype(int)
        edges = np.repeat(np.arange(len(counts)), counts)
        done = np.arange(len(edges)) - (counts.cumsum() - counts)[edges]
        # In this form, an edge gets the very same vertices whichever way it runs.
        ahead, behind = (
            share[:, None] / counts[edges, None] for share in (done, counts[edges] - done)
        )
        return np.vstack([path[edges] * behind + path[edges + 1] * ahead, path[-1:]])

    def each_cut(paths: Sequence[Floats]) -> tuple[Floats, ...]:
        return tuple(map(cut, paths))

    return [
        replace(own, lines=each_cut(own.lines), polygons=tuple(map(each_cut, own.polygons)))
        for own in features
    ]


def _sliver_width(feature: Feature) -> float:
    size = float(np.ptp(feature.vertices, axis=0).max())
    return min(_SLIVER_OF_SEGMENT * typical_segment(feature, size), _SLIVER_OF_MAP * size)


def _coordinate_system(system: str | None) -> Any:
    """Return the horizontal part of a system that lies on the globe, or else None."""
    if system is None:
        return None
    refuse_linked_system(system)
    try:
        crs: Any = pyproj.CRS(system)
    except pyproj.exceptions.CRSError as error:
        raise UnreadableError(
            f"its coordinate system ({system[:40]}) is not known; save the layer in EPSG:4326"
        ) from error
    while crs.is_compound or crs.is_bound:
        crs = crs.sub_crs_list[0] if crs.is_compound else crs.source_crs
    return crs if crs.is_geographic or crs.is_projected else None


def _unprojected(stored: Floats, crs: Any) -> Floats:
    """Undo the projection on the file's own datum, which needs no grid of corrections."""
    globe = crs.geodetic_crs
    if crs.is_projected:
        inverse = pyproj.Transformer.from_crs(crs, globe, always_xy=True)
        stored = np.column_stack(inverse.transform(*stored.T))
    if not np.isfinite(stored).all():
        raise UnreadableError("its coordinates lie outside its coordinate system; check that")
    return stored * round(np.degrees(globe.axis_info[0].unit_conversion_factor), 12)


def _placed(features: Sequence[Feature], vertices: Floats) -> list[Feature]:
    """Give the features new vertices, which are in the order of their merged ones."""
    whole = merged(features).moved(lambda _: vertices)
    points, lines, polygons = iter(whole.points), iter(whole.lines), iter(whole.polygons)
    return [
        replace(
            feature,
            points=tuple(next(points) for _ in feature.points),
            lines=tuple(next(lines) for _ in feature.lines),
            polygons=tuple(next(polygons) for _ in feature.polygons),
        )
        for feature in features
    ]


def _on_own_plane(features: Sequence[Feature], ellipsoid: Ellipsoid, index: int) -> Feature:
    return _dissolved(features[index].moved(lambda lonlat: to_local_plane(lonlat, ellipsoid)[0]))


def _dissolved(feature: Feature) -> Feature:
    """Borders between neighbours, slivers along them and cuts at the antimeridian are not coast."""
    polygons = [
        shapely.Polygon(rings[0], [ring for ring in rings[1:] if len(ring) > 3])
        for rings in feature.polygons
    ]
    if not polygons or (len(feature.paths) == 1 and polygons[0].is_valid):
        return feature
    valid = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
    if (union := shapely.union_all(valid)).is_empty:
        return feature
    width = _sliver_width(feature)
    parts = shapely.coverage_clean(
        shapely.get_parts(union), gap_width=width, snapping_distance=width
    )
    return replace(
        feature, polygons=from_shapely(shapely.union_all(parts)).polygons or feature.polygons
    )


def from_shapely(shape: Any) -> Feature:
    return from_geo_interface(shape and shape.__geo_interface__)


def _names(attributes: Sequence[Mapping[str, object]]) -> list[str]:
    """Take the likeliest attribute for a name; of equals, the one that tells most apart."""
    keys = list(dict.fromkeys(key for each in attributes for key in each))
    for pattern in _NAME_KEYS:
        columns = [
            ["" if each.get(key) is None else str(each[key]).strip() for each in attributes]
            for key in keys
            if re.fullmatch(pattern, key, re.IGNORECASE)
        ]
        if columns := [column for column in columns if any(column)]:
            return max(columns, key=lambda column: len(set(column)))
    return [""] * len(attributes)
