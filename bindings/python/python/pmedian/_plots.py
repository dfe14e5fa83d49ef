"""A result's map and bounds, drawn with matplotlib."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

try:
    from matplotlib import pyplot
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure
except ImportError as error:
    raise ImportError("plots need matplotlib: pip install matplotlib") from error

from ._arrays import Reals
from ._wording import number

if TYPE_CHECKING:
    from ._result import Result

# With more clients than this, the lines to their sites would hide them.
MOST_LINES = 5000


def draw_both(result: Result) -> Figure:
    has_map = result._clients.coordinates is not None and result._sites.coordinates is not None
    figure, axes = pyplot.subplots(
        1, 1 + has_map, figsize=(5.5 * (1 + has_map), 4.8), layout="constrained", squeeze=False
    )
    if has_map:
        draw_map(result, axes[0, 0])
    draw_bounds(result, axes[0, -1])
    return figure


def draw_map(result: Result, ax: Axes | None) -> Axes:
    clients, sites = result._clients.coordinates, result._sites.coordinates
    if clients is None or sites is None:
        raise ValueError("a map needs two coordinates for each client and site, and this instance has none")
    ax = ax or pyplot.subplots(layout="constrained")[1]
    is_served = np.ones(len(clients), dtype=bool)
    is_served[result.left_out] = False
    served, their_sites = clients[is_served], result.assignment[is_served]
    colours = pyplot.colormaps["tab10"](np.searchsorted(result.sites, their_sites) % 10)
    size = float(np.clip(8000 / len(clients), 0.3, 16))

    def scatter(points: Reals, **style: Any) -> None:
        ax.scatter(points[:, 0], points[:, 1], rasterized=len(points) > MOST_LINES, **style)

    if not np.array_equal(clients, sites):
        scatter(sites, s=size, marker="s", color="0.75", linewidths=0, label="candidate site")
    if len(served) <= MOST_LINES:
        lines = np.stack([served, sites[their_sites]], axis=1)
        if result._is_on_globe:
            # A line that crosses the 180th meridian would be drawn across the whole map.
            is_short = np.abs(lines[:, 0, 0] - lines[:, 1, 0]) <= 180
            lines, line_colours = lines[is_short], colours[is_short]
        else:
            line_colours = colours
        ax.add_collection(LineCollection(list(lines), colors=line_colours, linewidths=0.5, alpha=0.35))
    scatter(served, s=size, c=colours, linewidths=0, label="client")
    if not is_served.all():
        scatter(clients[~is_served], s=size, marker="x", color="0.4", linewidths=0.8, label="left out")
    star = float(np.clip(3000 / max(result.p, 1), 6, 140))
    scatter(sites[result.sites], s=star, marker="*", color="black", linewidths=0, label="open site", zorder=3)

    if result._is_on_globe:
        latitude = float(np.clip((clients[:, 1].min() + clients[:, 1].max()) / 2, -75, 75))
        ax.set(aspect=1 / math.cos(math.radians(latitude)), xlabel="longitude", ylabel="latitude")
    else:
        ax.set(aspect="equal", xlabel="x", ylabel="y")
    ax.set_title(f"{result.p} sites, objective {number(result.objective)}")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4.5, ncols=4, frameon=False, fontsize="small")
    return ax


def draw_bounds(result: Result, ax: Axes | None) -> Axes:
    ax = ax or pyplot.subplots(layout="constrained")[1]
    seconds, lower_bounds, objectives = np.array(result.history, dtype=np.float64).reshape(-1, 3).T
    ax.step(seconds, objectives, where="post", marker=".", markersize=3, label="best objective")
    # A bound of 0 says nothing, and would flatten the rest of the plot.
    shown = np.where((lower_bounds > 0) | (not result.lower_bound), lower_bounds, np.nan)
    ax.step(seconds, shown, where="post", marker=".", markersize=3, label="lower bound")
    ax.set(xlabel="seconds", ylabel="objective", title=result.status)
    ax.set_xlim(left=0)
    ax.legend()
    return ax
