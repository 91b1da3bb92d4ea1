import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import nsumnet
from nsumnet.cli import main
from nsumnet.errors import InputError
from nsumnet.sampling.bootstrap import replicate_totals
from nsumnet.survey.declaration import sample_of

SCRIPT = Path(__file__).parents[2] / "data-raw/replicate_weights.R"
JACKKNIFE = {"cluster": None, "strata": None, "replicate_weights": "w", "replicate_scale": 3 / 4}


@pytest.fixture
def jackknife(answers):
    """Each replicate leaves out one of the four villages of a region. Its variances are the linearised ones exactly."""
    for village, region in answers.groupby("village")["region"].first().items():
        factor = np.select([answers["village"] == village, answers["region"] == region], [0, 4 / 3], 1)
        answers[f"w{village}"] = answers["weight"] * factor
    return answers.assign(wave2=1)


@pytest.fixture(scope="module")
def from_r(example, rscript, tmp_path_factory):
    folder, frame = tmp_path_factory.mktemp("replicates"), example.data
    cluster = pd.factorize(frame["village"])[0]
    hidden = frame[list(example.hidden)].set_axis(["hidden_1", "hidden_2", "hidden_3"][: len(example.hidden)], axis=1)
    frame = frame.assign(cluster=cluster, stratum=frame["region"], pair=cluster // 2, half=cluster % 2, **hidden)
    frame = frame.assign(cell=frame.index % 4, total=frame[list(example.known)].sum(axis=1))
    frame.to_csv(folder / "survey.csv", index=False)
    subprocess.run([rscript, SCRIPT, folder, "1", "300"], check=True)
    return frame, folder


@pytest.mark.parametrize("kind", ["bootstrap", "calibrated", "jackknife", "brr", "fay"])
def test_r_survey_and_the_clusters_agree_with_each_kind(from_r, example, kind):
    frame, folder = from_r
    weights, scale, theirs = (pd.read_csv(folder / f"{kind}-{what}.csv") for what in ("weights", "scale", "variance"))
    keywords = {"known": example.known, "hidden": example.hidden, "population": example.population, "weights": "weight"}
    both = pd.concat([frame, weights.round(5)], axis=1)
    survey = nsumnet.Survey(both, **keywords, replicate_weights="V", replicate_scale=scale["scale"], alike=True)
    design = (
        {"cluster": "half", "strata": "pair"} if kind in ("brr", "fay") else {"cluster": "cluster", "strata": "stratum"}
    )
    clustered = nsumnet.Survey(frame, **keywords, **design, alike=True)
    sample, freedom = sample_of(survey), sample_of(clustered).sampling.degrees_of_freedom
    assert len(survey.notes) == len(clustered.notes) + (kind not in ("brr", "fay"))
    assert sample.sampling.ratio_variance(sample.hidden, sample.total) == pytest.approx(theirs["variance"], rel=1e-3)
    assert sample.sampling.degrees_of_freedom == pytest.approx(freedom, abs=1)

    ours, reference = nsumnet.estimate(survey).sizes, nsumnet.estimate(clustered).sizes
    ratio = (ours["upper"] - ours["lower"]) / (reference["upper"] - reference["lower"])
    assert ratio[ours["model"] != "killworth"].between(0.85, 1.15).all()
    killworth = ours[ours["model"] == "killworth"]
    error = np.log(killworth["upper"] / killworth["estimate"]) / stats.t.ppf(0.975, sample.sampling.degrees_of_freedom)
    variance = (error * killworth["estimate"] / sum(example.known.values())) ** 2
    assert variance.to_numpy() == pytest.approx(theirs["variance"], rel=0.01)


def test_a_jackknife_gives_the_design_back_in_the_whole_and_in_a_domain(declare, jackknife):
    survey = declare(jackknife, **JACKKNIFE)
    assert survey.replicate_weights == tuple(f"w{k}" for k in range(1, 13))
    assert len(survey.notes) == 1
    ours, theirs = sample_of(survey), sample_of(declare(jackknife))
    np.testing.assert_array_equal(ours.sampling.cluster_starts, theirs.sampling.cluster_starts)
    for mask in (np.ones(60, bool), np.arange(60) < 20, np.arange(60) % 3 == 0):
        a, b = ours.sampling.within(mask), theirs.sampling.within(mask)
        values = ours.known * a.shares
        np.testing.assert_allclose(a.covariance(values), b.covariance(values), rtol=1e-4)
        np.testing.assert_allclose(a.variance(values), np.diag(b.covariance(values)), rtol=1e-5)
        assert a.degrees_of_freedom == b.degrees_of_freedom


def test_draws_of_totals_have_the_replicates_covariance(declare, jackknife):
    sample = sample_of(declare(jackknife, **JACKKNIFE))
    draws = replicate_totals(np.random.default_rng(0), sample, sample.known, 20_000)
    expected = sample.sampling.covariance(sample.known * sample.sampling.shares)
    np.testing.assert_allclose(np.cov(draws.T), expected, atol=0.05 * expected.max())


def test_a_paired_jackknife_keeps_its_clusters_apart(declare, answers):
    factors = {
        f"w{h}": np.select([answers["village"] == 2 * h + 1, answers["village"] == 2 * h + 2], [0, 2], 1)
        for h in range(6)
    }
    frame = answers.assign(**{name: factor * answers["weight"] for name, factor in factors.items()})
    sampling = sample_of(declare(frame, **JACKKNIFE | {"replicate_scale": 1})).sampling
    assert (len(sampling.cluster_starts), sampling.degrees_of_freedom) == (12, 6)


def test_a_scale_that_does_not_fit_gets_a_warning_with_the_right_one(declare, jackknife):
    note = declare(jackknife, **JACKKNIFE | {"replicate_scale": None}).notes[-1]
    assert "too narrow" in note
    assert "near 0.75" in note


def test_the_unit_of_the_full_weights_does_not_matter(declare, jackknife):
    same, other = (sample_of(declare(jackknife.assign(weight=jackknife["weight"] * k), **JACKKNIFE)) for k in (1, 1e-3))
    values = same.known * same.sampling.shares
    np.testing.assert_allclose(other.sampling.variance(values), same.sampling.variance(values), rtol=1e-4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cluster": "village"}, "--cluster"),
        ({"strata": "region"}, "--strata"),
        ({"weights": None}, "full weights"),
        ({"replicate_weights": "rep"}, "prefix"),
        ({"replicate_weights": ["w1", "w1"]}, "twice"),
        ({"replicate_weights": ["w1", "weight"]}, "in both"),
        ({"replicate_weights": np.ones((60, 3))}, "must name columns"),
        ({"replicate_weights": None}, "both or neither"),
        ({"replicate_scale": [1, 2]}, "each of the 12"),
        ({"replicate_scale": 0}, "above 0"),
        ({"replicate_scale": -1}, "from 0 up"),
    ],
)
def test_bad_declarations_are_refused(declare, jackknife, changes, message):
    with pytest.raises(InputError, match=message):
        declare(jackknife, **JACKKNIFE | changes)


def test_bad_columns_are_refused(declare, jackknife):
    names = [f"w{k}" for k in range(1, 13)]
    cases = {
        "multipliers": jackknife[names].div(jackknife["weight"], axis=0),
        "do not differ": dict.fromkeys(names, jackknife["weight"]),
        "missing replicate weights": {"w3": jackknife["w3"].mask(jackknife.index == 7)},
    }
    for message, columns in cases.items():
        with pytest.raises(InputError, match=message):
            declare(jackknife.assign(**columns), **JACKKNIFE)


def test_the_flags_take_a_prefix_or_a_list(tmp_path, jackknife, declaration, declare):
    jackknife.to_csv(tmp_path / "survey.csv", sep=";", decimal=",", index=False)
    pd.Series(declaration["known"]).to_csv(tmp_path / "known.csv")
    command = ["estimate", str(tmp_path / "survey.csv"), "--known", str(tmp_path / "known.csv"), "--weights", "weight"]
    command += ["--population", "2000000", "--hidden", "homeless", "--models", "killworth", "--format", "csv"]
    expected = nsumnet.estimate(declare(jackknife, **JACKKNIFE), models="killworth").sizes["upper"][0]
    for columns, scale in (("w", "3/4"), (",".join(f"w{k}" for k in range(1, 13)), ",".join(["0.75"] * 12))):
        result = CliRunner().invoke(main, [*command, "--replicate-weights", columns, "--replicate-scale", scale])
        assert f"{expected:.3f}"[:-1] in result.stdout, result.output


def test_few_replicates_of_many_respondents_are_not_read_as_few_clusters(example):
    frame, rng = example.data, np.random.default_rng(0)
    keywords = {"known": example.known, "hidden": example.hidden, "population": example.population, "weights": "weight"}
    draws = rng.multinomial(len(frame), np.full(len(frame), 1 / len(frame)), 50).T * frame[["weight"]].to_numpy()
    both = pd.concat([frame, pd.DataFrame(draws).add_prefix("bsw")], axis=1)
    surveys = nsumnet.Survey(both, **keywords, replicate_weights="bsw"), nsumnet.Survey(frame, **keywords)
    ours, reference = (nsumnet.estimate(survey, models=["standard", "sbm"]).sizes for survey in surveys)
    ratio = (ours["upper"] - ours["lower"]) / (reference["upper"] - reference["lower"])
    assert ratio.median() == pytest.approx(1, abs=0.1)


R_SCALES = """
x <- read.csv("survey.csv"); x$pair <- (x$village + 1) %/% 2; x$villages <- 8; x$people <- 100; set.seed(1)
design <- function(...) survey::svydesign(~village, weights = ~weight, data = x, ...)
finite <- design(strata = ~region, fpc = ~villages)
made <- list(
  fay = survey::as.svrepdesign(design(strata = ~pair), "Fay", fay.rho = 0.2, mse = TRUE),
  finite = survey::as.svrepdesign(finite, "JKn", mse = TRUE),
  many = survey::as.svrepdesign(survey::svydesign(~id, weights = ~weight, fpc = ~people, data = x), "JK1", mse = TRUE),
  halves = survey::as.svrepdesign(finite, "mrbbootstrap", replicates = 50, mse = TRUE),
  bootstrap = survey::as.svrepdesign(design(strata = ~region), "subbootstrap", replicates = 50, mse = TRUE)
)
for (kind in names(made)) {
  one <- made[[kind]]
  variance <- as.vector(survey::SE(survey::svyratio(~homeless, ~teachers, one)))^2
  write.csv(data.frame(unname(weights(one, "analysis")), scale = (one$scale * one$rscales)[1], variance), kind)
}
"""


def test_the_manuals_scales_are_those_of_r_and_only_a_wrong_one_gets_a_warning(declare, answers, rscript, tmp_path):
    answers.to_csv(tmp_path / "survey.csv", index=False)
    subprocess.run([rscript, "-e", R_SCALES], cwd=tmp_path, check=True)
    corrected = {"finite": 3 / 4 * (1 - 4 / 8), "many": 59 / 60 * (1 - 60 / 100), "halves": 1 / 49}
    for kind, scale in {"fay": 1 / (8 * 0.8**2), "bootstrap": 1 / 49, **corrected}.items():
        frame = answers.join(pd.read_csv(tmp_path / kind))
        survey = declare(frame, **JACKKNIFE | {"replicate_weights": "X", "replicate_scale": scale})
        sample = sample_of(survey)
        assert frame["scale"][0] == pytest.approx(scale)
        variance = sample.sampling.ratio_variance(sample.hidden[0], sample.known[0])
        assert variance == pytest.approx(frame["variance"][0], rel=1e-4)
        assert not any(note.startswith("Warning") for note in survey.notes)
    frame = answers.join(pd.read_csv(tmp_path / "fay"))
    for scale in (None, 1 / 8):
        note = declare(frame, **JACKKNIFE | {"replicate_weights": "X", "replicate_scale": scale}).notes[-1]
        assert note.startswith("Warning")
        assert "Fay's method calls for a replicate_scale (--replicate-scale) near 0.195" in note
