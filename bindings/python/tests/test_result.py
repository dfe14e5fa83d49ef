"""Printing, converting and plotting a result."""

import pickle

import numpy as np
import pandas as pd
import pytest

import pmedian

COSTS = pd.DataFrame({"<A>": [1, 2, 9], "B": [8, 8, 7]}, index=["x", "y", "z"])


def test_a_result_prints_what_was_asked():
    result = pmedian.solve(COSTS, 1, [1000, 1, 1500], objective="coverage", radius=2)
    assert str(result).splitlines()[:-1] == [
        "status        optimal",
        "objective     1,500 (weight left uncovered)",
        "lower bound   1,500",
        "sites         1 of 2: <A>",
        "covered       1,001 of 2,501",
        "left out      1: z",
    ]
    assert "&lt;A&gt;" in result._repr_html_()
    assert "unservable    1: z" in str(pmedian.solve(COSTS, 1, max_distance=5))


def test_the_frames_have_a_row_for_each_client_and_each_open_site():
    result = pickle.loads(pickle.dumps(pmedian.solve(COSTS, 2, [3, 1, 2])))
    assert result.to_frame().loc["z"].to_dict() == {"site": "B", "distance": 7, "weight": 2}
    assert result.sites_frame().loc["<A>"].to_dict() == {"clients": 2, "weight": 4, "cost": 5}


def test_a_client_that_is_left_out_has_no_site():
    result = pmedian.solve(COSTS.to_numpy(), 1, unserved_cost=5)
    assert (result.assignment.tolist(), result.left_out.tolist()) == ([0, 0, -1], [2])
    assert result.to_frame()["site"].tolist() == [0, 0, pd.NA]
    assert pmedian.solve(COSTS, 1, max_distance=0).sites_frame().empty


def test_the_plots_show_the_open_sites_and_the_bounds(rng, tmp_path):
    points = rng.random((80, 2))
    result = pmedian.solve_points(points, 5)
    figure = result.plot()
    figure.savefig(tmp_path / "result.png")
    drawn = {collection.get_label(): collection for collection in figure.axes[0].collections}
    assert np.array_equal(drawn["open site"].get_offsets(), points[result.sites])
    assert [line.get_ydata()[-1] for line in figure.axes[1].lines] == [result.objective, result.lower_bound]
    assert len(pmedian.solve_points(points, 1, max_distance=0.01).plot().axes) == 2


def test_a_matrix_has_bounds_and_no_map():
    result = pmedian.solve(COSTS, 1)
    assert len(result.plot().axes) == 1
    with pytest.raises(ValueError, match="a map needs two coordinates"):
        result.plot_map()
