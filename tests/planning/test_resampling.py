import numpy as np
import pytest

from nsumnet.planning.resampling import changed, residuals, source_of
from nsumnet.planning.typical import EXCESS, EXCESS_POWER, typical_survey
from nsumnet.survey.declaration import sample_of


@pytest.mark.parametrize("change", [0.25, 1, 3])
def test_changed_counts_are_the_negative_binomial_of_the_changed_mean(change):
    rng, mean, shape = np.random.default_rng(0), 0.8, 0.5
    counts = rng.poisson(rng.gamma(shape, mean / shape, (1, 200_000))).astype(float)
    counts[0, :20_000] = np.nan
    new, mean = changed(rng, counts, change)[0], mean * change
    assert np.isnan(new).tolist() == np.isnan(counts[0]).tolist()
    assert np.nanmean(new) == pytest.approx(mean, rel=0.02)
    assert np.nanvar(new) == pytest.approx(mean + mean**2 / shape, rel=0.04)
    assert (new[20_000:] == 0).mean() == pytest.approx((1 + mean / shape) ** -shape, abs=0.005)


def log_ratio(sample):
    return np.log(sample.hidden[0] @ sample.sampling.weights / (sample.total @ sample.sampling.weights))


def test_samples_vary_as_the_pilots_design_says(frame, declare):
    # Between the strata, but not within them, x differs ninefold.
    survey = declare(frame.assign(x=frame["x"] * (1 + 8 * frame["stratum"])))
    pilot, source, rng = sample_of(survey), source_of(survey, 0)[0], np.random.default_rng(0)
    logs = [log_ratio(source.draw(rng, 1200, [1])[0]) for _ in range(600)]
    assert np.mean(logs) == pytest.approx(log_ratio(pilot), abs=0.01)
    assert np.var(logs) == pytest.approx(pilot.sampling.variance(residuals(pilot))[0] / 2, rel=0.15)


def test_strata_of_two_clusters_do_not_halve_the_variance(frame, declare):
    variances, rng = [], np.random.default_rng(0)
    for strata in (frame["village"] // 2, 0):
        source = source_of(declare(frame.assign(stratum=strata)), 0)[0]
        variances.append(np.var([log_ratio(source.draw(rng, 600, [1])[0]) for _ in range(600)]))
    assert variances[0] == pytest.approx(variances[1], rel=0.25)


def test_a_pair_has_the_respondents_asked_for(frame, declare):
    source = source_of(declare(frame), 0)[0]
    pair, which = source.draw(np.random.default_rng(0), 250, [1, 4])
    assert np.bincount(which).tolist() == [250, 250]
    assert pair.hidden[0, which == 1].mean() > 2 * pair.hidden[0, which == 0].mean()


def test_the_typical_survey_has_the_ties_and_the_unevenness_that_it_states():
    source = source_of(typical_survey(np.random.default_rng(0), [0.002], 250, 1), 0)[0]
    sample = source.completed[0]
    assert source.mean_ties == pytest.approx([0.5])
    # The known groups' total is itself uneven, which adds a little.
    dispersion = sample.sampling.variance(residuals(sample))[0] * sample.hidden.sum()
    assert 1 < dispersion / (1 + EXCESS * 0.5**EXCESS_POWER) < 1.5
