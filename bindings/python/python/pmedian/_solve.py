"""The functions that solve. Each makes an `Instance` of its source of costs, and `run` does the rest."""

import math
import os
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from typing import Any, Literal, Unpack

import numpy as np

from . import _core
from ._arrays import Indices, count, is_series, real
from ._certificates import Certificate
from ._events import BEFORE_START, Event, next_event
from ._files import read
from ._instance import Instance
from ._matrix import from_costs
from ._messages import Request, Terms
from ._network import from_network
from ._points import Metric, from_points
from ._progress import Progress
from ._result import Bounds, Result, result_of
from ._roads import Roads, along_roads
from ._settings import Settings, check_keywords, options_of
from ._wording import keywords_in_errors, warn, with_keywords


def solve(
    costs: Any,
    p: int | None = None,
    weights: Any = None,
    open: Any = None,
    time_limit: float | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """Opens `p` sites so that the weighted sum of each client's cost to its nearest open site is least.

    Ctrl-C ends the solve, and the best solution so far is returned with the status `interrupted`.

    Args:
        costs: A row for each client and a column for each site: an array, a pandas frame or a SciPy sparse matrix. A
            pair is forbidden if it is `inf`, masked, or not stored. It may also be a file, or what `read` returns.
        p: The number of sites to open, counting those in `open`. Leave it out if the question decides it.
        weights: A weight for each client, in place of 1. A series or a mapping is joined to the clients by label.
        open: The sites that are open already: a boolean mask, or labels, or positions if no label is a number.
        time_limit: Seconds after which the best solution and the bound so far are returned.
        **settings: The question, the solver's options, a callback and the progress bar: see `Settings`.

    Raises:
        ValueError: The input is at fault. A limit or an infeasible problem is a `status`, and raises nothing.
    """
    began = time.monotonic()
    check_keywords(settings)
    if isinstance(costs, (str, os.PathLike)):
        costs = read(costs)
    instance = costs if isinstance(costs, Instance) else from_costs(costs)
    return run(instance, p, weights, open, time_limit, settings, began)


def solve_points(
    clients: Any,
    p: int | None = None,
    sites: Any = None,
    weights: Any = None,
    metric: Metric | None = None,
    open: Any = None,
    time_limit: float | None = None,
    *,
    network: Any = None,
    cost: str | None = None,
    directed: bool | None = None,
    cut_off: Literal["keep", "rejoin"] | None = None,
    max_snap: float | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """As `solve`, with costs that are computed from coordinates or features as they are needed.

    Args:
        clients: A row for each client: an array, a GeoDataFrame, or a frame with the columns `lon` and `lat`, or `x`
            and `y`, or with features alone.
        p: The number of sites to open.
        sites: The candidate sites, in the same form. By default, they are the clients.
        weights: As in `solve`, or the name of a column of `clients`. `open` and `opening_cost` may name columns too.
        metric: `euclidean`, `sqeuclidean`, `manhattan`, `cosine`, or `great-circle` for kilometres between rows of
            longitude and latitude. By default it is `euclidean`, unless the input says that it is in degrees.
        open: As in `solve`.
        time_limit: As in `solve`.
        network: A GeoDataFrame of lines along which the points travel, in place of a metric. Each point joins the
            nearest line, and lines join where they share a vertex.
        cost: The network's column that holds each line's cost. By default, a line costs its length.
        directed: Whether every line leads one way, or none does. By default, a column `oneway` says which do.
        cut_off: Whether to `keep` the points that are cut off from the network's main part, or to `rejoin` them to it.
        max_snap: How far a point may be from its line.
        **settings: See `Settings`.
    """
    began = time.monotonic()
    check_keywords(settings)
    named = [name for name in (weights, open, settings.get("opening_cost")) if isinstance(name, str)]
    roads = Roads(network, cost, directed, cut_off, max_snap)
    if network is None and any(value is not None for value in vars(roads).values()):
        raise ValueError("`cost`, `directed`, `cut_off` and `max_snap` describe a `network`, and there is none")
    if network is not None and metric is not None:
        raise ValueError("`metric` and `network` both give the costs; keep one")
    instance = (
        from_points(clients, sites, metric, named) if network is None else along_roads(clients, sites, roads, named)
    )
    return run(instance, p, weights, open, time_limit, settings, began)


def solve_network(
    edges: Any,
    p: int | None = None,
    clients: Any = None,
    sites: Any = None,
    weights: Any = None,
    cost: str | None = None,
    directed: bool | None = None,
    open: Any = None,
    time_limit: float | None = None,
    **settings: Unpack[Settings],
) -> Result:
    """As `solve`, where a pair costs the shortest path from its client to its site. No table of all pairs is stored.

    Args:
        edges: A NetworkX graph, a square SciPy sparse matrix of the edges' costs, or rows of (from, to, cost) in a
            frame, an array or a list. The nodes are the labels of the result.
        p: The number of sites to open.
        clients: The nodes of the clients. By default, every node is one: in the graph's order, or else sorted.
        sites: The nodes of the candidate sites, likewise.
        weights: As in `solve`. A series or a mapping is by node, and without `clients` it picks them.
        cost: The edges' attribute or column that holds their cost. By default it is `length`, `weight` or `cost`.
        directed: Whether each edge leads one way only. By default, only those of a directed NetworkX graph do.
        open: The nodes of the sites that are open already.
        time_limit: As in `solve`.
        **settings: See `Settings`.
    """
    began = time.monotonic()
    check_keywords(settings)
    if clients is None and (isinstance(weights, Mapping) or is_series(weights)):
        clients = weights.keys()
    return run(from_network(edges, clients, sites, cost, directed), p, weights, open, time_limit, settings, began)


def run(
    instance: Instance, p: object, weights: Any, open: Any, time_limit: float | None, settings: Settings, began: float
) -> Result:
    """Solves `instance`. The time limit counts from `began`, on the monotonic clock."""
    p, start, options = count(p, "p"), _start(instance, settings.get("start")), options_of(settings, time_limit)
    terms = _terms(instance, weights, open, settings)
    with keywords_in_errors():
        built = instance._build(terms)
    if p is None and built.needs_p:
        p = instance.p
    destination = settings.get("certificate") or options.get("certificate") == "true"
    certificate = Certificate(destination, built, p) if destination else None
    preset, path = options.pop("preset", "fast"), None if certificate is None else certificate.path
    request = Request(p, preset, list(options.items()), start, path, time.monotonic() - began)
    with closing(Progress(settings.get("progress"), _seconds(options.get("time_limit")))) as progress:
        listener = _Listener(progress, settings)
        try:
            answer = _core.solve(built, request, listener)
        except ValueError as error:
            if listener.has_heard:
                raise
            raise ValueError(with_keywords(str(error))) from None
    result = result_of(answer, instance, built, listener.history, certificate if answer["certified"] else None)
    if certificate is not None and not answer["certified"]:
        warn(result.message or "there is no certificate, because the solve was left before it could write one")
    if answer["had_ctrl_c"] and result.status == "interrupted":
        warn("the solve was interrupted, and its result is the best found so far")
    return result


class _Listener:
    """Takes each event as JSON, records the bounds, and passes it to the progress bar and the callback."""

    def __init__(self, progress: Progress, settings: Settings) -> None:
        self._progress, self._callback = progress, settings.get("callback")
        self._last: Event = BEFORE_START
        self.history: list[Bounds] = []

    @property
    def has_heard(self) -> bool:
        """Whether the solve began, after which an error can only be the callback's own."""
        return self._last is not BEFORE_START

    def __call__(self, text: str) -> bool:
        last, event = self._last, next_event(self._last, text)
        self._last = event
        if (event.lower_bound, event.objective) != (last.lower_bound, last.objective) or event.kind == "finished":
            self.history.append(Bounds(event.seconds, event.lower_bound, event.objective))
        self._progress.show(event)
        answer = None if self._callback is None else self._callback(event)
        return isinstance(answer, (bool, np.bool_)) and bool(answer)


def _terms(instance: Instance, weights: Any, open: Any, settings: Settings) -> Terms:
    opening_cost, objective, limit = (
        settings.get("opening_cost"),
        settings.get("objective"),
        settings.get("max_distance"),
    )
    return Terms(
        weights=None if weights is None else instance._clients.values(weights, "weights"),
        open=None if open is None else instance._sites.positions(open, "open"),
        max_distance=None if isinstance(limit, float) and limit == math.inf else real(limit, "max_distance"),
        objective=objective,
        radius=real(settings.get("radius"), "radius"),
        opening_costs=None if opening_cost is None else instance._sites.values(opening_cost, "opening_cost"),
        unserved_cost=real(settings.get("unserved_cost"), "unserved_cost"),
        max_sites=count(settings.get("max_sites"), "max_sites"),
    )


def _start(instance: Instance, start: Any) -> Indices | None:
    if not isinstance(start, Result):
        return None if start is None else instance._sites.positions(start, "start")
    if start._sites.count != instance._sites.count:
        raise ValueError(f"start is a result for {start._sites.count} sites, and there are {instance._sites.count}")
    return start.sites.astype(np.uint32)


def _seconds(text: str | None) -> float | None:
    """The time limit, if `text` is a number. The solver refuses any other text but `none`."""
    with suppress(ValueError):
        return float(text or "")
    return None
