"""spopt's arguments, as pmedian takes them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._arrays import Reals, as_array, reals
from .._instance import Instance
from .._matrix import from_costs
from .._points import Metric, from_points
from .._wording import warn

# SciPy's names for the metrics that need no matrix.
METRICS: dict[str, Metric] = {"euclidean": "euclidean", "sqeuclidean": "sqeuclidean", "cityblock": "manhattan"}


@dataclass(frozen=True)
class Costs:
    """An instance, and a way to get the whole columns of its matrix for some sites."""

    instance: Instance
    columns: Callable[[Any], Reals]


def matrix_costs(cost_matrix: Any) -> Costs:
    # spopt goes by position, so a frame's labels are dropped.
    matrix = as_array(cost_matrix, "cost_matrix")
    return Costs(from_costs(matrix), lambda sites: reals(matrix[:, sites], "cost_matrix"))


def geometry_costs(gdf_demand: Any, gdf_fac: Any, demand_col: str, facility_col: str, metric: Any) -> Costs:
    """Distances between the coordinates as they are, even in degrees, because that is what spopt computes."""
    if gdf_demand.crs != gdf_fac.crs:
        raise ValueError(f"the two GeoDataFrames have different crs: {gdf_demand.crs} and {gdf_fac.crs}")
    clients, sites = _points(gdf_demand[demand_col], "demand"), _points(gdf_fac[facility_col], "facility")
    if metric not in METRICS:
        from scipy.spatial.distance import cdist

        return matrix_costs(cdist(clients, sites, metric))

    def columns(chosen: Any) -> Reals:
        dx, dy = (clients[:, [axis]] - sites[chosen, axis] for axis in (0, 1))
        distances: Reals = np.abs(dx) + np.abs(dy) if metric == "cityblock" else dx * dx + dy * dy
        return np.sqrt(distances) if metric == "euclidean" else distances

    return Costs(from_points(clients, sites, METRICS[metric], named=()), columns)


def _points(shapes: Any, what: str) -> Reals:
    if set(shapes.geom_type) != {"Point"}:
        warn(f"the {what} geometries are not all points, so their centroids are used")
        shapes = shapes.centroid
    return np.column_stack([shapes.x, shapes.y])


def column(frame: Any, name: str | None) -> Any:
    return None if name is None else frame[name].to_numpy()


def open_sites(predefined: Any, count: int) -> Any:
    """spopt reads an array with a value for each site as a mask, and a shorter one as positions."""
    if predefined is None:
        return None
    array: NDArray[Any] = as_array(predefined, "predefined_facilities_arr")
    if array.ndim > 2 or array.size != len(np.atleast_1d(array)) or array.size > count:
        raise ValueError(f"predefined_facilities_arr has the shape {array.shape}, and there are {count} facilities")
    array = array.reshape(-1)
    if len(array) == count:
        return array.astype(bool)
    return np.where(array < 0, array + count, array) if array.dtype.kind == "i" else array


def refuse_capacities(**arguments: object) -> None:
    for name, value in arguments.items():
        if value is not None and value is not False:
            raise ValueError(f"`{name}` is for a model with capacities, which pmedian does not solve; use spopt for it")
