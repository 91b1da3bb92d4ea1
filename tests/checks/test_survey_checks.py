"""Back-estimation, the fit check and model comparison."""

import numpy as np
import pandas as pd
import pytest

import nsumnet
from checks import calibration_error, classified, false_alarms, field_ranks_first
from nsumnet.neural.storage import SHIPPED
from nsumnet.survey.declaration import group_labels

PRIOR = {"mu": 5.5, "sigma": 0.7, "prevalence": 0.01}
DESIGN = nsumnet.Design(respondents=400, known=[0.01, 0.02, 0.005, 0.015], hidden=3)


def test_on_esphs_field_covers_the_known_groups_and_killworth_does_not(esphs):
    summary = nsumnet.back_estimate(esphs, models=["field", "killworth"]).summary.set_index("model")
    assert summary.loc["field", "covered"] >= 20
    assert summary.loc["field", "interval_score"] <= 5
    assert summary.loc["killworth", ["covered", "interval_score"]].tolist() == pytest.approx([3, 15.9], abs=0.3)


def test_back_estimation_is_estimation_with_one_known_group_hidden(example):
    result, known = nsumnet.back_estimate(example), example.known
    size = known.pop("twins")
    design = {"weights": "weight", "cluster": "village", "strata": "region"}
    direct = nsumnet.estimate(
        nsumnet.Survey(example.data, known=known, hidden="twins", population=example.population, alike=True, **design)
    )
    rows, limits = result.table[result.table["group"] == "twins"], ["estimate", "lower", "upper"]
    assert rows[limits].to_numpy() == pytest.approx(direct.sizes[limits].to_numpy())
    assert rows["covered"].tolist() == ((direct.sizes["lower"] <= size) & (size <= direct.sizes["upper"])).tolist()
    assert len(result.plot().axes) == 6


def test_back_estimation_says_what_it_cannot_show_and_places_the_hidden_groups(example):
    result = nsumnet.back_estimate(example, models=["field", "standard"])
    assert any("does not mean that they predict a hidden one" in note for note in result.notes)
    field = result.table[result.table["model"] == "field"]
    (known, hidden), labels = result.plot(kind="errors").axes, group_labels(example)
    points = np.column_stack([field["size"], field["estimate"] / field["size"]])
    np.testing.assert_allclose(known.collections[0].get_offsets(), points)
    assert [text.get_text() for text in known.texts if text.get_text()] == [labels[name] for name in example.known]
    sizes = nsumnet.estimate(example, models="field").sizes
    assert {text.get_text(): text.xy[0] for text in hidden.texts} == dict(
        zip(sizes["group"].map(labels), sizes["estimate"], strict=True)
    )


def test_the_errors_come_from_a_model_that_has_numbers(answers, declaration):
    survey = nsumnet.Survey(answers, **declaration | {"hidden": []})
    result = nsumnet.back_estimate(survey, models=["field", "killworth"])
    assert result.errors["factor"].between(0.5, 2).all()
    assert len(result.plot(kind="errors").axes) == 1


def test_an_empty_row_is_a_miss(answers, declaration):
    result = nsumnet.back_estimate(nsumnet.Survey(answers, **declaration), models="field")
    assert result.summary.loc[0, ["groups", "covered"]].tolist() == [3, 0]
    assert any("count as misses" in note for note in result.notes)
    assert len(result.plot().axes) == 1


def test_on_esphs_the_papers_models_are_rejected_and_field_is_most_probable(esphs):
    summary = nsumnet.check_fit(esphs, models=SHIPPED[1:]).summary
    assert summary["rejected"].all()
    assert summary["sentence"].str.contains("higher scatter among the known groups").all()
    assert nsumnet.compare_models(esphs).table.set_index("model")["probability"].idxmax() == "field"


def test_the_fit_check_seldom_alarms_on_a_models_own_surveys():
    table = pd.concat(false_alarms(name, range(12)) for name in SHIPPED)
    assert (table["p_value"] < 0.05).mean() <= 0.08


def test_the_fit_check_finds_what_the_wrong_model_lacks():
    survey, _ = nsumnet.simulate("latent", prior=PRIOR | {"bandwidth": 0.7}, design=DESIGN)
    result = nsumnet.check_fit(survey, models=["standard", "latent", "killworth"])
    assert result.summary["rejected"].tolist() == [True, False]
    assert "higher overdispersion of the hidden groups" in result.summary["sentence"][0]
    assert any(note.startswith("killworth has no built-in simulator") for note in result.notes)
    assert result.table.equals(nsumnet.check_fit(survey, models=["standard", "latent"]).table)
    assert len(result.plot().axes) == 6


def test_model_probabilities_are_calibrated():
    # 0.03, and the error that sampling alone gives at this size.
    assert calibration_error(*classified(1200)) <= 0.03 + 0.015


def test_field_ranks_first_where_the_evidence_is_strong():
    assert field_ranks_first(25) >= 0.9


def test_the_comparison_admits_what_it_cannot_tell():
    result = nsumnet.compare_models(
        nsumnet.simulate("standard", prior=PRIOR, design=DESIGN)[0], models=["standard", "recall"]
    )
    assert result.table["probability"].sum() == pytest.approx(1)
    assert result.table["probability"].between(0.25, 0.75).all()
    assert any("cannot tell" in note for note in result.notes)
    assert len(result.plot().axes[0].patches) == 2


def test_the_comparison_says_when_the_best_model_fails(example):
    notes = nsumnet.compare_models(example, models=["standard", "recall"]).notes
    assert any(note.startswith("Warning: even the most probable model fails") for note in notes)


def test_the_comparison_ignores_the_order_of_rows_and_columns():
    survey, _ = nsumnet.simulate("sbm", prior=PRIOR, design=DESIGN)
    known = dict(reversed(survey.known.items()))
    turned = nsumnet.Survey(survey.data[::-1], known=known, hidden=survey.hidden[::-1], population=survey.population)
    pd.testing.assert_frame_equal(nsumnet.compare_models(survey).table, nsumnet.compare_models(turned).table)


def test_the_checks_bear_gaps_and_tiny_surveys(answers, declaration):
    frame = answers.head(20).assign(homeless=np.nan, inject_drugs=[np.nan] + [0] * 19)
    survey = nsumnet.Survey(frame, **declaration)
    fit, comparison = nsumnet.check_fit(survey), nsumnet.compare_models(survey)
    assert fit.table["p_value"].between(0, 1).all()
    assert any("'homeless' is left out" in note for note in fit.notes)
    assert comparison.table["probability"].isna().all()
    assert any("at least 30 effective" in note for note in comparison.notes)


@pytest.mark.parametrize("check", [nsumnet.back_estimate, nsumnet.check_fit, nsumnet.compare_models])
def test_a_survey_without_known_groups_is_told_why_it_cannot_be_checked(check, declare, answers):
    survey = declare(answers.assign(knows=100 + answers["id"]), known=None, degree="knows")
    with pytest.raises(nsumnet.InputError, match="needs groups of known size"):
        check(survey)
