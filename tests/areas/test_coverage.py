"""The studies of data-raw/comparisons.py, at small sizes. Limits allow for the Monte Carlo error of those sizes."""

import pytest

from comparisons import across_areas, across_waves, on_real_respondents, when_halved


@pytest.mark.parametrize("kind", ["500", "half the clusters"])
def test_uneven_covers_real_respondents_and_scores_better_than_the_bootstrap(esphs, kind):
    rows = on_real_respondents(kind, 20).set_index("model")
    assert rows.loc["uneven", "coverage"] >= 0.93
    assert rows.loc["uneven", "score"] < rows.loc["killworth", "score"]


def test_a_halving_among_real_respondents_is_found(esphs):
    found = when_halved("500", 8)
    assert found["coverage"] >= 0.93
    assert found["log_width"] <= 1.4


def test_ratios_shares_and_sizes_are_covered():
    rows = across_areas(0, 15)
    assert rows["coverage"].min() >= 0.92
    assert rows["log_width"].max() < 2


def test_waves_in_the_same_clusters_are_compared_more_narrowly():
    shared, independent = across_waves(16).to_dict("records")
    assert shared["coverage"] >= 0.9
    assert shared["log_width"] < 0.85 * independent["log_width"]
