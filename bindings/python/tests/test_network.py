"""`solve_network` against `solve` on SciPy's shortest paths."""

import re

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import pmedian


@pytest.fixture
def graph(rng):
    """A grid of streets, each of which has its own length in each direction."""
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 5)).to_directed()
    nx.set_edge_attributes(grid, {edge: rng.uniform(1, 9) for edge in grid.edges}, "length")
    return grid


@pytest.mark.parametrize("directed", [True, False])
def test_each_form_of_a_graph_gives_its_shortest_paths(graph, directed):
    matrix, frame = nx.to_scipy_sparse_array(graph, weight="length"), nx.to_pandas_edgelist(graph)
    expected = pmedian.solve(shortest_path(matrix, directed=directed), 3, np.arange(30))
    for edges in [graph, matrix, frame, frame.assign(lanes=2), frame.to_numpy(), list(graph.edges(data="length"))]:
        result = pmedian.solve_network(edges, 3, weights=np.arange(30), directed=directed)
        assert (result.objective, result.site_labels) == (pytest.approx(expected.objective), expected.site_labels)


def test_nodes_pick_the_clients_and_the_sites_and_come_back(graph):
    costs = shortest_path(nx.to_scipy_sparse_array(graph, weight="length"))[np.ix_([20, 3, 11], [29, 0, 14])]
    named = nx.MultiDiGraph(nx.relabel_nodes(graph, lambda node: ("n", node)))
    weights, sites = {("n", 20): 5, ("n", 3): 1, ("n", 11): 2}, [("n", 29), ("n", 0), ("n", 14)]
    result = pmedian.solve_network(named, 2, sites=sites, weights=weights, open=[("n", 0)])
    assert result.objective == pytest.approx(pmedian.solve(costs, 2, [5, 1, 2], open=[1]).objective)
    assert list(result.to_frame().index) == list(weights) and ("n", 0) in result.site_labels


def test_a_part_that_is_cut_off_needs_its_own_site():
    assert pmedian.solve_network([("a", "b", 1), ("c", "d", 1)], 1).status == "infeasible"


def test_a_bad_graph_is_refused_with_the_cause(graph):
    for arguments, message in [
        ({"edges": []}, "one or more rows"),
        ({"edges": [(0, 1)]}, "rows of (from, to, cost)"),
        ({"edges": [("a", "b", -1)]}, "the edge from 'a' to 'b' is -1.0"),
        ({"edges": [(0, np.nan, 1)]}, "lacks one of its two nodes"),
        ({"edges": graph, "cost": "minutes"}, "there are ['length']"),
        ({"edges": graph, "clients": [77]}, "no node of the graph: 77"),
        ({"edges": graph, "sites": []}, "at least one client and one site"),
    ]:
        with pytest.raises(ValueError, match=re.escape(message)):
            pmedian.solve_network(p=1, **arguments)


@pytest.fixture
def streets():
    """A loop of two streets, the first of which is one-way, and a lane that joins neither."""
    shapes = ["LINESTRING (0 0, 1000 0)", "LINESTRING (1000 0, 1000 500, 0 500, 0 0)", "LINESTRING (0 700, 100 700)"]
    geometry = gpd.GeoSeries.from_wkt(shapes, crs=27700).translate(500_000, 200_000)
    return gpd.GeoDataFrame({"minutes": [10, 4, 1], "oneway": [True, False, False]}, geometry=geometry)


def places(**named):
    return gpd.GeoSeries.from_xy(*np.add(list(named.values()), [500_000, 200_000]).T, index=list(named), crs=27700)


def test_points_join_the_nearest_line_and_keep_their_labels(streets):
    homes, school = places(west=(200, 5), east=(900, -5)), places(school=(500, 3))

    def distances(clients=homes, **arguments):
        result = pmedian.solve_points(clients, 1, school, network=streets, **arguments)
        assert result.site_labels == ["school"]
        return result.to_frame()["distance"].to_dict()

    assert distances() == {"west": 300, "east": 100 + 2000 + 500}
    assert distances(directed=False) == {"west": 300, "east": 400}
    assert distances(cost="minutes") == {"west": 3, "east": 1 + 4 + 5}
    assert distances(homes.to_crs(4326)) == pytest.approx({"west": 0.3, "east": 2.6}, rel=0.01)


def test_a_point_that_is_cut_off_is_refused_with_the_keywords_that_settle_it(streets):
    homes = places(a=(200, 0), b=(900, 0), c=(50, 700))
    with pytest.raises(ValueError, match="`cut_off='rejoin'`") as caught:
        pmedian.solve_points(homes, 1, network=streets)
    assert "drop_lost" not in str(caught.value)
    assert pmedian.solve_points(homes, 1, network=streets, cut_off="rejoin", max_snap=300).status == "optimal"
    assert pmedian.solve_points(homes, 1, network=streets, cut_off="keep").status == "infeasible"
