"""Findings over continuous areas, against those of the same filings with a dense grid of points."""

import numpy as np
import pytest

from tests.reference.ci_on_grids import shortfalls_db

PROMISED_DB = 0.1


@pytest.mark.parametrize(
    ("seed", "variant"),
    [*((seed, "free-space") for seed in (0, 1, 2, 3, 4, 31)), (6, "p619"), (7, "p619"), (8, "simplified")],
)
def test_no_grid_point_is_worse_than_the_site_found(tmp_path, seed, variant):
    for name, shortfall_db in shortfalls_db(tmp_path, seed, variant, steps=60).items():
        assert len(shortfall_db), name
        assert np.max(shortfall_db) < PROMISED_DB, name
