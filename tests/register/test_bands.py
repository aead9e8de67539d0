import itertools

import numpy as np
import pytest

from examiner.register.bands import Bands, share_spectrum


@pytest.mark.parametrize("seed", range(10))
def test_sharing_agrees_with_a_loop_over_all_bands(seed):
    random = np.random.default_rng(seed)
    owner, direction = random.integers(0, 8, 20), random.choice(["up", "down", ""], 20, p=[0.45, 0.45, 0.1])
    low = np.where(random.random(20) < 0.05, np.nan, 4000.0 + 10 * random.integers(0, 30, 20))
    high = low + 10 * random.integers(1, 4, 20)
    same, opposite = np.zeros((2, 9, 9), bool)
    for a, b in itertools.product(range(20), repeat=2):
        overlap, ways = not (low[a] >= high[b] or low[b] >= high[a]), {direction[a], direction[b]}
        same[owner[a], owner[b]] |= overlap and ways != {"up", "down"}
        opposite[owner[a], owner[b]] |= overlap and ways not in ({"up"}, {"down"})
    bands = Bands.of(owner, direction, low, high)
    assert np.array_equal(share_spectrum(bands, bands, 9, 1e-3), same)
    assert np.array_equal(share_spectrum(bands, bands.turned(), 9, 1e-3), opposite)
