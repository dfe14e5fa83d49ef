import os
from pathlib import Path

import numpy as np
import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture
def root():
    return Path(__file__).parents[3]


@pytest.fixture
def public_data(root):
    folder = root / os.environ.get("PMEDIAN_INSTANCES", "../shared/data").split(":")[0]
    if not folder.is_dir():
        pytest.skip(f"there is no folder of public instances at {folder}")
    return folder


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def hard_costs():
    """Random costs, which at p = 20 take far longer to prove than any test waits."""
    return np.random.default_rng(0).integers(1, 1000, (400, 400))
