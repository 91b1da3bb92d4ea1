"""Joint draws: the reported margins, and the dependence that shared respondents and a shared scale give."""

import pickle

import numpy as np
import pandas as pd
import pytest

import nsumnet
from comparisons import draws_coverage
from nsumnet.sizes.draws import joint_draws


def wide(fit, model, **options):
    return fit.draws(**options).query("model == @model").pivot(index="draw", columns="group", values="size")


def survey_of(counts, known=(0.01,), **keywords):
    names = [name for name in counts if name.startswith("known")]
    sizes = {name: share * 1e7 for name, share in zip(names, known, strict=True)}
    return nsumnet.Survey(pd.DataFrame(counts), known=sizes, hidden=["a", "b"], population=1e7, **keywords)


def test_the_margins_are_the_reported_quantiles_widened_and_with_visibility(answers, declaration):
    survey, models = nsumnet.Survey(answers, **declaration), ["field", "standard", "uneven", "killworth", "pimle"]
    fit = nsumnet.estimate(survey, models=models, visibility={"homeless": (0.5, 0.3, 0.7)})
    draws = fit.draws()
    assert fit.sizes["widened"].any()
    assert (list(draws.columns), len(draws)) == (["model", "draw", "group", "size"], 5 * 4000 * 2)
    for (model, group), rows in fit.quantiles.groupby(["model", "group"]):
        drawn = draws.loc[(draws["model"] == model) & (draws["group"] == group), "size"]
        assert drawn.quantile(rows["probability"]).tolist() == pytest.approx(rows["size"].tolist(), rel=0.005)


def test_a_ratio_has_the_exact_posterior_however_poor_the_shared_scale():
    # Under the standard model a / (a + b) is Beta(ties to a, ties to b), whatever the known groups say.
    rng = np.random.default_rng(1)
    counts = {name: rng.poisson(mean, 300) for name, mean in {"known": 0.2, "a": 1.0, "b": 0.6}.items()}
    sizes = wide(nsumnet.estimate(survey_of(counts, (0.003,)), models="standard"), "standard")
    exact = np.sqrt(1 / counts["a"].sum() + 1 / counts["b"].sum())
    assert np.log(sizes["a"] / sizes["b"]).std() == pytest.approx(exact, rel=0.15)
    assert np.log(sizes["a"]).std() > 1.3 * exact


def test_groups_that_the_same_respondents_report_go_together():
    rng = np.random.default_rng(2)
    degree = rng.lognormal(0, 0.5, 1000)
    taste, other = degree * rng.gamma(0.2, 5, (2, 1000))
    counts = {"known": rng.poisson(5 * degree), "a": rng.poisson(3 * taste)}
    fits = [nsumnet.estimate(survey_of({**counts, "b": rng.poisson(3 * b)}), models="uneven") for b in (taste, other)]
    together, apart = (np.log(wide(fit, "uneven")).corr().iloc[0, 1] for fit in fits)
    assert together > 0.85
    assert abs(apart) < 0.15


def test_under_field_the_shared_scale_counts_for_one_known_group():
    # Each size errs by its own bias less the mean of L known groups', so the correlation is 1 / (L + 1).
    rng = np.random.default_rng(3)
    means = {"known1": 2, "known2": 5, "known3": 14, "a": 5, "b": 5}
    degree = rng.lognormal(0, 0.5, 2000)
    survey = survey_of({name: rng.poisson(mean * degree) for name, mean in means.items()}, (0.01,) * 3, alike=True)
    assert nsumnet.estimate(survey, models="field").dependence["correlation"].item() == pytest.approx(0.25, abs=0.01)


def test_an_uncertain_visibility_is_a_groups_own_error(example):
    plain, unsure = (
        nsumnet.estimate(example, models="standard", visibility=visibility).dependence["correlation"][0]
        for visibility in (None, {example.hidden[0]: (0.5, 0.1, 0.9)})
    )
    assert abs(unsure) < abs(plain) / 2


def test_draws_follow_the_seed_alone(example):
    alone, among = (nsumnet.estimate(example, models=models) for models in ("standard", None))
    pd.testing.assert_frame_equal(wide(alone, "standard", n=50), wide(among, "standard", n=50))
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(alone)).draws(50), alone.draws(50))
    assert not alone.draws(50).equals(alone.draws(50, seed=1))


def test_the_tables_of_a_result_are_enough(example):
    fit = nsumnet.estimate(example, models=["field", "killworth"])
    pd.testing.assert_frame_equal(joint_draws(fit.quantiles, fit.dependence, example.population, 30), fit.draws(30))
    with pytest.raises(nsumnet.InputError, match="Estimate it again"):
        joint_draws(fit.quantiles, fit.dependence[:0], example.population)


def test_a_group_without_an_interval_has_empty_draws_and_none_exceeds_the_population():
    rng = np.random.default_rng(4)
    counts = {"known": rng.poisson(1, 100), "a": rng.poisson(60, 100), "b": np.zeros(100)}
    fit = nsumnet.estimate(survey_of(counts), models=["field", "standard", "killworth"], visibility={"a": 0.6})
    filled = fit.draws(100).groupby(["model", "group"], sort=False)["size"].count()
    assert filled.tolist() == [0, 0, 100, 100, 100, 0]
    assert fit.draws()["size"].max() == 1e7


def test_one_group_gaps_and_bands_are_served(answers, declaration):
    answers.loc[:5, "homeless"] = np.nan
    answers["nurses"] = np.digitize(answers["nurses"], [1, 2, 5])
    bands = {"nurses": {0: (0, 0), 1: (1, 1), 2: (2, 4), 3: (5, None)}}
    for hidden in (["homeless"], declaration["hidden"]):
        survey = nsumnet.Survey(answers, **declaration | {"hidden": hidden}, bands=bands)
        assert (nsumnet.estimate(survey, models="field").draws(20)["size"] > 0).sum() == 20 * len(hidden)


@pytest.mark.parametrize("options", [{"n": 0}, {"n": 2.5}, {"n": 10**9}, {"seed": -1}])
def test_bad_options_are_refused(example, options):
    with pytest.raises(nsumnet.InputError, match="Give a whole number"):
        nsumnet.estimate(example, models="field").draws(**options)


@pytest.mark.parametrize("model", ["field", "standard"])
def test_sums_and_ratios_are_covered(model):
    # 0.93 to 0.97, give or take two standard errors at this size.
    rows = draws_coverage(model, 45, nsumnet.Design(respondents=(30, 1000)))
    assert rows["coverage"].between(0.89, 0.995).all()
