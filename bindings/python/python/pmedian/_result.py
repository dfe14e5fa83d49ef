"""The result of a solve."""

from __future__ import annotations

import dataclasses
import html
from collections.abc import Hashable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from . import _core
from ._arrays import Positions, Reals
from ._certificates import Certificate, Verdict
from ._events import relative_gap
from ._instance import Instance
from ._messages import Answer, Status
from ._places import Places
from ._wording import number, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

# A printed result names at most this many sites or clients.
MOST_NAMED = 12


class Bounds(NamedTuple):
    """The dual bound and the best objective at one time."""

    seconds: float
    lower_bound: float | None
    objective: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """How a solve ended, with the best solution that it found.

    Attributes:
        status: `optimal` and `infeasible` are proved. Any other says why the solve ended without a proof.
        problem: The objective that was asked for: `median`, `center`, `coverage` or `count`.
        objective: What is minimised, or `None` without a solution. Under `coverage`, it is the weight left uncovered.
        lower_bound: No solution has a smaller objective.
        sites: The positions of the open sites, from 0 and in increasing order.
        assignment: For each client, the position of its nearest open site, or -1 if it has none.
        distances: For each client, its cost at that site before weighting, or NaN.
        weights: The clients' weights.
        left_out: The positions of the clients that have no site, or none within the radius.
        service_cost: The weighted cost of the clients that have a site.
        opening_cost: What the newly opened sites cost.
        covered_weight: The weight of the clients that are not left out.
        unservable: When infeasible, the positions of the clients that no site may serve.
        sites_needed: When p is too small to serve every client, the proved range of the fewest sites that do.
        seconds: The time of the call.
        iterations: The iterations of all phases.
        nodes: The tree nodes that were solved.
        history: The bounds, each time that one changed.
        message: What went wrong, if the status is `failed` or a model was too large to build.
    """

    status: Status
    problem: str
    objective: float | None
    lower_bound: float | None
    sites: Positions
    assignment: Positions
    distances: Reals
    weights: Reals
    left_out: Positions
    service_cost: float | None
    opening_cost: float | None
    covered_weight: float | None
    unservable: Positions
    sites_needed: tuple[int, int | None] | None
    seconds: float
    iterations: int
    nodes: int
    history: list[Bounds]
    message: str | None
    _clients: Places
    _sites: Places
    _is_on_globe: bool
    _certificate: Certificate | None

    @property
    def gap(self) -> float | None:
        """(objective − lower_bound) / objective."""
        return relative_gap(self.lower_bound, self.objective)

    @property
    def p(self) -> int:
        """The number of open sites."""
        return len(self.sites)

    @property
    def site_labels(self) -> list[Hashable]:
        """The labels of the open sites. Those of an array are its positions."""
        return [self._sites.label(site) for site in self.sites.tolist()]

    @property
    def certificate(self) -> Path | None:
        """The file of the proof, if the solve was asked for one and wrote it."""
        return None if self._certificate is None else self._certificate.path

    def verify(self) -> Verdict:
        """Checks the sites and the certificate in exact integers, with none of the solver's code.

        Raises:
            ValueError: There is no certificate, or it is not valid.
        """
        if self._certificate is None:
            raise ValueError(
                "this result has no certificate: solve with `certificate=True`, and verify before pickling"
            )
        return self._certificate.check(None if self.objective is None else self.sites)

    def to_frame(self) -> DataFrame:
        """A pandas frame with a row for each client, by its label: its `site`, `distance` and `weight`."""
        import pandas as pd

        labels = dict(zip(self.sites.tolist(), self.site_labels, strict=True))
        sites: list[Any] = [labels.get(site) for site in self.assignment.tolist()]
        # A missing site would otherwise turn whole labels into floats.
        is_whole = None in sites and all(isinstance(label, int) for label in labels.values())
        column = pd.array(sites, dtype="Int64") if is_whole else sites
        columns = {"site": column, "distance": self.distances, "weight": self.weights}
        return pd.DataFrame(columns, index=_index(self._clients))

    def sites_frame(self) -> DataFrame:
        """A pandas frame with a row for each open site, by its label: its `clients`, and their `weight` and `cost`."""
        import pandas as pd

        served = self.assignment >= 0

        def total(values: Reals | None) -> Any:
            return np.bincount(self.assignment[served], values, minlength=self._sites.count)[self.sites]

        weights = self.weights[served]
        columns = {"clients": total(None), "weight": total(weights), "cost": total(weights * self.distances[served])}
        return pd.DataFrame(columns, index=_index(self._sites)[self.sites])

    def plot_map(self, ax: Axes | None = None) -> Axes:
        """Draws the clients, each in the colour of its site, and the open sites. It needs matplotlib."""
        from . import _plots

        return _plots.draw_map(self, ax)

    def plot_bounds(self, ax: Axes | None = None) -> Axes:
        """Draws the best objective and the lower bound against time. It needs matplotlib."""
        from . import _plots

        return _plots.draw_bounds(self, ax)

    def plot(self) -> Figure:
        """Draws the map, if there are coordinates, beside the bounds. It needs matplotlib."""
        from . import _plots

        return _plots.draw_both(self)

    def __repr__(self) -> str:
        return "\n".join(f"{name:<14}{value}" for name, value in self._rows())

    def _repr_html_(self) -> str:
        cell = '<{0} style="text-align: left">{1}</{0}>'.format
        rows = "".join(f"<tr>{cell('th', name)}{cell('td', html.escape(value))}</tr>" for name, value in self._rows())
        return f"<table>{rows}</table>"

    def _rows(self) -> list[tuple[str, str]]:
        meaning = {"center": " (greatest cost)", "coverage": " (weight left uncovered)", "count": " (sites)"}
        rows: list[tuple[str, str]] = [("status", self.status)]
        if self.objective is not None:
            rows.append(("objective", number(self.objective) + meaning.get(self.problem, "")))
        if self.lower_bound is not None:
            gap = "" if self.status == "optimal" or self.gap is None else f" (gap {percent(self.gap)})"
            rows.append(("lower bound", number(self.lower_bound) + gap))
        if self.objective is not None:
            rows.append(("sites", f"{self.p} of {self._sites.count}: {_some(self._sites, self.sites) or 'none'}"))
        if self.opening_cost:
            rows += [("opening cost", number(self.opening_cost)), ("service cost", number(self.service_cost))]
        if self.problem == "coverage" and self.covered_weight is not None:
            rows.append(("covered", f"{number(self.covered_weight)} of {number(float(self.weights.sum()))}"))
        if self.objective is not None and len(self.left_out):
            rows.append(("left out", f"{len(self.left_out)}: {_some(self._clients, self.left_out)}"))
        if len(self.unservable):
            rows.append(("unservable", f"{len(self.unservable)}: {_some(self._clients, self.unservable)}"))
        if self.sites_needed is not None:
            least, most = self.sites_needed
            needed = f"at least {least}" if most is None else str(least) if least == most else f"{least} to {most}"
            rows.append(("sites needed", needed))
        if self.certificate is not None:
            rows.append(("certificate", str(self.certificate)))
        if self.message is not None:
            rows.append(("message", self.message))
        return [*rows, ("time", f"{self.seconds:.2f} s")]


def result_of(
    answer: Answer, instance: Instance, built: _core.Instance, history: list[Bounds], certificate: Certificate | None
) -> Result:
    service_cost, opening_cost, covered_weight = answer["costs"] or (None, None, None)
    return Result(
        status=answer["status"],
        problem=built.objective,
        objective=answer["objective"],
        lower_bound=answer["lower_bound"],
        sites=np.frombuffer(answer["sites"], dtype=np.int64),
        assignment=np.frombuffer(answer["assignment"], dtype=np.int64),
        distances=np.frombuffer(answer["distances"], dtype=np.float64),
        weights=np.frombuffer(built.weights, dtype=np.float64),
        left_out=np.frombuffer(answer["left_out"], dtype=np.int64),
        service_cost=service_cost,
        opening_cost=opening_cost,
        covered_weight=covered_weight,
        unservable=np.frombuffer(answer["unservable"], dtype=np.int64),
        sites_needed=answer["sites_needed"],
        seconds=answer["seconds"],
        iterations=answer["iterations"],
        nodes=answer["nodes"],
        history=history,
        message=answer["message"],
        # A result does not keep its caller's frames alive.
        _clients=dataclasses.replace(instance._clients, frame=None),
        _sites=dataclasses.replace(instance._sites, frame=None),
        _is_on_globe=instance._is_on_globe,
        _certificate=certificate,
    )


def _index(places: Places) -> Any:
    import pandas as pd

    if isinstance(places.labels, pd.Index):
        return places.labels
    labels = range(places.count) if places.labels is None else places.labels
    return pd.Index(labels, name=places.role, tupleize_cols=False)


def _some(places: Places, positions: Positions) -> str:
    named = ", ".join(str(places.label(position)) for position in positions[:MOST_NAMED].tolist())
    return named + (f" and {len(positions) - MOST_NAMED} more" if len(positions) > MOST_NAMED else "")
