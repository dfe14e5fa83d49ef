"""Finding the coordinates or features of places in an array, a frame or a GeoDataFrame."""

import dataclasses
import math
import warnings
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ._arrays import MAX_VALUE, Reals, check_range, is_frame, is_instance, is_sparse, reals
from ._places import Places
from ._wording import warn

LONGITUDES = ("lon", "long", "lng", "longitude")
LATITUDES = ("lat", "latitude")
WEB_MERCATOR = 3857


@dataclass(frozen=True, eq=False)
class Located:
    """Places with a row of `values` for each. On the globe, a row is a longitude and a latitude in degrees."""

    places: Places
    values: Reals
    # Whether the input says that the values are degrees, or `None` if it does not say.
    is_on_globe: bool | None = None
    # The labels of the columns, if they are features.
    features: list[Any] | None = None


def is_geographic(value: object) -> bool:
    return is_instance(value, "geopandas", "GeoDataFrame") or is_instance(value, "geopandas", "GeoSeries")


def locate(given: Any, role: Literal["client", "site"], named: Collection[str]) -> Located:
    """The places of `given`. The columns in `named` hold other arguments, and are no coordinates."""
    if is_sparse(given):
        raise ValueError(f"{role}s is a sparse matrix: pass costs to `solve`, or `{role}s.toarray()` for features")
    if is_geographic(given):
        located = _from_geometries(given, Places(role, len(given), given.index, given if is_frame(given) else None))
    elif is_frame(given):
        located = _from_columns(Places(role, len(given), given.index, given), named)
    else:
        values = reals(given, f"{role}s")
        located = Located(Places(role, len(values) if values.ndim else 0), values)
    places, values = located.places, located.values
    if values.ndim != 2 or 0 in values.shape:
        raise ValueError(
            f"{role}s has the shape {values.shape}: it needs a row for each {role} and a column for each coordinate"
        )
    check_range(values, -MAX_VALUE, MAX_VALUE, lambda row, column: f"coordinate {column} of {places.name(row)}")
    coordinates = values.copy() if values.shape[1] == 2 else None
    return dataclasses.replace(located, places=dataclasses.replace(places, coordinates=coordinates))


def locate_both(clients: Any, sites: Any, named: Collection[str]) -> tuple[Located, Located | None]:
    """The clients, and the sites in the same coordinate system and order of columns."""
    first = locate(clients, "client", named)
    if sites is None:
        return first, None
    if is_geographic(clients) and is_geographic(sites) and clients.crs != sites.crs:
        if clients.crs is None or sites.crs is None:
            raise ValueError("only one of clients and sites has a coordinate system: give the other its own by set_crs")
        sites = sites.to_crs(clients.crs)
    second = locate(sites, "site", named)
    if {first.is_on_globe, second.is_on_globe} == {True, False}:
        raise ValueError("only one of clients and sites is in degrees: put both in one coordinate system")
    if first.values.shape[1] != second.values.shape[1]:
        raise ValueError(
            f"the clients have {first.values.shape[1]} coordinates, and the sites {second.values.shape[1]}"
        )
    if first.features and second.features and first.features != second.features:
        raise ValueError(f"the clients' columns are {first.features}, and the sites' are {second.features}")
    return first, second


def _from_geometries(given: Any, places: Places) -> Located:
    shapes, crs = given.geometry, given.crs
    is_missing = (shapes.isna() | shapes.is_empty).to_numpy()
    if is_missing.any():
        raise ValueError(f"{places.name(int(is_missing.argmax()))} has no geometry")
    with warnings.catch_warnings():
        # As in the command, a polygon stands at its centre of area in its own coordinates, even if they are degrees.
        warnings.filterwarnings("ignore", "Geometry is in a geographic CRS")
        centres = shapes.centroid
    values = np.column_stack([centres.x, centres.y])
    if crs is None:
        if (np.abs(values) <= [180, 90]).all():
            warn(f"the {places.role}s have no coordinate system; if they are in degrees, say so by `set_crs(4326)`")
        return Located(places, values)
    if crs.is_geocentric:
        raise ValueError(f"the {places.role}s' coordinates are geocentric: convert them by `to_crs(4326)`")
    if crs.is_geographic:
        degrees_in_unit = round(math.degrees(crs.axis_info[0].unit_conversion_factor), 12)
        return Located(places, values * degrees_in_unit, is_on_globe=True)
    if places.role == "client" and crs.to_epsg() == WEB_MERCATOR:
        warn("Web Mercator stretches distances away from the equator; `to_crs(4326)` gives great circles")
    return Located(places, values, is_on_globe=False)


def _from_columns(places: Places, named: Collection[str]) -> Located:
    frame, what = places.frame, f"{places.role}s"
    columns = [column for column in frame.columns if column not in named]

    def find(*names: str) -> list[Any]:
        return [column for column in columns if str(column).strip().lower() in names]

    longitudes, latitudes, xs, ys = find(*LONGITUDES), find(*LATITUDES), find("x"), find("y")
    numeric = list(frame[columns].select_dtypes("number").columns)
    if len(longitudes) == len(latitudes) == 1:
        return Located(places, reals(frame[longitudes + latitudes], what), is_on_globe=True)
    if len(xs) == len(ys) == 1 and not find("z"):
        if others := [column for column in numeric if column not in xs + ys]:
            raise ValueError(
                f"{what} has the numeric columns {others} beside x and y; pass `{what}[{xs + ys}]` if x and y are the "
                f"coordinates, or `{what}[{numeric}].to_numpy()` if all are features"
            )
        return Located(places, reals(frame[xs + ys], what))
    try:
        return Located(places, reals(frame[columns], what), features=columns)
    except ValueError as error:
        others = [column for column in columns if column not in numeric]
        raise ValueError(f"{error}; drop the columns {others}, or make one the index by set_index") from None
