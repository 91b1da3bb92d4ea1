"""The shipped networks against outside truths, at smaller sizes than data-raw/ uses."""

import numpy as np
import pytest

import nsumnet
from calibration import against_closed_form, on_paper_design
from checks import STRESSES, capped_coverage, size_row, width_at
from nsumnet.neural.storage import NAMED, PRETRAINED


def test_the_standard_network_gives_the_closed_form_posterior():
    errors = against_closed_form("standard", 250)
    assert errors["groups"] > 400
    assert errors["median_error_in_sd"] <= 0.1
    assert errors["relative_width_error"] <= 0.08


@pytest.mark.parametrize("model", ["standard", "recall"])
def test_medians_on_unweighted_esphs_are_near_the_closed_form(esphs, model):
    survey = nsumnet.Survey(esphs.data, known=esphs.known, hidden=esphs.hidden, population=esphs.population)
    ratios = nsumnet.estimate(survey, models=model).sizes["estimate"] / [36_773, 2265, 974, 44_176]
    assert (abs(ratios - 1) <= [0.05, 0.15, 0.15, 0.05]).all()


def test_the_shipped_networks_beat_the_paper_on_its_design(needs):
    needs("joblib", "statsmodels")
    tables = [on_paper_design(model, nsumnet.load_estimator(model), 1500) for model in ("sbm", "latent", "recall")]
    assert sum(table["better"].sum() for table in tables) >= 14
    # 0.93, less two standard errors at this size.
    assert min(table["coverage"].min() for table in tables) >= 0.917


@pytest.mark.parametrize("model", NAMED)
def test_coverage_is_nominal_on_the_shipped_prior(needs, model):
    needs("joblib", "statsmodels")
    summary = nsumnet.assess(model, design=nsumnet.Design(respondents=(30, 2000)), surveys=600, seed=11).summary
    error = np.sqrt(summary["level"] * (1 - summary["level"]) / 600)
    assert (abs(summary["coverage"] - summary["level"]) <= 0.02 + 2 * error).all()


@pytest.mark.parametrize("model", NAMED)
def test_each_file_is_small_and_records_its_range_and_coverage(model):
    estimator = nsumnet.load_estimator(model)
    assert (PRETRAINED / f"{model}.safetensors").stat().st_size <= 1_000_000
    assert (estimator.design.respondents, estimator.design.known_prevalence) == ((30, 20_000), (0.002, 2))
    assert estimator.prior["prevalence"] == nsumnet.LogUniform(1e-6, 0.9)
    assert estimator.coverage["surveys"] == 20_000
    for level, shares in estimator.coverage["levels"].items():
        assert list(shares.values()) == pytest.approx([float(level)] * 4, abs=0.02)


def test_the_width_of_field_follows_the_scatter_of_the_known_groups(needs):
    needs("joblib", "statsmodels")
    assert width_at(0.05, 60) < width_at(0.8, 60) / 4


@pytest.mark.parametrize("stress", STRESSES)
def test_field_holds_on_simulators_and_questionnaires_unlike_its_training(needs, stress):
    needs("joblib", "statsmodels")
    model, design = STRESSES[stress]
    design = nsumnet.Design(respondents=(30, 2000), known=design and design.known)
    assert size_row(nsumnet.assess("field", model=model, design=design, surveys=400).summary)["coverage"] >= 0.9


def test_field_holds_when_answers_are_capped():
    assert capped_coverage(150) >= 0.9
