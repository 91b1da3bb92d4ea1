"""The uneven model: no group is misreported as a whole, but answers have the heavy tails of real ones.

    y_ik ~ Poisson(d_i p_k g_ik w_ik), then heaped

g is how unevenly a group is known, and w makes a few respondents wild. Both have mean one in the population, and
heaping rounds without bias. So p_k is the ratio of ties that the whole population would report, wild respondents
included, and its interval covers sampling error alone. A sample usually misses some of the tail, so it is skewed.

Each group's g is one of:

    Gamma(shape a_k),    a log-normal of the same variance,    Gamma(shape a_k) times a power law of index 1 / t_k
    log a_k ~ Normal(`log_shape`, 1) + `clumping` * log min(m_k, 1),    m_k the group's mean answer

since ties to a rare group come in clumps. t_k is at most `tail`. `wild_share` of all answers are wild, and are about
`wild_factor` times too large where the mean answer is one.
"""

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import DrawnDesign
from nsumnet.models.model import Model, Ties, poisson
from nsumnet.models.priors import SHARED_PRIOR, LogUniform, Parameters, Prior, Uniform

PRIOR: Prior = {
    **SHARED_PRIOR,
    "log_shape": Uniform(-1.5, 3),
    "clumping": Uniform(0, 1),
    "tail": Uniform(0.2, 0.95),
    "wild_share": LogUniform(5e-5, 0.01),
    "wild_factor": LogUniform(10, 3000),
}
RAREST = 1e-4  # the power law stops at the answer of one person in this many, as a real population's does


def _mean_answers(parameters: Parameters, design: DrawnDesign) -> Array:
    prevalence = np.concatenate([design.known, parameters["prevalence"]])
    return np.maximum(prevalence * design.mean_degree(parameters["mu"], parameters["sigma"]), 1e-12)


def gamma(rng: np.random.Generator, shape: float, tail: float, respondents: int) -> Array:
    return rng.standard_gamma(shape, respondents) / shape


def log_normal(rng: np.random.Generator, shape: float, tail: float, respondents: int) -> Array:
    variance = np.log1p(1 / shape)
    return rng.lognormal(-variance / 2, np.sqrt(variance), respondents)


def power_law(rng: np.random.Generator, shape: float, tail: float, respondents: int) -> Array:
    mean = (1 - RAREST ** (1 - tail)) / ((1 - tail) * (1 - RAREST))
    return gamma(rng, shape, tail, respondents) * rng.uniform(RAREST, 1, respondents) ** -tail / mean


FAMILIES = (gamma, log_normal, power_law)


def unevenness(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    """g. Known groups are often first names, which are known more evenly than hidden groups, but not always."""
    means, known = _mean_answers(parameters, design), len(design.known)
    shapes = rng.lognormal(parameters["log_shape"], 1, len(means)) * np.minimum(means, 1) ** parameters["clumping"]
    shapes[known:] *= np.exp(rng.uniform(-2, 1))
    tails = parameters["tail"] * rng.uniform(0.6, 1, len(means))
    tails[:known] *= min(rng.uniform(0.3, 1.3), 1)
    families = rng.choice(len(FAMILIES), len(means), p=rng.dirichlet(np.ones(len(FAMILIES))))
    groups = zip(families, shapes, tails, strict=True)
    return np.array([FAMILIES[family](rng, shape, tail, design.respondents) for family, shape, tail in groups]).T


def wildness(rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
    """w. In some surveys a wild respondent is wild about one group in ten, and in others about all."""
    means, known = _mean_answers(parameters, design), len(design.known)
    excess = parameters["wild_factor"] * means ** -rng.uniform(0, 0.6) * rng.lognormal(0, 0.5, len(means))
    excess[:known] *= np.exp(rng.uniform(-1.5, 1.2))

    share = parameters["wild_share"]
    breadth = np.clip(LogUniform(0.1, 2).draw(rng), share, 1)
    wild = np.flatnonzero(rng.uniform(size=design.respondents) < share / breadth)
    about = rng.uniform(size=(len(wild), len(means))) < breadth
    by_respondent, by_answer = rng.lognormal(-0.5, 1, (len(wild), 1)), rng.standard_exponential(about.shape)

    factors = np.ones((design.respondents, len(means)))
    factors[wild] += about * excess * by_respondent * by_answer
    return factors / (1 + share * excess)


def heaped(rng: np.random.Generator, degree: Array, rates: Array) -> Array:
    """Poisson counts. Some respondents round those above 5, up or down with the chances that keep the mean."""
    counts = poisson(rng, degree, rates)
    rounders = rng.uniform(size=(len(degree), 1)) < rng.uniform()
    rounded = rounders & (counts > 5)
    exact = counts[rounded]
    step = np.array([5, 10, 50, 100])[np.searchsorted([30, 100, 300], exact)]
    counts[rounded] = np.floor(exact / step + rng.uniform(size=len(exact))) * step
    return counts


MODEL = Model("uneven", Ties(heaped, (unevenness, wildness)), PRIOR)
