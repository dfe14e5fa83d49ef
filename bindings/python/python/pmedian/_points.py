"""Costs that are computed from coordinates or features."""

import dataclasses
from collections.abc import Collection
from typing import Any, Literal, TypeAlias, get_args

from . import _core
from ._arrays import check_range
from ._coordinates import Located, locate_both
from ._instance import Instance
from ._messages import Terms
from ._wording import warn

Metric: TypeAlias = Literal["euclidean", "sqeuclidean", "manhattan", "cosine", "great-circle"]


def from_points(clients: Any, sites: Any, metric: Metric | None, named: Collection[str]) -> Instance:
    if metric is not None and metric not in get_args(Metric):
        raise ValueError(f"metric is {metric!r}: it takes one of {', '.join(get_args(Metric))}")
    first, second = locate_both(clients, sites, named)
    both = [first] if second is None else [first, second]
    said = {located.is_on_globe for located in both}
    chosen = metric or ("great-circle" if True in said else "euclidean")
    if chosen == "great-circle":
        for located in both:
            check_degrees(located)
    elif True in said:
        warn(f"the coordinates are degrees, which the metric {chosen!r} takes for planar; omit it for great circles")
    for located in both if chosen == "cosine" else []:
        has_direction = located.values.any(axis=1)
        if not has_direction.all():
            raise ValueError(f"{located.places.name(int(has_direction.argmin()))} is all zeros, so it has no cosine")

    def build(terms: Terms) -> _core.Instance:
        features, site_values = first.values.shape[1], None if second is None else second.values
        if features == 2 and chosen in ("euclidean", "great-circle"):
            return _core.Instance.from_points(first.values, site_values, chosen == "great-circle", terms)
        return _core.Instance.from_vectors(features, first.values, site_values, chosen, terms)

    site_places = dataclasses.replace(both[-1].places, role="site")
    return Instance(first.places, site_places, build, _is_on_globe=chosen == "great-circle" or True in said)


def check_degrees(located: Located) -> None:
    places, values = located.places, located.values
    if located.is_on_globe is False or values.shape[1] != 2:
        raise ValueError(f"great circles need a longitude and a latitude in degrees, which the {places.role}s lack")
    check_range(values[:, 0], -360, 360, lambda row: f"the longitude of {places.name(row)}")
    check_range(values[:, 1], -90, 90, lambda row: f"the latitude, or second coordinate, of {places.name(row)}")
