import numpy as np
import pandas as pd
import pytest

import nsumnet
from degree_study import SETTINGS, covered, in_bands, predicted_half, simulated, small_survey, with_data, with_gaps
from nsumnet import degrees
from nsumnet.errors import NotApplicableError
from runs import ROOT


def says(result, text):
    return any(text in note for note in result.notes)


def test_the_table_joins_back_whatever_the_order_and_index(answers, declaration):
    answers.loc[7, "nurses"] = np.nan
    shuffled = answers.sample(frac=1, random_state=0).set_index("id", drop=False).rename(index=lambda id: f"r{id % 59}")
    fit, other = (degrees(nsumnet.Survey(frame, **declaration), by="region") for frame in (answers, shuffled))
    assert list(fit.table.columns) == ["estimate", "lower", "upper"]
    assert other.table.index.equals(shuffled.index)
    assert other.table.to_numpy() == pytest.approx(fit.table.to_numpy()[shuffled["id"] - 1], nan_ok=True, rel=1e-6)
    assert fit.table.index[fit.table["estimate"].isna()].tolist() == [7]
    assert list(fit.summary.columns) == ["area", "respondents", "median", "mean", "lower", "upper"]
    assert dict(zip(fit.summary["area"], fit.summary["respondents"], strict=True)) == {
        "Côte": 20,
        "North": 19,
        "South": 20,
    }
    assert list(fit.groups.columns) == ["group", "overdispersion", "lower", "upper"]
    assert fit.groups["group"].tolist() == [*declaration["known"], *declaration["hidden"]]
    assert says(fit, "1 of 60 respondents")


def test_hidden_groups_move_no_degree_and_the_population_scales_all(answers, declaration):
    fit = degrees(nsumnet.Survey(answers, **declaration))
    doubled = degrees(nsumnet.Survey(answers, **declaration | {"hidden": [], "population": 4_000_000}))
    assert doubled.table.to_numpy() == pytest.approx(2 * fit.table.to_numpy())
    assert doubled.summary["area"].tolist() == ["all"]


@pytest.mark.parametrize("setting", ["typical", "few ties", "thousands of ties"])
def test_intervals_cover_the_true_degrees(setting):
    rng = np.random.default_rng(0)
    surveys = [simulated(rng, SETTINGS[setting]) for _ in range(12 if setting == "few ties" else 3)]
    assert 0.92 < np.mean([covered(degrees(survey).table, degree) for survey, degree, _ in surveys]) < 0.975


@pytest.mark.parametrize("coarsened", [in_bands, with_gaps])
def test_bands_and_gaps_widen_intervals_that_still_cover(coarsened):
    survey, degree, overdispersion = simulated(np.random.default_rng(1), SETTINGS["typical"])
    exact, fit = degrees(survey), degrees(coarsened(survey))
    kept = fit.table["estimate"].notna()
    assert 0.92 < covered(fit.table[kept], degree[kept]) < 0.98
    assert covered(fit.groups, overdispersion) > 0.8
    assert np.log(fit.table.eval("upper / lower")).mean() > np.log(exact.table.eval("upper / lower")).mean()


def test_degrees_and_overdispersions_agree_with_nuts():
    sampled, fit = pd.read_csv(ROOT / "data-raw/results/degree-nuts-quantiles.csv"), degrees(small_survey())
    for quantity, table in (("degree", fit.table), ("overdispersion", fit.groups)):
        theirs = np.log(sampled[sampled["quantity"] == quantity].iloc[:, :3].to_numpy())
        ours, width = np.log(table.iloc[:, -3:].to_numpy()), theirs[:, 2] - theirs[:, 1]
        assert (np.abs(ours[:, 0] - theirs[:, 0]) < 0.15 * width).all()
        assert np.median((ours[:, 2] - ours[:, 1]) / width) == pytest.approx(1, abs=0.1)


def test_areas_are_not_pulled_together_when_answers_say_little():
    factor = np.repeat([1, 2], 3000)
    survey = simulated(np.random.default_rng(2), (6000, 4, 0.01, 5, 0.6, 1), factor=factor)[0]
    fit = degrees(survey, by="factor")
    assert fit.summary["mean"][1] / fit.summary["mean"][0] == pytest.approx(2, rel=0.08)
    assert covered(fit.summary, np.exp(5 + 0.6**2 / 2) * fit.summary["area"]) == 1
    assert fit.summary["median"].tolist() == pytest.approx(np.exp(5) * fit.summary["area"], rel=0.15)


def test_the_mean_honours_weights_and_clusters():
    rng, cluster = np.random.default_rng(3), np.arange(800) // 40
    factor = rng.lognormal(0, 0.6, 20)[cluster]
    survey, degree, _ = simulated(rng, (800, 12, 0.1, 5.5, 0.4, 2), factor=factor, weight=1 / factor, cluster=cluster)
    declared = {"known": survey.known, "hidden": [], "population": survey.population, "weights": "weight"}
    weighted, clustered = (
        degrees(nsumnet.Survey(survey.data, **declared, cluster=column)).summary for column in (None, "cluster")
    )
    assert weighted["mean"][0] == pytest.approx(np.average(degree, weights=1 / factor), rel=0.05)
    assert np.log(clustered.eval("upper / lower")[0]) > 2.5 * np.log(weighted.eval("upper / lower")[0])


def test_the_scale_is_fields_and_one_misreported_group_does_not_set_it():
    survey, degree, _ = simulated(np.random.default_rng(4), SETTINGS["typical"])
    largest = max(survey.known, key=survey.known.get)
    biased = with_data(survey, survey.data.assign(**{largest: survey.data[largest] * 8}))
    fit = degrees(biased)
    assert fit.summary["mean"][0] / degree.mean() == pytest.approx(8 ** (1 / 12), rel=0.08)
    assert says(fit, "within a factor of 1.")


def test_a_wild_answer_leaves_the_others_degrees_in_order():
    survey = simulated(np.random.default_rng(5), SETTINGS["typical"])[0]
    frame = survey.data
    frame.loc[0, "known_0"] = 1_000_000
    calm, wild = degrees(survey), degrees(with_data(survey, frame))
    assert not says(wild, "converge")
    assert np.log(wild.table["estimate"][1:]).corr(np.log(calm.table["estimate"][1:])) > 0.97
    assert wild.summary["median"][0] == pytest.approx(calm.summary["median"][0], rel=0.25)


def test_thin_surveys_get_numbers_and_warnings(answers, declaration):
    answers["homeless"] = 0
    answers["side"] = np.where(answers["village"] == 1, "alone", "rest")
    fit = degrees(nsumnet.Survey(answers, **declaration | {"known": {"nurses": 9250}}), by="side", level=0.8)
    assert (fit.table["lower"] > 0).all()
    assert fit.summary["lower"].isna().tolist() == [True, False]
    assert (fit.summary["mean"] > 0).all()
    for text in ("fewer than 3 known groups", "No interval for the mean of 'alone'", "overdispersion for 'homeless'"):
        assert says(fit, text)
    assert "80% interval" in repr(fit)
    assert len(fit.plot().axes[0].patches) == len(fit.histogram)
    assert fit.histogram["share"].sum() == pytest.approx(1)


@pytest.mark.parametrize("bands", [None, {0: (0, 0), 1: (1, None)}])
def test_yes_or_no_answers_are_refused(bands):
    survey = simulated(np.random.default_rng(6), SETTINGS["typical"])[0]
    with pytest.raises(NotApplicableError, match="only whether the respondent knows anyone"):
        degrees(with_data(survey, survey.data.clip(upper=1), bands=bands))


def test_on_esphs_degrees_predict_the_other_half_better_than_killworths(esphs):
    rng = np.random.default_rng(0)
    errors = pd.DataFrame([predicted_half(esphs, rng) for _ in range(4)]).mean()
    assert errors["error"] < errors["killworth_error"]
    assert errors["zero"] == 0 < errors["killworth_zero"]


def test_a_blank_area_keeps_its_degree_and_two_columns_cross(declare, answers):
    frame = answers.assign(wave=[1, 2] * 30, region=answers["region"].where(answers["id"] > 4), zone=answers["region"])
    fit = degrees(declare(frame, strata="zone", labels={"nurses": "ward nurses"}), by=["region", "wave"])
    assert fit.summary["area"].tolist()[1:3] == ["Côte, 2", "North, 1"]
    assert fit.summary["respondents"].tolist() == [10, 10, 8, 8, 10, 10]
    assert fit.table["estimate"].notna().all()
    assert says(fit, "4 respondents")
    assert "ward nurses" in fit.to_string()
    assert "nurses" in fit.groups["group"].tolist()
