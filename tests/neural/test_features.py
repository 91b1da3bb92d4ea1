"""The order of the features is the file format: a saved network's first layer has a column for each, by position."""

import numpy as np
import pytest

import nsumnet
from nsumnet.neural import classifier
from nsumnet.neural.estimator import trained_part
from nsumnet.neural.groups import Scatter
from nsumnet.neural.moments import Totals
from nsumnet.neural.storage import PRETRAINED, read_networks
from nsumnet.survey.declaration import sample_of

TOTALS = """log_respondents log_known_prevalence typical_known_prevalence variance_error log_freedom_share
    log_weighting_effect is_complex is_clustered log_mean_total log_sigma log_total_variation share_of_zeros total_skew
    log_total_kurtosis tail_gap log_effect_on_mu log_effect_on_sigma log_effect_on_mean"""
SCATTER = """log_known_groups log_effective_groups centre centre_score log_spread log_spread_sd log_centre_variance
    log_misfit known_correlation log_cross_moment known_dispersion known_dispersion_by_ties known_unevenness
    known_unevenness_by_ties mean_log_known_ties"""
HIDDEN = """log_ties log_ties_each log_poisson_variance log_dispersion log_design_effect log_inflation log_reporters
    log_concentration log_excess_variance count_error unevenness mean_excess excess_skew"""


@pytest.fixture
def totals(example):
    return Totals(sample_of(example), 20_000)


@pytest.mark.parametrize(("model", "scatter"), [("standard", ""), ("field", SCATTER)])
def test_the_order_of_an_estimators_features(totals, model, scatter):
    trained = trained_part(nsumnet.load_estimator(model))
    bias = trained.summary.bias(totals)
    survey, _ = trained.summary.survey_features(totals, bias)
    size, _ = trained.summary.size_features(totals, bias, survey["anchor"])
    assert list(survey) == f"{TOTALS} {scatter} anchor log_scale room_below room_above".split()
    assert (
        list(size) == f"anchor prevalence log_scale room_below room_above {HIDDEN} {TOTALS} mu sigma {scatter}".split()
    )
    assert sum(map(np.size, survey.values())) == len(trained.weights["survey"]["fixed.mean"])
    assert len(size) == len(trained.weights["size"]["fixed.mean"])


def test_the_order_of_the_classifiers_features(totals):
    features = classifier.features(Scatter(totals))
    own = """hidden_groups pearson_dispersion excess_dispersion excess_dispersion_score leading_groups typical_group
        correlation_scores correlations"""
    assert list(features) == f"{TOTALS} degree {SCATTER} {own}".split()
    weights = read_networks(PRETRAINED / "classifier.safetensors")[0]["classifier"]
    assert sum(map(np.size, features.values())) == len(weights["fixed.mean"])
