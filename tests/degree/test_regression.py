import subprocess

import numpy as np
import pandas as pd
import pytest

import degree_effects
import nsumnet
from degree_effects import TRUTH, simulated
from degree_study import in_bands, with_data, with_gaps
from nsumnet import degrees
from nsumnet.survey.declaration import redeclared
from runs import ROOT, Run

BOTH = "~ urban + female"


@pytest.fixture(scope="module")
def survey():
    return simulated(np.random.default_rng(0), weight_sd=0.4)


def log_effects(survey, formula=BOTH):
    return np.log(degrees(survey, formula=formula).effects.set_index("term"))


def says(result, text):
    return any(text in note for note in result.notes)


def test_a_formula_adds_effects_and_moves_nothing_else(survey):
    plain, fit = degrees(survey), degrees(survey, formula="~ female")
    assert list(plain.effects) == list(fit.effects) == ["term", "ratio", "lower", "upper"]
    assert plain.effects.empty
    pd.testing.assert_frame_equal(plain.table, fit.table)
    frame = survey.data.assign(ties=survey.data[list(survey.known)].sum(axis=1) * survey.data["weight"])
    means = frame.groupby("female")["ties"].sum() / frame.groupby("female")["weight"].sum()
    assert fit.effects["ratio"].item() == pytest.approx(means[1] / means[0])
    assert repr(fit).startswith("Effects")
    assert [label.get_text() for label in fit.plot().axes[0].get_yticklabels()] == ["female"]
    with pytest.raises(nsumnet.InputError, match="no effects to plot"):
        plain.plot("effects")


def test_it_is_statsmodels_poisson_regression(needs):
    needs("statsmodels")
    gap, width = degree_effects.against_statsmodels(np.random.default_rng(1))
    assert gap < 1e-8
    assert 1 < width < 1.03


def test_it_is_svyglm_with_a_small_allowance_for_few_clusters(survey, rscript, tmp_path):
    frame = survey.data.assign(total=survey.data[list(survey.known)].sum(axis=1), stratum=survey.data["cluster"] % 4)
    frame.to_csv(tmp_path / "survey.csv")
    script = (
        "library(survey); d <- svydesign(~cluster, strata = ~stratum, weights = ~weight, data = read.csv('survey.csv'))"
        "; m <- svyglm(total ~ urban + female, d, family = quasipoisson()); cat(coef(m)[-1], confint(m)[-1, ])"
    )
    printed = subprocess.run([rscript, "-e", script], cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    theirs = np.array(printed.split(), float).reshape(3, 2)
    ours = log_effects(redeclared(with_data(survey, frame), strata="stratum"))
    assert ours["ratio"].to_numpy() == pytest.approx(theirs[0], abs=1e-6)
    assert ((ours["upper"] - ours["lower"]) / (theirs[2] - theirs[1])).between(0.99, 1.08).all()


def test_jackknife_weights_give_the_clusters_interval(survey):
    frame = survey.data
    replicates = {f"rep{c}": frame["weight"] * (frame["cluster"] != c) * 40 / 39 for c in range(40)}
    design = {"cluster": None, "replicate_weights": "rep", "replicate_scale": 39 / 40}
    replicated = redeclared(with_data(survey, frame.assign(**replicates)), **design)
    pd.testing.assert_frame_equal(log_effects(replicated), log_effects(survey), atol=1e-4)


@pytest.mark.parametrize("coarsened", [in_bands, with_gaps])
def test_bands_and_gaps_do_not_draw_ratios_towards_one(coarsened):
    rng = np.random.default_rng(2)
    surveys = [simulated(rng, ties=6) for _ in range(4)]
    shifts = pd.concat([log_effects(coarsened(one)) - log_effects(one) for one in surveys])
    assert shifts["ratio"].groupby("term").mean().abs().max() < 0.025


def test_constant_collinear_and_empty_terms_keep_a_row_and_get_a_note(survey):
    frame = survey.data
    silent = np.where(frame[list(survey.known)].sum(axis=1).eq(0) & (frame.index % 3 == 0), "a", "b")
    columns = {"one": 7, "word": "x", "male": 1 - frame["female"], "lone": frame["cluster"] == 3, "silent": silent}
    wider = with_data(survey, frame.assign(**columns))
    fit = degrees(wider, formula="~ one + female + word + male + lone")
    assert fit.effects["ratio"].notna().tolist() == [False, True, False, False, True]
    assert fit.effects["lower"].notna().tolist() == [False, True, False, False, False]
    assert says(fit, "no effect for 'one', 'word', 'male'")
    assert says(fit, "No interval for 'lone[True]'")
    fit.plot()
    for one in (wider, with_gaps(wider)):
        fit = degrees(one, formula="~ silent + female")
        assert fit.effects["ratio"].notna().tolist() == [False, True]
        assert says(fit, "reported no ties")
    assert degrees(survey, formula="factor(cluster)").effects["lower"].isna().all()
    assert degrees(wider, formula="one").effects["ratio"].isna().all()


def test_a_rare_level_with_tidy_answers_gets_no_tidy_interval(survey):
    frame = survey.data
    chosen = frame.index[frame[list(survey.known)].sum(axis=1) == 4][::3]
    fit = log_effects(with_data(survey, frame.assign(rare=frame.index.isin(chosen))), "rare").iloc[0]
    poisson_width = 2 * 1.96 / np.sqrt(4 * len(chosen))
    assert fit["upper"] - fit["lower"] > 1.5 * poisson_width


def test_units_and_order_change_nothing(survey):
    frame = survey.data.assign(year=2000 + 1e-3 * survey.data["female"]).sample(frac=1, random_state=0)
    moved = log_effects(with_data(survey, frame), "~ urban + year")
    assert moved.loc["urban"].to_numpy() == pytest.approx(log_effects(survey).loc["urban"].to_numpy())


def test_the_published_coverage_is_on_target_and_its_study_runs(tmp_path):
    published = pd.read_csv(ROOT / "data-raw/results/effects-coverage.csv")
    exact = published[published["setting"] == "exact"]
    assert exact["term"].tolist() == list(TRUTH)
    assert ((exact["covered"] >= 0.92) & (exact["log_bias"].abs() < 0.04)).all()
    degree_effects.coverage(Run(tmp_path, 1, tiny=True, bfloat16=False))
    assert pd.read_csv(tmp_path / "data-raw/results/effects-coverage.csv").shape == published.shape
