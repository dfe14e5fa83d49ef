"""`KMedoids` as scikit-learn uses it."""

import itertools

import numpy as np
import pytest
from sklearn.datasets import load_iris
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics import pairwise_distances
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

from pmedian import KMedoids


@pytest.mark.filterwarnings("ignore")
def test_it_passes_scikit_learns_checks():
    check_estimator(KMedoids())


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "manhattan", "cosine"])
def test_the_medoids_are_the_best_with_features_and_with_their_matrix(rng, metric):
    samples, weights = rng.normal(size=(12, 4))[[*range(12), 3, 3]], rng.integers(1, 5, 14)
    costs = pairwise_distances(samples, metric=metric)
    least = min(weights @ costs[:, chosen].min(axis=1) for chosen in itertools.combinations(range(14), 3))
    for model, given in [(KMedoids(3, metric), samples), (KMedoids(3, "precomputed"), costs)]:
        model.fit(given, sample_weight=weights)
        assert model.status_ == "optimal"
        assert [model.inertia_, model.lower_bound_, -model.score(given, None, weights)] == pytest.approx([least] * 3)
        assert np.allclose(model.transform(given), costs[:, model.medoid_indices_], atol=1e-6)
        assert model.labels_.tolist() == costs[:, model.medoid_indices_].argmin(axis=1).tolist()


def test_it_works_in_a_pipeline_and_a_search():
    samples = load_iris(as_frame=True).data
    pipeline = make_pipeline(StandardScaler(), KMedoids()).set_output(transform="pandas")
    best = GridSearchCV(pipeline, {"kmedoids__n_clusters": [1, 3]}, cv=2).fit(samples).best_estimator_
    assert list(best.transform(samples).columns) == ["kmedoids0", "kmedoids1", "kmedoids2"]
    assert best.predict(samples).tolist() == best[-1].labels_.tolist()


def test_it_has_a_time_limit_and_says_when_that_ends_it(hard_costs):
    assert KMedoids().time_limit == 60
    with pytest.warns(ConvergenceWarning, match="stopped short of a proof"):
        model = KMedoids(20, "precomputed", time_limit=0.1).fit(hard_costs)
    assert (model.status_, len(model.medoid_indices_)) == ("time_limit", 20)
    assert model.lower_bound_ < model.inertia_


def test_too_few_distinct_samples_still_give_each_medoid():
    with pytest.warns(ConvergenceWarning, match="only 2 distinct"):
        model = KMedoids(3).fit([[0], [0], [5], [5]])
    assert (len(set(model.medoid_indices_)), model.inertia_) == (3, 0)
