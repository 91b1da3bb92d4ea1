"""The Binomial-independent model, sampled by NUTS (PyMC and nutpie): the likelihood-based yardstick.

    log d_i ~ Normal(mu, sigma^2),    y_ik ~ Binomial(d_i, p_k)

Degree is continuous, and at least each respondent's largest count. In the Poisson limit, y_ik ~ Poisson(d_i p_k),
the likelihood needs only the row and column totals, which makes it several times faster.
"""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from nsumnet.arrays import Array
from nsumnet.errors import InputError, require
from nsumnet.models.priors import SHARED_PRIOR, Beta, Entry, LogUniform, Prior, Uniform, support
from nsumnet.quantiles.answer import Answer, Request
from nsumnet.quantiles.levels import bounds_reached, probabilities_for
from nsumnet.sampling.sample import Sample
from nsumnet.sampling.variance import Sampling

__all__ = ["Draws", "nuts", "sample_posterior"]

CHAINS, WARM_UP, DRAWS, TARGET_ACCEPTANCE = 4, 1000, 1000, 0.8


def _quietly(module: str) -> Any:
    """ArviZ announces its own future on import, which is no news about the survey."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)
        return require(module, "mcmc")


@dataclass(frozen=True, eq=False)
class Draws:
    """Posterior draws, (chains, draws, 2 + K): mu, sigma, then each prevalence."""

    values: Array
    divergences: int

    def diagnostics(self) -> tuple[float, float]:
        """The largest R-hat and the smallest bulk effective sample size."""
        arviz = _quietly("arviz")
        chains = np.moveaxis(self.values, -1, 0)
        return max(float(arviz.rhat(one)) for one in chains), min(float(arviz.ess(one)) for one in chains)


def _variable(pm: Any, name: str, entry: Entry) -> Any:
    if isinstance(entry, Uniform):
        return pm.Uniform(name, entry.lower, entry.upper)
    if isinstance(entry, LogUniform):
        return pm.math.exp(pm.Uniform(name, np.log(entry.lower), np.log(entry.upper)))
    if isinstance(entry, Beta):
        return pm.Beta(name, entry.a, entry.b)
    raise InputError(f"NUTS cannot take the prior {entry!r} for {name}. Use Uniform, LogUniform or Beta.")


def _data(sample: Sample, poisson_limit: bool) -> dict[str, Array]:
    """Sufficient statistics. A missing answer is a term left out of the likelihood."""
    active = sample.sampling.weights > 0
    hidden = sample.hidden[:, active]
    counts = np.concatenate([sample.known[:, active], np.nan_to_num(hidden)])
    data = {
        "answered": np.isfinite(hidden).astype(float),
        "hidden_ties": np.nansum(hidden, axis=1),
        # Each log degree is sampled around its rough estimate, which keeps the posterior near unit scale.
        "centre": np.log((sample.total[active] + 0.5) / sample.prevalence.sum()),
        "width": 1 / np.sqrt(sample.total[active] + 1),
    }
    if poisson_limit:
        return data | {"row_ties": counts.sum(axis=0), "known_rate": np.array([sample.prevalence.sum()])}
    group, respondent = np.nonzero(counts)
    return data | {
        "known_rate": np.array([-np.log1p(-np.minimum(sample.prevalence, 1 - 1e-12)).sum()]),
        "floor": np.maximum(counts.max(axis=0) - 1, 0),
        "positive": (counts > 0).sum(axis=0).astype(float),
        "respondent": respondent,
        "count": counts[group, respondent],
    }


@lru_cache(maxsize=4)
def _compiled(mu_prior: Entry, sigma_prior: Entry, p_priors: tuple[Entry, ...], n: int, poisson_limit: bool) -> Any:
    """Compiled once per prior and size; each survey's data are swapped in."""
    pm, nutpie, pt = (_quietly(name) for name in ("pymc", "nutpie", "pytensor.tensor"))
    # nutpie compiles with numba, but looks for it only once the model is built.
    _quietly("numba")
    blank = Sample(np.ones((1, n)), np.ones((len(p_priors), n)), np.array([0.01]), Sampling.simple(n))
    with pm.Model() as model:
        data = {name: pm.Data(name, value) for name, value in _data(blank, poisson_limit).items()}
        mu, sigma = _variable(pm, "mu", mu_prior), _variable(pm, "sigma", sigma_prior)
        p = pt.stack([_variable(pm, f"p{k}", entry) for k, entry in enumerate(p_priors)])
        free = data["centre"] + data["width"] * pm.Flat("z", shape=n)
        if poisson_limit:
            log_d, d, hidden_rate = free, pt.exp(free), p
            terms = (data["row_ties"] * log_d).sum() + (data["hidden_ties"] * pt.log(p)).sum()
        else:
            d, hidden_rate = data["floor"] + pt.exp(free), -pt.log1p(-p)
            log_d = pt.log(d)
            choose = (data["positive"] * pt.gammaln(d + 1)).sum()
            choose -= pt.gammaln(d[data["respondent"]] - data["count"] + 1).sum()
            jacobian = (free - log_d).sum()
            terms = choose + jacobian + (data["hidden_ties"] * (pt.log(p) + hidden_rate)).sum()
        terms -= data["known_rate"][0] * d.sum() + (hidden_rate[:, None] * data["answered"] * d).sum()
        pm.Potential("counts_and_degrees", terms - n * pt.log(sigma) - ((log_d - mu) ** 2).sum() / (2 * sigma**2))
        pm.Deterministic("theta", pt.concatenate([pt.stack([mu, sigma]), p]))
    with warnings.catch_warnings():
        # The model has no matrix products.
        warnings.filterwarnings("ignore", "PyTensor could not link to a BLAS")
        return nutpie.compile_pymc_model(model, var_names=["theta"])


def sample_posterior(
    sample: Sample, prior: Prior, seed: int, *, poisson_limit: bool = False, cores: int | None = None
) -> Draws:
    """Four chains of 2,000 iterations, half of them warm-up. Weights, clusters and strata are ignored."""
    prevalence = prior["prevalence"]
    p_priors = prevalence if isinstance(prevalence, tuple) else (prevalence,) * len(sample.hidden)
    compiled = _compiled(prior["mu"], prior["sigma"], p_priors, sample.sampling.respondents, poisson_limit)
    trace = _quietly("nutpie").sample(
        compiled.with_data(**_data(sample, poisson_limit)),
        chains=CHAINS,
        tune=WARM_UP,
        draws=DRAWS,
        target_accept=TARGET_ACCEPTANCE,
        seed=seed + 1,
        cores=cores,
        save_warmup=False,
        progress_bar=False,
    )
    return Draws(np.asarray(trace.posterior["theta"]), int(trace.sample_stats["diverging"].sum()))


def nuts(sample: Sample, request: Request) -> Answer:
    """The model "nuts", under the prior of the shipped networks."""
    draws, probabilities = sample_posterior(sample, SHARED_PRIOR, seed=request.seed), probabilities_for(request.level)
    mu, sigma, *shares = draws.values.reshape(-1, draws.values.shape[-1]).T
    degree = {"mu": mu, "sigma": sigma, "mean": np.exp(mu + sigma**2 / 2)}
    parameters = {name: np.quantile(values, probabilities) for name, values in degree.items()}
    prevalence = np.quantile(shares, probabilities, axis=1).T
    at_bound = bounds_reached(np.log(prevalence), *np.log(support(SHARED_PRIOR["prevalence"])))

    r_hat, effective = draws.diagnostics()
    sound = r_hat < 1.05 and effective >= 100 and not draws.divergences
    notes = [
        f"{'Sampling' if sound else 'Warning: doubtful sampling'} for {{model}}: R-hat at most {r_hat:.3f}, "
        f"effective sample size at least {effective:,.0f}, {draws.divergences} divergences.",
        f"{'' if sample.sampling.is_simple else 'Warning: '}{{model}} ignores weights, clusters and strata.",
    ]
    notes += [
        f"Warning: under {{model}}, the interval for {name} reaches a bound of the prior."
        for name in ("mu", "sigma")
        if bounds_reached(parameters[name], *support(SHARED_PRIOR[name]))
    ]
    return Answer(probabilities, prevalence, parameters, ["at_bound" if hit else "ok" for hit in at_bound], notes)
