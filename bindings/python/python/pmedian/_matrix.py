"""Costs that are given: arrays, frames and sparse matrices."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _core
from ._arrays import MAX_VALUE, Reals, as_array, check_range, has_plain_numbers, is_frame, is_instance, is_sparse, reals
from ._instance import Instance
from ._messages import Terms
from ._places import Places
from ._wording import warn

# A matrix is converted in blocks of about this many cells, which stay in the processor's cache.
BLOCK_CELLS = 1 << 17
FRAME_SLICES = 32


def from_costs(costs: Any) -> Instance:
    if is_instance(costs, "geopandas", "GeoDataFrame"):
        raise ValueError("costs is a GeoDataFrame: pass places to `solve_points`")
    if not (is_frame(costs) or is_sparse(costs)):
        costs = as_array(costs, "costs")
    if len(costs.shape) != 2 or 0 in costs.shape:
        raise ValueError(
            f"costs has the shape {costs.shape}: it needs a row for each client and a column for each site"
        )
    labels = (costs.index, costs.columns) if is_frame(costs) else (None, None)
    clients, sites = Places("client", costs.shape[0], labels[0]), Places("site", costs.shape[1], labels[1])
    build = _build_sparse if is_sparse(costs) else _build_dense
    return Instance(clients, sites, lambda terms: build(costs, clients, sites, terms))


def _blocks(costs: Any) -> Iterator[Reals]:
    rows = max(1, BLOCK_CELLS // costs.shape[1])
    if not is_frame(costs):
        for first in range(0, len(costs), rows):
            yield reals(costs[first : first + rows], "costs", masked=np.inf)
        return
    # Slicing a frame takes time for each of its columns, so it is first cut into a few larger arrays.
    rows, is_plain = max(rows, len(costs) // FRAME_SLICES), has_plain_numbers(costs)
    for first in range(0, len(costs), rows):
        part = costs.iloc[first : first + rows]
        yield from _blocks(part.to_numpy() if is_plain else reals(part, "costs"))


def _build_dense(costs: Any, clients: Places, sites: Places, terms: Terms) -> _core.Instance:
    try:
        return _core.Instance.from_rows(costs.shape, _blocks(costs), terms)
    except ValueError as error:
        refusal = error
    # The solver counts from 1 and knows no labels, so a cost that it refused is found again here.
    first = 0
    for block in _blocks(costs):
        rows, columns = np.indices(block.shape).reshape(2, -1)
        _check_costs(block.reshape(-1), first + rows, columns, clients, sites)
        first += len(block)
    raise refusal


def _build_sparse(costs: Any, clients: Places, sites: Places, terms: Terms) -> _core.Instance:
    pairs = costs.tocoo(copy=True)
    pairs.sum_duplicates()
    values = reals(pairs.data, "costs")
    _check_costs(values, pairs.row, pairs.col, clients, sites)
    if clients.count == sites.count > 1 and not (pairs.row == pairs.col).any():
        warn(
            "costs stores nothing on its diagonal, so no site may serve the client of the same position; "
            "`costs.setdiag(0)` allows that"
        )
    rows, columns = pairs.row.astype(np.uint32), pairs.col.astype(np.uint32)
    return _core.Instance.from_pairs(costs.shape, rows, columns, values, terms)


def _check_costs(values: Reals, rows: Any, columns: Any, clients: Places, sites: Places) -> None:
    def name(pair: int) -> str:
        return f"the cost from {clients.name(int(rows[pair]))} to {sites.name(int(columns[pair]))}"

    try:
        check_range(np.where(values == np.inf, 0, values), 0, MAX_VALUE, name)
    except ValueError as error:
        raise ValueError(f"{error}, or inf to forbid the pair") from None
