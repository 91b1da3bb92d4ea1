import numpy as np
import pytest
from scipy import integrate, stats

from nsumnet.overdispersed.likelihood import Likelihood, Parameters, normalised
from nsumnet.overdispersed.maximum import maximise
from nsumnet.overdispersed.negative_binomial import Laws, chance_between
from nsumnet.overdispersed.objective import Objective
from nsumnet.sampling.variance import Sampling


def nbinom(mean, shape):
    return stats.nbinom(shape, shape / (shape + mean))


@pytest.mark.parametrize(
    ("lower", "upper", "mean", "shape"),
    [
        (2, 5, 1.0, 0.5),
        (0, 3, 40.0, 2.0),
        (11, np.inf, 0.01, 50.0),
        (6, 10, 900.0, 200.0),
        (0, np.inf, 3.0, 1.0),
        (60, 70, 30.0, 2.0),
    ],
)
def test_chances_and_draws_between_limits_are_the_negative_binomials(lower, upper, mean, shape):
    counts = np.arange(lower, min(upper, 500) + 1)
    chances = nbinom(mean, shape).pmf(counts)
    arguments = [np.full(4000, float(one)) for one in (lower, upper, mean, shape)]
    assert chance_between(*arguments)[0] == pytest.approx(chances.sum(), rel=1e-8, abs=0)
    drawn = Laws(*arguments[2:]).draw_between(np.random.default_rng(0), *arguments[:2], np.arange(4000) % 3)
    assert lower <= drawn.min() <= drawn.max() <= upper
    assert np.abs((drawn[:, None] <= counts).mean(axis=0) - chances.cumsum() / chances.sum()).max() < 0.03


@pytest.mark.parametrize(
    ("answers", "log_rate", "log_excess"),
    [
        ([(0, 0), (0, 0), (0, 0)], 0, 0),
        ([(0, 0), (0, 0), (0, 0)], 7, -9),  # knows nobody, where others know thousands
        ([(2, 5), (11, np.inf), (0, np.inf)], 0, 0),
        ([(40_000, 40_000), (41_000, 41_000), (39_500, 39_500)], 6, -9),  # a narrow posterior
        ([(0, 0), (1, 1), (100_000, 100_000)], 0, -2),  # a wild answer
    ],
)
def test_the_grid_agrees_with_a_fine_integral(answers, log_rate, log_excess):
    lower, upper = np.array(answers, float).T[:, :, None]
    likelihood, parameters = Likelihood(lower, upper), Parameters(np.array([log_rate] * 3 + [log_excess] * 3 + [0.0]))
    x = np.linspace(-12, 14, 26_001)
    counts = nbinom(np.exp(x + log_rate), parameters.shape[0])
    with np.errstate(divide="ignore"):
        logs = [counts.logpmf(a) if a == b else np.log(counts.sf(a - 1) - counts.sf(b)) for a, b in answers]
    density = np.exp((logs := sum(logs) - x * x / 2) - logs.max())
    mean, square = (integrate.trapezoid(density * x**k, x) / integrate.trapezoid(density, x) for k in (1, 2))

    nodes = likelihood.nodes(parameters)
    posterior = normalised(next(likelihood.at_nodes(parameters, nodes))[1] + nodes.log_prior(1.0))[0][0]
    assert posterior @ nodes.x == pytest.approx(mean, abs=0.01 * np.sqrt(square - mean**2))
    assert posterior @ (nodes.x - mean) ** 2 == pytest.approx(square - mean**2, rel=0.01)


def counts_from_the_model(rng, respondents, rates=(0.5, 2, 4, 8), shape=2.0):
    means = np.outer(rates, rng.lognormal(0, 0.8, respondents))
    return rng.poisson(means * rng.gamma(shape, 1 / shape, means.shape)).astype(float)


def test_the_derivatives_are_those_of_the_objective():
    rng = np.random.default_rng(0)
    lower = counts_from_the_model(rng, 40, (1, 5))
    upper = np.where(lower > 5, np.inf, np.where(lower > 2, 5, lower))
    lower = np.where(lower > 5, 6, np.minimum(lower, 3))
    objective, at = Objective(Likelihood(lower, upper), rng.uniform(0.5, 2, 40)), rng.normal(0, 0.5, 5)
    nodes = objective.likelihood.nodes(Parameters(at))

    def gradient(vector):
        return objective.gradient(Parameters(vector), objective.derivatives(Parameters(vector), nodes)[0])

    def slope(function):
        return np.array([(function(at + step) - function(at - step)) / 2e-3 for step in np.eye(5) * 1e-3])

    assert gradient(at) == pytest.approx(slope(lambda vector: objective.value(Parameters(vector), nodes)), abs=1e-3)
    assert objective.derivatives(Parameters(at), nodes)[1] == pytest.approx(-slope(gradient), abs=1e-3)


def test_a_weight_counts_like_copies_and_copies_in_a_cluster_tell_nothing_new():
    counts = counts_from_the_model(np.random.default_rng(1), 600)
    weights = np.where(counts.sum(axis=0) > 15, 3, 1)
    weighted = maximise(Likelihood(counts, counts), Sampling(weights * 7.0, np.arange(600), np.zeros(1, int)))
    copies = np.repeat(counts, weights, axis=1)
    clusters = Sampling(np.ones(weights.sum()), weights.cumsum() - weights, np.zeros(1, int))
    copied = maximise(Likelihood(copies, copies), clusters)
    assert weighted.parameters.vector == pytest.approx(copied.parameters.vector, abs=0.02)
    assert weighted.errors == pytest.approx(copied.errors, rel=0.15)


def test_a_large_survey_is_fitted_on_a_part_and_says_so(monkeypatch):
    monkeypatch.setattr("nsumnet.overdispersed.maximum.MOST_RESPONDENTS", 1000)
    counts = counts_from_the_model(np.random.default_rng(2), 3000)
    maximum = maximise(Likelihood(counts, counts), Sampling.simple(3000))
    truth = np.log([0.5, 2, 4, 8, *[0.5] * 4, 0.8])
    assert (np.abs(maximum.parameters.vector - truth) < 3.5 * maximum.errors).all()
    assert "1,000 respondents, drawn at random" in maximum.notes[0]
