"""Costs along the shortest paths of a graph."""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from . import _core
from ._arrays import MAX_VALUE, Indices, check_range, is_frame, is_instance, is_sparse, reals
from ._instance import Instance
from ._messages import Terms
from ._places import Places

# The names of a frame's columns for the two ends of an edge, and of its cost.
END_NAMES = [("from", "to"), ("source", "target"), ("u", "v")]
COST_NAMES = ["length", "weight", "cost"]


@dataclass(frozen=True)
class Edges:
    """A graph's nodes, and each edge's two nodes and cost."""

    nodes: Sequence[Hashable]
    tails: Sequence[Hashable]
    heads: Sequence[Hashable]
    costs: Any
    is_directed: bool = False


def from_network(given: Any, clients: Any, sites: Any, cost: str | None, directed: bool | None) -> Instance:
    edges = _edges(given, cost)
    numbers = {node: number for number, node in enumerate(edges.nodes)}
    tails, heads = _numbered(edges.tails, numbers, "edges"), _numbered(edges.heads, numbers, "edges")
    costs = reals(edges.costs, "the edges' costs").reshape(-1)
    check_range(costs, 0, MAX_VALUE, lambda at: f"the cost of the edge from {edges.tails[at]!r} to {edges.heads[at]!r}")
    if not (edges.is_directed if directed is None else directed):
        tails, heads, costs = np.append(tails, heads), np.append(heads, tails), np.append(costs, costs)
    client_places, site_places = _places("client", clients, edges), _places("site", sites, edges)
    nodes = _numbered(client_places.labels, numbers, "clients"), _numbered(site_places.labels, numbers, "sites")

    def build(terms: Terms) -> _core.Instance:
        return _core.Instance.from_network(len(numbers), (tails, heads, costs), nodes, terms)

    return Instance(client_places, site_places, build)


def _edges(given: Any, cost: str | None) -> Edges:
    if is_instance(given, "networkx", "Graph"):
        triples = list(given.edges(data=True))
        name = _cost_name({name for _, _, attributes in triples for name in attributes}, cost, "attribute")
        costs = [attributes.get(name) for _, _, attributes in triples]
        return Edges(list(given), [it[0] for it in triples], [it[1] for it in triples], costs, given.is_directed())
    if is_sparse(given):
        if len(given.shape) != 2 or given.shape[0] != given.shape[1]:
            raise ValueError(f"a sparse matrix of edges must be square, and its shape is {given.shape}")
        stored = given.tocoo()
        return Edges(range(given.shape[0]), stored.row.tolist(), stored.col.tolist(), stored.data)
    tails, heads, costs = _columns(given, cost) if is_frame(given) else _triples(given)
    nodes = list(dict.fromkeys([*tails, *heads]))
    for node in nodes:
        # Only a missing value differs from itself.
        if node is None or is_instance(node, "pandas.api.typing", "NAType") or node != node:  # noqa: PLR0124
            raise ValueError("an edge lacks one of its two nodes")
    with suppress(TypeError):
        nodes = sorted(nodes)
    return Edges(nodes, tails, heads, costs)


def _columns(frame: Any, cost: str | None) -> tuple[list[Any], list[Any], Any]:
    ends = next((list(pair) for pair in END_NAMES if set(pair) <= set(frame.columns)), list(frame.columns[:2]))
    others = [column for column in frame.columns if column not in ends]
    if len(ends) < 2 or not others or (len(others) > 1 and tuple(ends) not in END_NAMES):
        raise ValueError(f"edges has the columns {list(frame.columns)}: it needs `from`, `to` and a cost")
    name = others[0] if len(others) == 1 and cost is None else _cost_name(others, cost, "column")
    return frame[ends[0]].tolist(), frame[ends[1]].tolist(), frame[name]


def _triples(rows: Any) -> tuple[list[Any], list[Any], Any]:
    try:
        tails, heads, costs = zip(*(rows.tolist() if isinstance(rows, np.ndarray) else rows), strict=True)
        hash((tails, heads))
    except (TypeError, ValueError):
        raise ValueError("edges must be a graph, a sparse matrix, or one or more rows of (from, to, cost)") from None
    # An array with real costs holds its nodes as floats too.
    tails, heads = (
        tuple(int(it) if isinstance(it, float) and it.is_integer() else it for it in end) for end in (tails, heads)
    )
    return list(tails), list(heads), costs


def _cost_name(present: Iterable[Any], cost: str | None, kind: str) -> Any:
    names = sorted(present, key=str)
    found = [name for name in (COST_NAMES if cost is None else [cost]) if name in names]
    if len(found) != 1:
        raise ValueError(f"`cost` must name the {kind} that holds each edge's cost; there are {names}")
    return found[0]


def _places(role: Literal["client", "site"], nodes: Any, edges: Edges) -> Places:
    if nodes is not None and (isinstance(nodes, str) or not isinstance(nodes, Iterable)):
        raise ValueError(f"{role}s must be a list of nodes")
    labels = list(edges.nodes if nodes is None else nodes)
    return Places(role, len(labels), labels)


def _numbered(nodes: Sequence[Hashable], numbers: dict[Hashable, int], what: str) -> Indices:
    try:
        return np.fromiter((numbers[node] for node in nodes), np.uint32, len(nodes))
    except (KeyError, TypeError) as error:
        raise ValueError(f"{what} holds something that is no node of the graph: {error}") from None
