"""The simulators against their closed forms."""

import numpy as np
import pytest
from scipy import stats

import nsumnet
from nsumnet.models import BUILT_IN, priors
from nsumnet.models.clustering import draw_complex_sample
from nsumnet.models.design import DrawnDesign
from nsumnet.models.scenario import Scenario, as_model

FIXED = {"mu": np.log(200), "sigma": 0.0, "prevalence": np.array([0.01, 0.02])}
KNOWN = np.array([0.03, 0.01, 0.02])
EXPECTED = 200 * np.array([0.03, 0.01, 0.02, 0.01, 0.02])


def counts(model, n=100_000, seed=0, **parameters):
    return as_model(model).simulator(np.random.default_rng(seed), FIXED | parameters, DrawnDesign(n, KNOWN, 2))


def test_standard_counts_are_binomial():
    column = counts("standard", prevalence=np.array([0.4, 0.02]))[:, 3]
    assert (column.mean(), column.var()) == pytest.approx(stats.binom.stats(200, 0.4), rel=0.02)


def test_degree_is_rounded_to_at_least_one():
    assert counts("standard", mu=-5, prevalence=np.array([1.0, 0.0]))[:, 3:].tolist() == [[1, 0]] * 100_000


def test_blocks_without_homophily_are_the_standard_model():
    y = counts("sbm", homophily=1)
    assert y.mean(axis=0) == pytest.approx(EXPECTED, rel=0.01)
    assert y.var(axis=0) == pytest.approx(EXPECTED * (1 - EXPECTED / 200), rel=0.03)


def test_homophily_overdisperses_hidden_groups_only():
    y = counts("sbm", homophily=20)
    dispersion = y.var(axis=0) / y.mean(axis=0)
    assert dispersion[:3].max() < 1.01 < 1.05 < dispersion[3:].min()


@pytest.mark.parametrize("form", ["latent", "latent_paper"])
def test_the_latent_kernel_keeps_the_prevalence(form):
    assert counts(form, bandwidth=0.9, spread=0.8).mean(axis=0) == pytest.approx(EXPECTED, rel=0.02)


def test_only_the_papers_latent_form_removes_the_luck_of_the_sample():
    def spread(form):
        return np.std([counts(form, 30, seed, mu=12, bandwidth=0.5, spread=1)[:, 3].mean() for seed in range(50)])

    assert spread("latent") > 20 * spread("latent_paper")


def test_the_latent_kernel_does_not_underflow():
    assert counts("latent_paper", 50, bandwidth=0.01, spread=50)[:, 3:].sum(axis=0).min() > 50


def test_recall_thins_every_group_by_one_beta_fraction():
    y, (mean, variance) = counts("recall", recall=0.5, recall_concentration=3), stats.beta.stats(1.5, 1.5)
    assert y.mean(axis=0) == pytest.approx(EXPECTED * mean, rel=0.02)
    assert np.cov(y[:, 0], y[:, 4])[0, 1] == pytest.approx(EXPECTED[0] * EXPECTED[4] * variance, rel=0.04)


def test_field_biases_have_the_stated_spread():
    means = np.array([counts("field", 400, seed, bias_sd=0.6, log_shape=5).mean(axis=0) for seed in range(300)])
    assert np.log(means / EXPECTED).std() == pytest.approx(0.6, rel=0.06)


def test_combined_has_the_parameters_and_effects_of_all_three():
    y = counts("combined", homophily=1, bandwidth=1, spread=0.5, recall=0.5, recall_concentration=50)
    assert y.mean(axis=0) == pytest.approx(EXPECTED / 2, rel=0.03)
    assert (y.var(axis=0) / y.mean(axis=0))[3:].min() > 1.2


def test_complex_samples_keep_the_meaning_of_the_parameters():
    """Weighted estimates from large samples find the population's mu, sigma, mean degree and prevalence."""
    rng, errors, unweighted = np.random.default_rng(3), [], []
    parameters = {"mu": 5.0, "sigma": 0.8, "prevalence": np.array([0.01])}
    while len(errors) < 150:
        heterogeneity = draw_complex_sample(rng, 6000, 300)
        design = DrawnDesign(6000, KNOWN, 1, heterogeneity)
        (degree, rates), w = design.ties(rng, parameters), design.sampling.shares
        mu = w @ np.log(degree)
        sigma, share = np.sqrt(w @ (np.log(degree) - mu) ** 2), (w * degree) @ rates[:, 3] / (w @ degree)
        errors.append([mu - 5, sigma - 0.8, w @ degree / design.mean_degree(5, 0.8) - 1, share / 0.01 - 1])
        unweighted.append(np.log(degree).mean() - 5)
    assert np.abs(np.mean(errors, axis=0)).max() < 0.02
    assert np.std(unweighted) > 3 * np.std(errors, axis=0)[0]


def test_drawn_designs_fill_the_shipped_range():
    rng = np.random.default_rng(0)
    drawn = [nsumnet.Design().draw(rng) for _ in range(600)]
    assert min(one.sampling.effective_respondents for one in drawn) >= 30 - 1e-9
    assert min(one.sampling.degrees_of_freedom for one in drawn) >= 5
    assert max(one.known.max() for one in drawn) < 1
    assert (
        stats.kstest(np.log([one.known.sum() for one in drawn]), "uniform", (np.log(0.002), np.log(1000))).pvalue > 0.01
    )
    assert np.mean([one.heterogeneity is not None for one in drawn]) == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize("model", BUILT_IN)
def test_simulate_gives_a_survey_and_its_truth(model):
    design = nsumnet.Design(respondents=(200, 400), known_groups=4, hidden=2, complex_share=1)
    survey, truth = nsumnet.simulate(
        model, prior={"mu": 5.5, "prevalence": 0.01}, design=design, population=5e7, seed=4
    )
    again, _ = nsumnet.simulate(model, prior={"prevalence": 0.01, "mu": 5.5}, design=design, population=5e7, seed=4)
    assert survey.data.equals(again.data)
    assert (len(survey.known), survey.hidden, survey.weights) == (4, ("hidden_1", "hidden_2"), "weights")
    assert (truth["mu"], truth["sizes"].tolist()) == (5.5, [500_000, 500_000])
    assert "simulated" in survey.notes[0]


def test_priors_survive_being_written_out():
    prior = priors.checked({"a": [nsumnet.Beta(2, 3), 1], "b": nsumnet.Normal(0, 1), **priors.SHARED_PRIOR})
    assert {name: priors.from_plain(priors.to_plain(entry)) for name, entry in prior.items()} == prior


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: nsumnet.Uniform(2, 1), "lower < upper"),
        (lambda: nsumnet.LogUniform(0, 1), "0 < lower"),
        (lambda: nsumnet.Design(respondents=(100, 50)), "respondents"),
        (lambda: nsumnet.Design(known=[0.1, 1200]), "known prevalence"),
        (lambda: Scenario.of("sbn"), "one of: field"),
        (lambda: Scenario.of("sbm", {"rho": 3}), "no parameter 'rho'"),
        (lambda: Scenario.of("sbm", {"mu": "high"}), "Uniform"),
        (lambda: Scenario.of("sbm", {"prevalence": nsumnet.Uniform(0, 5)}), "outside 0 to 1"),
        (lambda: Scenario.of("field", design=nsumnet.Design(known=[0.1])), "3 known groups"),
        (lambda: Scenario.of("sbm", nsumnet.PAPER_PRIOR, nsumnet.Design()), r"hidden=3"),
    ],
)
def test_a_bad_prior_or_design_is_explained(make, message):
    with pytest.raises(nsumnet.InputError, match=message):
        make()


def test_barrier_effects_give_beta_binomial_counts():
    y = counts(nsumnet.barrier("standard"), barrier=0.02)[:, 0]
    assert (y.mean(), y.var()) == pytest.approx(stats.betabinom.stats(200, 0.03 * 49, 0.97 * 49), rel=0.03)


def test_transmission_thins_hidden_groups_only():
    y = counts(nsumnet.transmission("standard"), transmission=0.4)
    assert y.mean(axis=0) == pytest.approx(EXPECTED * [1, 1, 1, 0.4, 0.4], rel=0.02)


def test_heaping_and_top_coding_nest_around_any_function():
    def ramp(rng, parameters, design):
        return np.tile([3, 10, 12, 13, 97], (design.respondents, 1))

    model = nsumnet.top_coding(nsumnet.heaping(ramp), at=30)
    assert (model.name, counts(model, 1).tolist()) == ("ramp+heaping+top_coding", [[3, 10, 10, 15, 30]])
    with pytest.raises(nsumnet.InputError, match=r"design\.ties"):
        counts(nsumnet.barrier(ramp), 1, barrier=0.1)


def test_the_default_population_grows_to_hold_a_rare_known_group():
    survey, _ = nsumnet.simulate("standard", design=nsumnet.Design(respondents=50, known=[0.01, 1.234e-6]))
    assert (survey.population, survey.known["known_2"]) == (10**8, pytest.approx(123.4))
