"""Costs between points that travel along lines.

The places and the lines are written to temporary files for the command's reader, which joins each point to the nearest
road and refuses those that are cut off.
"""

import dataclasses
import tempfile
from collections.abc import Collection
from pathlib import Path
from typing import Any, Literal

import numpy as np

from ._arrays import is_frame
from ._coordinates import Located, is_geographic, locate_both
from ._files import read
from ._instance import Instance


@dataclasses.dataclass(frozen=True)
class Roads:
    """The arguments of `solve_points` that describe a network."""

    network: Any
    cost: str | None
    directed: bool | None
    cut_off: Literal["keep", "rejoin"] | None
    max_snap: float | None


def along_roads(clients: Any, sites: Any, roads: Roads, named: Collection[str]) -> Instance:
    lines = roads.network
    if not is_geographic(lines):
        raise ValueError("network must be a GeoDataFrame of lines; `read` takes a file, and `solve_network` a graph")
    if is_geographic(clients) and clients.crs is not None and lines.crs is not None:
        lines = lines.to_crs(clients.crs)
    first, second = locate_both(clients, sites, named)
    is_on_globe = bool(first.is_on_globe) if lines.crs is None else lines.crs.is_geographic
    if first.values.shape[1] != 2 or first.is_on_globe not in (None, is_on_globe):
        raise ValueError("the clients need two coordinates each, in the network's coordinate system")

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        try:
            found = read(
                _write_places(first, is_on_globe, folder / "clients"),
                format="points",
                sites=second and _write_places(second, is_on_globe, folder / "sites"),
                network=_write_lines(lines, roads.cost, folder / "network"),
                crs="degrees" if is_on_globe else "planar",
                column=None if roads.cost is None else {"cost": "cost"},
                directed=roads.directed is True,
                symmetric=roads.directed is False,
                cut_off=roads.cut_off,
                max_snap=roads.max_snap,
            )
        except ValueError as error:
            # The rows of the caller's frames must stay those of the instance, so there is no `drop_lost` here.
            message = str(error).replace(f"{folder}/", "").replace("`drop_lost=True`", "dropping their rows")
            raise ValueError(message) from None
    site_places = dataclasses.replace((second or first).places, role="site")
    return dataclasses.replace(found, _clients=first.places, _sites=site_places)


def _write_places(located: Located, is_on_globe: bool, path: Path) -> Path:
    """Each place's id is its position, which is how the reader's messages then name it."""
    rows = np.column_stack([np.arange(located.places.count), located.values])
    np.savetxt(path, rows, "%d,%.17g,%.17g", header="id,lon,lat" if is_on_globe else "id,x,y", comments="")
    return path


def _write_lines(lines: Any, cost: str | None, path: Path) -> Path:
    columns = list(lines.columns) if is_frame(lines) else []
    if cost is not None and cost not in columns:
        raise ValueError(f"cost is {cost!r}, and the network has no column of that name")
    table = lines.geometry.to_wkt(rounding_precision=-1).to_frame("geometry")
    for name, column in [("cost", cost), ("oneway", "oneway")]:
        if column in columns:
            table[name] = lines[column].to_numpy()
    table.to_csv(path, index=False)
    return path
