"""The uneven simulator's target is the population's ratio of reported ties, however heavy the tails."""

import numpy as np
import pytest

from nsumnet.models import uneven
from nsumnet.models.design import DrawnDesign

PARAMETERS = {
    **{"mu": 5.0, "sigma": 0.7, "prevalence": np.array([0.002, 0.05]), "log_shape": 0.0, "clumping": 0.5},
    **{"tail": 0.7, "wild_share": 0.01, "wild_factor": 100.0},
}
EVERYONE = DrawnDesign(400_000, np.array([0.01, 0.02]), 2)


@pytest.mark.parametrize("family", uneven.FAMILIES)
def test_each_family_has_mean_one(family):
    assert family(np.random.default_rng(1), 0.5, 0.9, 1_000_000).mean() == pytest.approx(1, abs=0.04)


def test_wild_answers_are_few_and_huge_and_leave_the_mean_at_one():
    factors = uneven.wildness(np.random.default_rng(2), PARAMETERS, EVERYONE)
    assert factors.mean(axis=0) == pytest.approx(1, abs=0.06)
    assert (factors > factors.min(axis=0)).mean() == pytest.approx(0.01, rel=0.1)
    assert factors.max() > 1000


def test_heaping_piles_answers_on_round_numbers_without_bias():
    counts = uneven.heaped(np.random.default_rng(4), np.full(100_000, 100.0), np.array([0.07, 0.33, 1.2]))
    assert counts.mean(axis=0) == pytest.approx([7, 33, 120], rel=0.005)
    assert (counts[:, 1] % 5 == 0).mean() > 0.5


def test_the_whole_population_reports_each_group_at_its_prevalence():
    counts = uneven.MODEL.simulator(np.random.default_rng(3), PARAMETERS, EVERYONE)
    shares = counts.mean(axis=0) / EVERYONE.mean_degree(5.0, 0.7)
    assert shares == pytest.approx([0.01, 0.02, 0.002, 0.05], rel=0.12)
