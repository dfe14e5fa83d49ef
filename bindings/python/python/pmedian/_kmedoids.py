"""K-medoids as an estimator for scikit-learn."""

import numbers
import warnings
from typing import Any, Literal, Self, get_args

import numpy as np

try:
    from scipy.spatial.distance import cdist
    from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, ClusterMixin, TransformerMixin
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted, check_non_negative, validate_data
except ImportError as error:
    raise ImportError("KMedoids needs scikit-learn 1.6 or later: pip install scikit-learn") from error

from ._arrays import Positions, Reals
from ._places import Places
from ._result import Result
from ._settings import Settings
from ._solve import solve, solve_points
from ._wording import percent

Metric = Literal["euclidean", "sqeuclidean", "manhattan", "cosine", "precomputed"]


class KMedoids(ClassNamePrefixFeaturesOutMixin, TransformerMixin, ClusterMixin, BaseEstimator):  # type: ignore[misc]
    """K-medoids clustering, solved exactly: the samples whose total distance to their clusters is least.

    Args:
        n_clusters: The number of medoids.
        metric: `euclidean`, `sqeuclidean`, `manhattan`, `cosine`, or `precomputed` if X is a square matrix of costs.
        time_limit: Seconds after which the best medoids so far are kept, with a `ConvergenceWarning`. `None` waits for
            the proof.
        gap: Stop once (inertia − lower bound) / inertia is this small.
        n_jobs: Threads to solve with. `None` and -1 use every core.
        random_state: The seed of the solver's random choices.
        verbose: Whether to show a progress bar.

    Attributes:
        medoid_indices_: The rows of X that are the medoids.
        cluster_centers_: Those rows, or `None` under `precomputed`.
        labels_: Each sample's cluster.
        inertia_: The weighted sum of the samples' distances to their medoids.
        lower_bound_: No choice of medoids has a smaller inertia.
        gap_: (inertia_ − lower_bound_) / inertia_.
        status_: `optimal` if the medoids are proved to be the best, and else why the solve stopped.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        metric: Metric = "euclidean",
        *,
        time_limit: float | None = 60.0,
        gap: float = 0.0,
        n_jobs: int | None = None,
        random_state: int | np.random.RandomState | None = None,
        verbose: bool = False,
    ) -> None:
        self.n_clusters = n_clusters
        self.metric = metric
        self.time_limit = time_limit
        self.gap = gap
        self.n_jobs = n_jobs
        self.random_state = random_state
        self.verbose = verbose

    def fit(self, X: Any, y: object = None, sample_weight: Any = None) -> Self:
        """Finds the medoids. A sample whose weight is 0 is no candidate, unless there are too few others."""
        if self.metric not in get_args(Metric):
            raise ValueError(f"metric is {self.metric!r}: it takes one of {', '.join(get_args(Metric))}")
        X = self._checked(X, reset=True)
        count: Any = self.n_clusters
        if not isinstance(count, numbers.Integral) or not 1 <= int(count) <= len(X):
            raise ValueError(f"n_clusters is {count!r}: it must be a whole number from 1 to n_samples={len(X)}")
        weights = Places("client", len(X)).values(1 if sample_weight is None else sample_weight, "sample_weight")
        if not weights.any():
            raise ValueError("sample_weight is zero for every sample: at least one weight must be positive")

        result, medoids = self._solve(X, weights)
        if result.objective is None or result.lower_bound is None:
            raise RuntimeError(
                f"the solve ended as `{result.status}` without medoids: {result.message or 'no message'}"
            )
        if len(medoids) < self.n_clusters:
            message = f"n_clusters is {count}, and only {len(medoids)} distinct samples have a weight"
            warnings.warn(message, ConvergenceWarning, stacklevel=2)
            medoids = np.append(medoids, np.setdiff1d(np.arange(len(X)), medoids))[: self.n_clusters]
        if result.status not in ("optimal", "gap_limit"):
            message = (
                f"KMedoids stopped short of a proof ({result.status}), with an inertia within {percent(result.gap)} of "
                "the least possible. Raise `time_limit`, or set a `gap` that is enough."
            )
            warnings.warn(message, ConvergenceWarning, stacklevel=2)

        self.medoid_indices_ = medoids
        self.cluster_centers_ = None if self.metric == "precomputed" else X[medoids]
        self.inertia_, self.lower_bound_, self.gap_ = result.objective, result.lower_bound, result.gap
        self.status_, self._n_features_out = result.status, len(medoids)
        self.labels_ = self._nearest(X)[0]
        return self

    def predict(self, X: Any) -> Positions:
        """The cluster of each sample. Under `precomputed`, X has a column for each sample that was fitted."""
        check_is_fitted(self)
        return self._nearest(self._checked(X, reset=False))[0]

    def transform(self, X: Any) -> Reals:
        """The distance from each sample to each medoid."""
        check_is_fitted(self)
        return self._distances(self._checked(X, reset=False))

    def score(self, X: Any, y: object = None, sample_weight: Any = None) -> float:
        """The negative of the samples' weighted distance to their nearest medoids."""
        check_is_fitted(self)
        distances = self._nearest(self._checked(X, reset=False))[1]
        weights = Places("client", len(distances)).values(
            1 if sample_weight is None else sample_weight, "sample_weight"
        )
        return -float(weights @ distances)

    def _checked(self, X: Any, reset: bool) -> Any:
        X = validate_data(self, X, dtype=[np.float64, np.float32], reset=reset)
        if self.metric == "precomputed":
            check_non_negative(X, "KMedoids with metric='precomputed'")
            if reset and X.shape[0] != X.shape[1]:
                raise ValueError(f"with metric='precomputed' X must be square, and its shape is {X.shape}")
        return X

    def _solve(self, X: Any, weights: Reals) -> tuple[Result, Positions]:
        seed = 0 if self.random_state is None else int(check_random_state(self.random_state).randint(2**31))
        threads = None if self.n_jobs is None or self.n_jobs < 0 else self.n_jobs
        settings = Settings(gap=self.gap, threads=threads, seed=seed, progress=bool(self.verbose))
        rows = np.flatnonzero(weights)
        if self.metric == "precomputed":
            costs = X if len(rows) == len(X) else X[np.ix_(rows, rows)]
            result = solve(
                costs, min(self.n_clusters, len(rows)), weights[rows], time_limit=self.time_limit, **settings
            )
            return result, rows[result.sites]
        # Equal samples are merged and sorted, so that the medoids do not depend on the order of the samples, nor on
        # whether a sample is repeated or weighted.
        samples, first, merged = np.unique(X[rows], axis=0, return_index=True, return_inverse=True)
        p, totals = min(self.n_clusters, len(samples)), np.bincount(merged.reshape(-1), weights[rows])
        result = solve_points(samples, p, weights=totals, metric=self.metric, time_limit=self.time_limit, **settings)
        return result, rows[first[result.sites]]

    def _distances(self, X: Any) -> Reals:
        if self.metric == "precomputed":
            return np.asarray(X[:, self.medoid_indices_], dtype=np.float64)
        distances: Reals = cdist(X, self.cluster_centers_, "cityblock" if self.metric == "manhattan" else self.metric)
        return distances

    def _nearest(self, X: Any) -> tuple[Positions, Reals]:
        """Each sample's nearest medoid and its distance, computed in blocks of about a million distances."""
        rows = max(1, 2**20 // len(self.medoid_indices_))
        blocks = (self._distances(X[first : first + rows]) for first in range(0, len(X), rows))
        nearest, distances = zip(*((block.argmin(axis=1), block.min(axis=1)) for block in blocks), strict=True)
        return np.concatenate(nearest), np.concatenate(distances)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        return tags
