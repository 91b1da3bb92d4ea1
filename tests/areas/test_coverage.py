"""The studies of comparisons.py and small_areas.py, at small sizes. Limits allow for their Monte Carlo error."""

import pytest

from comparisons import across_areas, across_waves, on_real_respondents, when_halved
from small_areas import ELSOC, against_the_census, dealt_at_random, in_districts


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


def test_pooled_districts_are_covered_however_the_group_is_spread():
    rows = in_districts(2, local=0.8, area_sd=0.25)
    assert rows[["ratio", "share", "size"]].min().min() >= 0.88
    assert rows["log_width"].min() < 2


def test_districts_dealt_at_random_give_no_findings(esphs):
    found = dealt_at_random(1).iloc[0]
    assert found["answered"] == 1
    assert found["exclude_1"] <= 0.03


def test_chiles_communes_agree_with_its_census(needs):
    needs(ELSOC.is_dir(), reason="../shared/elsoc2018 is absent")
    direct, pooled, _ = against_the_census(ELSOC).itertuples()
    assert (pooled.intervals, pooled.coverage >= 0.92, pooled.score <= 2.3) == (150, True, True)
    assert pooled.error < direct.error
