"""Writing and checking a proof."""

import contextlib
import pickle
import shutil

import numpy as np
import pytest

import pmedian


def test_an_optimum_a_stopped_solve_and_an_infeasible_problem_are_certified(rng, hard_costs):
    for result in [
        pmedian.solve(rng.integers(1, 99, (40, 30)), 4, certificate=True),
        pmedian.solve_points(rng.random((90, 5)), opening_cost=2, options={"certificate": True}),
    ]:
        verdict = result.verify()
        assert verdict.is_optimal and verdict.objective == pytest.approx(result.objective)
    stopped = pmedian.solve(hard_costs, 20, gap=0.5, certificate=True)
    verdict = stopped.verify()
    assert not verdict.is_optimal and verdict.lower_bound >= stopped.lower_bound > 0
    assert pmedian.solve(np.where(np.eye(4), 0, np.inf), 2, certificate=True).verify().is_infeasible


def test_a_damaged_or_foreign_certificate_proves_nothing(rng, tmp_path):
    costs = rng.integers(1, 99, (40, 30))
    result = pmedian.solve(costs + 50, 4, certificate=tmp_path / "proof")
    other = pmedian.solve(costs, 4, certificate=True)
    shutil.copy(other.certificate, tmp_path / "proof")
    with contextlib.suppress(ValueError):
        assert not result.verify().is_optimal
    (tmp_path / "proof").write_bytes(b"no proof")
    with pytest.raises(ValueError, match="not valid"):
        result.verify()


def test_a_temporary_certificate_lasts_as_long_as_its_result():
    result = pmedian.solve(np.eye(3), 1, certificate=True)
    path, copy = result.certificate, pickle.loads(pickle.dumps(result))
    assert path.is_file() and (copy.objective, copy.certificate) == (1, None)
    del result
    assert not path.exists()
    with pytest.raises(ValueError, match="has no certificate"):
        copy.verify()


def test_what_cannot_be_certified_is_refused_before_the_solve(tmp_path):
    with pytest.raises(ValueError, match="cannot take the option `certificate`"):
        pmedian.solve(np.eye(3), 1, certificate=True, method="f1")
    with pytest.raises(ValueError, match="a folder that is writable"):
        pmedian.solve(np.eye(3), 1, certificate=tmp_path / "gone" / "proof")
