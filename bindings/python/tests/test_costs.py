"""`solve` on each kind of matrix, against brute force."""

import itertools
import re

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import pmedian


def subsets(count, sizes):
    return [list(chosen) for size in sizes for chosen in itertools.combinations(range(count), size)]


def least_cost(costs, p, weights=1):
    return min((weights * costs[:, chosen].min(axis=1)).sum() for chosen in subsets(costs.shape[1], [p]))


def unaligned(costs):
    return np.frombuffer(b"\0" + costs.astype(float).tobytes(), offset=1).reshape(costs.shape)


@pytest.fixture
def costs(rng):
    return rng.integers(1, 100, (14, 8))


@pytest.fixture
def frame(costs):
    return pd.DataFrame(costs, index=[f"c{i}" for i in range(14)], columns=list("ABCDEFGH"))


DTYPES = ["i1", "u1", "i2", "u4", "i8", "u8", "f2", "f4", "f8", "g", ">f8", ">i4", "O"]
SPARSE = ["csr_matrix", "csr_array", "csc_array", "coo_array", "lil_array", "dok_array"]
FORMS = {
    **{kind: lambda it, kind=kind: it.astype(kind) for kind in DTYPES},
    "fortran": np.asfortranarray,
    "strided": lambda it: np.repeat(it, 2, axis=1).astype(float)[:, ::2],
    "reversed": lambda it: it[::-1].astype(float)[::-1],
    "unaligned": unaligned,
    "lists": lambda it: it.tolist(),
    "matrix": lambda it: sparse.csr_matrix(it).todense(),
    "frame": pd.DataFrame,
    "nullable": lambda it: pd.DataFrame(it).astype({0: "Int64", 1: "Float32", 2: "uint8"}),
    **{kind: getattr(sparse, kind) for kind in SPARSE},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_order_and_type_gives_the_optimum(costs, rng, form):
    weights = rng.integers(0, 9, 14)
    result = pmedian.solve(FORMS[form](costs), 3, weights)
    assert (result.status, result.objective, result.gap) == ("optimal", least_cost(costs, 3, weights), 0)
    assert result.assignment.tolist() == result.sites[costs[:, result.sites].argmin(axis=1)].tolist()
    assert result.distances @ weights == result.objective == result.lower_bound


@pytest.mark.parametrize("form", [np.asfortranarray, pd.DataFrame])
def test_a_matrix_of_many_blocks_is_copied_whole(rng, form):
    costs = rng.integers(0, 1000, (30_001, 9))
    result = pmedian.solve(form(costs), 1)
    assert result.distances.tolist() == costs[:, costs.sum(axis=0).argmin()].tolist()


def test_infinite_masked_and_missing_pairs_are_forbidden_and_a_stored_zero_is_not(costs, rng):
    costs[0] = [0, *[99] * 7]
    is_forbidden = (costs < 30) & (costs > 0)
    dense, (rows, columns) = np.where(is_forbidden, np.inf, costs), np.nonzero(~is_forbidden)
    stored = sparse.coo_array((costs[rows, columns], (rows, columns)), shape=costs.shape)
    for given in [dense, np.ma.array(costs, mask=is_forbidden), stored, stored.tocsr()]:
        assert pmedian.solve(given, 4).objective == least_cost(dense, 4) > least_cost(costs, 4)


def test_a_sparse_matrix_that_lost_its_diagonal_gets_a_warning():
    with pytest.warns(UserWarning, match="diagonal") as caught:
        assert pmedian.solve(sparse.csr_array([[0, 1], [2, 0]]), 2).objective == 3
    assert caught[0].filename == __file__


def test_an_infeasible_problem_is_a_status_that_says_why():
    result = pmedian.solve([[1, np.inf], [np.inf, np.inf]], 1)
    assert (result.status, result.objective, result.gap, result.unservable.tolist()) == ("infeasible", None, None, [1])
    assert (result.sites.tolist(), result.assignment.tolist()) == ([], [-1, -1])
    assert pmedian.solve(np.where(np.eye(5), 0, np.inf), 2).sites_needed[0] > 2


@pytest.mark.parametrize("seed", range(4))
def test_each_question_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    costs, weights, prices = rng.integers(1, 100, (12, 7)), rng.integers(1, 9, 12), rng.integers(20, 200, 7)
    radius = int(costs.min(axis=1).max()) + 5

    def best(objective, sizes):
        return min(objective(costs[:, chosen].min(axis=1), chosen) for chosen in subsets(7, sizes))

    def solve(p=None, **settings):
        result = pmedian.solve(costs, p, weights, **settings)
        assert result.status == "optimal"
        return result

    priced = solve(opening_cost=prices)
    assert priced.objective == best(lambda near, chosen: near @ weights + prices[chosen].sum(), range(1, 8))
    assert (priced.opening_cost, priced.service_cost) == (prices[priced.sites].sum(), priced.distances @ weights)
    assert solve(opening_cost=50, max_sites=2).objective == best(lambda near, it: near @ weights + 50 * len(it), [1, 2])
    assert solve(2, unserved_cost=20).objective == best(lambda near, _: np.minimum(near, 20) @ weights, [2])
    assert solve(2, objective="center").objective == best(lambda near, _: near.max(), [2])
    covering = solve(2, objective="coverage", radius=15)
    assert covering.objective == best(lambda near, _: weights[near > 15].sum(), [2]) == weights[covering.left_out].sum()
    assert covering.covered_weight == weights.sum() - covering.objective
    counted = solve(objective="count", radius=radius)
    assert counted.p == best(lambda near, it: len(it) if near.max() <= radius else 99, range(1, 8))
    limited = best(lambda near, _: near @ weights if near.max() <= radius else np.inf, [counted.p])
    assert solve(counted.p, max_distance=radius).objective == limited
    assert solve(3, open=[4]).objective == best(lambda near, it: near @ weights if 4 in it else np.inf, [3])


def test_labels_pick_sites_join_weights_and_come_back(frame, costs):
    weights = pd.Series(np.arange(14), index=frame.index)
    by_position = pmedian.solve(costs, 3, np.arange(14), open=[7])
    for given, opened in [(weights[::-1], ["H"]), (weights.to_dict(), "H"), (pd.Series(range(14)), np.arange(8) == 7)]:
        result = pmedian.solve(frame, 3, given, open=opened)
        assert (result.objective, result.site_labels) == (by_position.objective, list(frame.columns[result.sites]))
    assert result.to_frame()["site"].to_dict() == frame[result.site_labels].idxmin(axis=1).to_dict()


def test_numbers_pick_sites_by_label_where_the_labels_are_numbers(costs):
    assert pmedian.solve(pd.DataFrame(costs, columns=range(7, -1, -1)), 1, open=[7]).sites.tolist() == [0]


def test_options_reach_the_solver_in_each_way(costs):
    events = []
    options = {"phase2.restarts": True, "phase1": {"rounding": "once"}, "seed": 1, "threads": 1.0}
    pmedian.solve(
        costs, 2, time_limit=np.inf, preset="paper", seed=np.int32(5), options=options, callback=events.append
    )
    used = dict(events[0].details["options"])
    keys = ["phase2.restarts", "phase1.rounding", "seed", "ascent.enabled", "time_limit"]
    assert [used[key] for key in keys] == [True, "once", 5, False, "none"]
    assert pmedian.solve(costs, 2, options=used | {"method": "zebra"}).objective == least_cost(costs, 2)


def test_a_start_is_never_worsened(hard_costs):
    first = pmedian.solve(hard_costs, 20, time_limit=0.3)
    for start in [first, first.sites]:
        assert pmedian.solve(hard_costs, 20, time_limit=0, start=start).objective <= first.objective


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"costs": [[1, 2], [3, np.nan]]}, "the cost from client 1 to site 1 is nan"),
        ({"costs": pd.DataFrame({"A": [1, -2]}, index=["x", "y"])}, "from client 'y' to site 'A' is -2.0"),
        ({"costs": pd.DataFrame({"A": [1, None]}, dtype="Int64")}, "from client 1 to site 'A' is nan"),
        ({"costs": sparse.csr_array([[1, -1.0, 1]])}, "from client 0 to site 1 is -1.0"),
        ({"costs": [[-np.inf]]}, "is -inf"),
        ({"costs": [[10**400]]}, "costs must be real numbers"),
        ({"costs": [1, 2]}, "the shape (2,)"),
        ({"costs": None}, "the shape ()"),
        ({"costs": np.zeros((0, 3))}, "the shape (0, 3)"),
        ({"costs": [[1, 2], [3]]}, "rows of one length"),
        ({"costs": [["1", "2"]]}, "must be real numbers"),
        ({"costs": pd.DataFrame({"id": ["7"], "A": [1]})}, "one is '7'"),
        ({"costs": [[1j]]}, "not of the type complex128"),
        ({"p": None}, "pass `p=N`"),
        ({"p": 0}, "p is 0"),
        ({"p": -1}, "p is -1"),
        ({"p": 1.5}, "p is 1.5"),
        ({"p": True}, "p is True"),
        ({"p": 10**30}, "p is 1000"),
        ({"p": 3}, "from 1 to 2"),
        ({"weights": [1]}, "there are 2 clients"),
        ({"weights": [1, -1]}, "the value for client 1 is -1.0"),
        ({"weights": "pop"}, "no column of that name"),
        ({"weights": {0: 1}}, "no value for client 1"),
        ({"open": [2]}, "positions are 0 to 1"),
        ({"open": [-1]}, "positions are 0 to 1"),
        ({"open": ["A"]}, "have no labels"),
        ({"open": [True]}, "a mask of 1 values"),
        ({"costs": np.eye(3), "open": np.array([0, 1, 0])}, "a mask must be of True and False"),
        ({"open": [0, 1]}, "more than p = 1"),
        ({"time_limit": -1}, "`time_limit` cannot be -1"),
        ({"time_limit": np.nan}, "`time_limit` cannot be nan"),
        ({"threads": 10**6}, "`threads` cannot be"),
        ({"preset": "slow"}, "fast or paper"),
        ({"options": {"restarts": True}}, "the nearest is `phase2.restarts`"),
        ({"objective": "mean"}, "one of median, center"),
        ({"objective": "coverage"}, "`objective='coverage'` needs `radius`"),
        ({"objective": "center", "method": "zebra"}, "cannot take the objective `center`"),
        ({"radius": "5"}, "radius is '5'"),
        ({"max_sites": 1}, "`p` and `max_sites` both"),
        ({"callback": 3}, "callback must be a function"),
        ({"capacities": [1, 1]}, "capacities are not supported"),
    ],
)
def test_bad_input_raises_value_error_with_its_cause(changes, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        pmedian.solve(**{"costs": [[1, 2], [3, 4]], "p": 1, **changes})


def test_a_misspelt_keyword_is_refused():
    with pytest.raises(TypeError, match="the nearest is `time_limit`"):
        pmedian.solve([[1]], 1, timelimit=3)


def test_a_matrix_that_no_memory_holds_is_a_memory_error():
    with pytest.raises(MemoryError, match="more memory than is available"):
        pmedian.solve(np.broadcast_to(1, (10**7, 10**7)), 1)
