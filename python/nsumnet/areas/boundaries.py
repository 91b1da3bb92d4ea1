"""A GeoJSON file, as the polygons and the properties of its features."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.paths import expand
from nsumnet.output.wording import option, quote

__all__ = ["Boundaries", "Feature", "read_boundaries"]

Boundaries = str | os.PathLike[str] | Mapping[str, Any]
Polygon = list[Array]  # its outline and then its holes, each (V, 2)

EXAMPLE = Path(__file__).with_name("example.geojson")
# Vertices that share a cell of so fine a grid over the map cannot be told apart in print.
CELLS = 800
_OPTION = option("boundaries")
_REMEDY = "Save the areas' polygons as GeoJSON, which QGIS, mapshaper and R's sf::st_write all can."


class Feature(NamedTuple):
    properties: Mapping[str, Any]
    polygons: list[Polygon]


def _document(given: Any) -> Any:
    if not isinstance(given, str | os.PathLike):
        return getattr(given, "__geo_interface__", given)
    try:
        content = (EXAMPLE if given == "example" else expand(given)).read_bytes()
    except OSError as error:
        raise InputError(f"Cannot open {quote(given)}: {error.strerror}. Check {_OPTION}.") from error
    # GeoJSON is UTF-8, but files converted from shapefiles often keep those files' encoding.
    for encoding in (json.detect_encoding(content), "cp1252"):
        try:
            return json.loads(content.decode(encoding))
        except (ValueError, RecursionError):
            continue
    raise InputError(f"{quote(given)}, in {_OPTION}, is not GeoJSON. {_REMEDY}")


def _ring(positions: Any) -> Array:
    ring = np.array([position[:2] for position in positions], float).reshape(len(positions), 2)
    if not np.isfinite(ring).all():
        raise ValueError("a coordinate is not a number")
    return ring if np.array_equal(ring[:1], ring[-1:]) else np.vstack([ring, ring[:1]])


def _polygons(geometry: Mapping[str, Any] | None) -> Iterator[Polygon]:
    """Points and lines have none."""
    kind = geometry and geometry["type"]
    if geometry and kind == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _polygons(part)
    elif geometry and kind in ("Polygon", "MultiPolygon"):
        for rings in [geometry["coordinates"]] if kind == "Polygon" else geometry["coordinates"]:
            if rings and np.ptp(_ring(rings[0]), axis=0).all():
                yield [_ring(ring) for ring in rings if len(ring) > 2]


def _features(document: Any) -> list[Feature]:
    if not isinstance(document, Mapping) or document.get("type") not in ("FeatureCollection", "Feature"):
        kind = "TopoJSON, and " if isinstance(document, Mapping) and document.get("type") == "Topology" else ""
        raise InputError(f"{_OPTION} is {kind}not a collection of GeoJSON features, with the areas' names. {_REMEDY}")
    features = []
    for number, feature in enumerate(document.get("features") or [document], start=1):
        try:
            properties = {"id": feature.get("id"), **(feature.get("properties") or {})}
            features.append(Feature(properties, list(_polygons(feature.get("geometry")))))
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(f"Feature {number:,} of {_OPTION} has no valid geometry. {_REMEDY}") from error
    if not (features := [feature for feature in features if feature.polygons]):
        raise InputError(f"{_OPTION} holds no polygon. {_REMEDY}")
    return features


def _project(rings: list[Array]) -> None:
    """Degrees become units of equal length across and up. Coordinates that cannot be degrees are projected already."""
    x, y = np.concatenate(rings).T
    if abs(x).max() > 360.01 or abs(y).max() > 90.01:
        return
    spans_the_date_line = np.ptp(x % 360) < np.ptp(x) - 90
    for ring in rings:
        ring[:, 0] = ring[:, 0] % 360 if spans_the_date_line else ring[:, 0]
        ring[:, 0] *= np.cos(np.radians((y.min() + y.max()) / 2))


def _tidied(ring: Array, is_hole: bool, cell: float) -> Array:
    """Without needless vertices, and wound anticlockwise, or clockwise if it is a hole."""
    kept = np.append(True, np.diff(np.floor(ring / cell), axis=0).any(axis=1))
    kept[np.linspace(0, len(ring) - 1, 5).astype(int)] = True
    x, y = (ring - ring[0]).T
    is_clockwise = x[:-1] @ y[1:] < x[1:] @ y[:-1]
    return ring[kept] if is_clockwise == is_hole else ring[kept][::-1]


def read_boundaries(given: Boundaries) -> list[Feature]:
    """From a path, a parsed document, or the word "example". Features without a polygon are left out."""
    features = _features(_document(given))
    polygons = [polygon for feature in features for polygon in feature.polygons]
    rings = [ring for polygon in polygons for ring in polygon]
    _project(rings)
    cell = np.ptp(np.concatenate(rings), axis=0).max() / CELLS
    for polygon in polygons:
        polygon[:] = [_tidied(ring, at > 0, cell) for at, ring in enumerate(polygon)]
    return features
