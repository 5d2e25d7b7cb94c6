import numpy as np
import pytest

from uqcore.stats import Moments, summarize
from uqcore.stats._summary import sorted_on_threads, summarize_tails


@pytest.mark.parametrize("probability", [0.5, 0.95, 0.9999])
def test_intervals_from_the_tails_equal_those_of_a_full_sort(probability):
    skewed = np.random.default_rng(1).gamma(3, size=200_001)
    for trials in (skewed, np.sort(skewed)):
        ours, full = summarize_tails(trials, probability, Moments.of(trials)), summarize(trials, probability)
        assert (ours.interval, ours.shortest) == (full.interval, full.shortest)


@pytest.mark.parametrize("size", [1, 2, 1001])
def test_sorting_in_halves_sorts_and_leaves_the_trials_in_their_order(size):
    trials = np.random.default_rng(size).integers(50, size=size).astype(float)
    drawn = trials.tolist()
    assert sorted_on_threads(trials).tolist() == sorted(drawn)
    assert trials.tolist() == drawn
