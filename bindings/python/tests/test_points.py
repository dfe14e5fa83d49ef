"""`solve_points` against `solve` on a matrix that is computed here."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import cdist
from sklearn.metrics.pairwise import haversine_distances

import pmedian


@pytest.fixture
def towns(rng):
    """Places in Britain."""
    frame = pd.DataFrame(
        {"lat": rng.uniform(51, 55, 40), "lon": rng.uniform(-3, 0, 40), "pop": rng.integers(1, 99, 40)}
    )
    return frame.set_axis([f"town {at}" for at in range(40)])


@pytest.fixture
def layer(towns):
    return gpd.GeoDataFrame(towns[["pop"]], geometry=gpd.points_from_xy(towns.lon, towns.lat), crs=4326)


def optimum(costs, weights=None):
    return pytest.approx(pmedian.solve(costs, 4, weights).objective, rel=1e-6)


def test_points_in_the_plane_agree_with_their_matrix(rng):
    clients, sites = rng.integers(0, 100, (60, 2), dtype=np.int16), np.asfortranarray(rng.random((15, 2)) * 100)
    assert pmedian.solve_points(clients, 4).objective == optimum(cdist(clients, clients))
    frame = pd.DataFrame({"name": "a", "Y": clients[:, 1], "X": clients[:, 0], "w": np.arange(60)})
    assert pmedian.solve_points(frame, 4, sites, "w").objective == optimum(cdist(clients, sites), np.arange(60))


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "manhattan", "cosine"])
@pytest.mark.parametrize("features", [2, 9])
def test_features_agree_with_their_matrix(rng, metric, features):
    clients, sites = rng.normal(size=(50, features)), rng.normal(size=(12, features))
    costs = cdist(clients, sites, metric.replace("manhattan", "cityblock"))
    assert pmedian.solve_points(pd.DataFrame(clients), 4, sites, metric=metric).objective == optimum(costs)


def test_degrees_give_great_circle_kilometres(towns, layer):
    expected = optimum(6371.0088 * haversine_distances(np.radians(towns[["lat", "lon"]])), towns["pop"])
    assert pmedian.solve_points(towns, 4, weights="pop").objective == expected
    assert pmedian.solve_points(layer, 4, weights="pop").objective == expected
    assert pmedian.solve_points(layer.geometry, 4, layer.to_crs(27700), layer["pop"]).objective == expected
    array = towns[["lon", "lat"]].to_numpy()
    assert pmedian.solve_points(array, 4, weights=towns["pop"], metric="great-circle").objective == expected
    in_grads = layer.scale(10 / 9, 10 / 9, origin=(0, 0)).set_crs(4807, allow_override=True)
    assert pmedian.solve_points(in_grads, 4, weights=towns["pop"]).objective == expected


def test_a_projected_layer_gives_distances_in_its_unit_between_centres_of_area(layer):
    projected = layer.to_crs(27700)
    points = projected.get_coordinates()
    assert pmedian.solve_points(projected.buffer(500), 4).objective == optimum(cdist(points, points))


def test_columns_give_the_open_sites_and_the_opening_costs(layer):
    sites = layer.iloc[:10].assign(built=[1] + [0] * 9, rent=1e9)
    result = pmedian.solve_points(layer, sites=sites, open="built", opening_cost="rent")
    assert (result.site_labels, result.opening_cost) == (["town 0"], 0)


def test_a_doubtful_coordinate_system_gets_a_warning(layer):
    with pytest.warns(UserWarning, match="no coordinate system"):
        pmedian.solve_points(layer.set_crs(None, allow_override=True), 2)
    with pytest.warns(UserWarning, match="Web Mercator"):
        pmedian.solve_points(layer.to_crs(3857), 2)
    with pytest.warns(UserWarning, match="takes for planar"):
        pmedian.solve_points(layer, 2, metric="euclidean")


def test_bad_places_are_refused_with_the_cause(layer, towns):
    for arguments, message in [
        ({"clients": [[0, 0], [1, np.nan]]}, "coordinate 1 of client 1 is nan"),
        ({"clients": [0, 1, 2]}, "the shape (3,)"),
        ({"clients": [[0, 0]], "sites": [[0, 0, 0]]}, "2 coordinates, and the sites 3"),
        ({"clients": [[0, 0]], "metric": "taxi"}, "metric is 'taxi'"),
        ({"clients": [[1, 0], [0, 0]], "metric": "cosine"}, "client 1 is all zeros"),
        ({"clients": [[51, 120]], "metric": "great-circle"}, "the latitude, or second coordinate, of client 0"),
        ({"clients": layer.to_crs(27700), "metric": "great-circle"}, "great circles need"),
        ({"clients": layer.to_crs(27700), "sites": towns}, "only one of clients and sites is in degrees"),
        ({"clients": layer, "sites": layer.set_crs(None, allow_override=True)}, "has a coordinate system"),
        ({"clients": layer.geometry.where(layer.index != "town 3")}, "client 'town 3' has no geometry"),
        ({"clients": pd.DataFrame({"x": [1], "y": [2], "id": [3]})}, "the numeric columns ['id'] beside x and y"),
        ({"clients": pd.DataFrame({"a": [1], "b": [2], "name": ["n"]})}, "drop the columns ['name']"),
        ({"clients": layer, "open": "pop"}, "must hold only True and False"),
    ]:
        with pytest.raises(ValueError, match=re.escape(message)):
            pmedian.solve_points(p=1, **arguments)
