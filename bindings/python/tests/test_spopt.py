"""`pmedian.spopt` against spopt itself."""

import inspect

import geopandas as gpd
import numpy as np
import pandas as pd
import pulp
import pytest
from spopt import locate

from pmedian import spopt

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:pulp")

MODELS = ["PMedian", "PCenter", "MCLP", "LSCP"]


def arguments_of(name, weights, radius, p):
    return {"PMedian": [weights, p], "PCenter": [p], "MCLP": [weights, radius, p], "LSCP": [radius]}[name]


def opened(model):
    return [site for site, variable in enumerate(model.fac_vars) if variable.value() > 0.5]


def assert_same(name, build):
    """Both find one objective, and spopt gives our attributes once our sites are fixed in its model."""
    solver = pulp.HiGHS(msg=False, gapRel=0)
    ours, theirs = build(getattr(spopt, name)).solve(solver), build(getattr(locate, name)).solve(solver)
    assert pulp.value(ours.problem.objective) == pytest.approx(theirs.problem.objective.value(), rel=1e-6)
    for mine, variable in zip(ours.fac_vars, theirs.fac_vars, strict=True):
        assert mine.name == variable.name and mine.varValue >= variable.lowBound
        variable.bounds(mine.varValue, mine.varValue)
    theirs.solve(solver)
    assert (ours.name, ours.problem.status) == (theirs.name, theirs.problem.status)
    assert np.allclose(ours.aij, theirs.aij)
    assert vars(theirs).keys() <= set(dir(ours))
    for attribute in {"mean_dist", "perc_cov", "n_cli_uncov", "ai_sum"} & vars(theirs).keys():
        assert getattr(ours, attribute) == pytest.approx(getattr(theirs, attribute))
    if name == "PCenter":
        # spopt may send a client to any site within the objective, and ours go to their nearest.
        assert max(ours.aij[client, site] for client, (site,) in enumerate(ours.cli2fac)) == ours.weight_var.value()
    else:
        assert (ours.fac2cli, ours.cli2fac) == (theirs.fac2cli, theirs.cli2fac)
    return ours


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("method", ["from_cost_matrix", "from_geodataframe", "solve"])
def test_the_arguments_are_spopts(name, method):
    ours, theirs = (
        list(inspect.signature(getattr(getattr(it, name), method)).parameters.values()) for it in (spopt, locate)
    )
    for mine, parameter in zip(ours[: len(theirs)], theirs, strict=True):
        assert mine.name == parameter.name and parameter.default in (mine.default, parameter.empty)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("predefined", [None, np.array([2]), (np.arange(8) == 5).astype(int)])
def test_random_matrices_agree(name, predefined):
    rng = np.random.default_rng(0 if predefined is None else len(predefined))
    costs, weights = rng.random((20, 8)) * 100, rng.integers(1, 50, 20)
    arguments = arguments_of(name, weights, costs.min(axis=1).max(), 3)
    assert_same(name, lambda model: model.from_cost_matrix(costs, *arguments, predefined))


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("metric", ["euclidean", "chebyshev"])
def test_geodataframes_agree(name, metric, rng):
    def layer(count, **columns):
        return gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy(*rng.random((2, count))), crs=4326)

    demand, sites = layer(20, pop=rng.integers(1, 50, 20)), layer(8, built=np.arange(8) == 1)
    arguments = [demand, sites, "geometry", "geometry", *arguments_of(name, "pop", 0.6, 3)]
    keywords = {"predefined_facility_col": "built", "distance_metric": metric}
    assert 1 in opened(assert_same(name, lambda model: model.from_geodataframe(*arguments, **keywords)))


@pytest.mark.parametrize("name", MODELS)
def test_san_francisco_agrees(name, public_data):
    (path,) = (public_data / "users/san-francisco").glob("SF_network_distance*.csv")
    pairs = pd.read_csv(path, dtype={"DestinationName": str})
    costs = pairs.pivot_table(values="distance", index="DestinationName", columns="name")
    weights = pairs.groupby("DestinationName")["demand"].first().to_numpy()
    ours = assert_same(
        name, lambda model: model.from_cost_matrix(costs.to_numpy(), *arguments_of(name, weights, 5000, 4))
    )
    if name == "PMedian":
        assert set(costs.columns[opened(ours)]) == {"Store_2", "Store_11", "Store_12", "Store_15"}


def test_results_can_be_computed_later_and_pairs_have_variables():
    model = spopt.PMedian.from_cost_matrix(np.array([[1, 5], [2, 4]]), np.array([[1], [3]]), 1)
    assert model.cli_assgn_vars[0, 0].value() is None
    assert not hasattr(model.solve(results=False), "fac2cli")
    model.facility_client_array()
    model.get_mean_distance()
    assert (model.fac2cli, model.mean_dist) == ([[0, 1], []], 7 / 4)
    assert [pair.value() for pair in model.cli_assgn_vars[1]] == [1, 0]


def test_an_infeasible_model_raises_as_in_spopt():
    for module in (spopt, locate):
        with pytest.raises(RuntimeError, match="Model is not solved: Infeasible"):
            module.LSCP.from_cost_matrix(np.array([[1, 5], [7, 4]]), 2).solve(pulp.HiGHS(msg=False))


def test_a_solve_that_stops_short_says_so(hard_costs):
    with pytest.warns(UserWarning, match="time_limit"):
        assert len(opened(spopt.PMedian.from_cost_matrix(hard_costs, np.ones(400), 20).solve(time_limit=0.1))) == 20


def test_capacities_are_refused_by_name():
    costs, ones = np.eye(2), np.ones(2)
    with pytest.raises(ValueError, match="`facility_capacities`"):
        spopt.PMedian.from_cost_matrix(costs, ones, 1, facility_capacities=ones)
    with pytest.raises(ValueError, match="`facility_capacity_arr`"):
        spopt.LSCP.from_cost_matrix(costs, 1, demand_quantity_arr=ones, facility_capacity_arr=ones)
    with pytest.raises(ValueError, match="`facility_capacity_col`"):
        spopt.PMedian.from_geodataframe(None, None, "geometry", "geometry", "pop", 1, facility_capacity_col="beds")
