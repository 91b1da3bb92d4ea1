"""The classical estimators, with intervals from the rescaled bootstrap. Under replicate weights, or with stated
degrees, the interval is from the variance of the ratio.

With P the known groups' total prevalence, a respondent's degree is d_i = S_i / P, and

    Killworth:      p = sum w_i y_i / sum w_i d_i
    plug-in MLE:    p = sum w_i (y_i / d_i) / sum w_i,    over respondents with d_i > 0
"""

import numpy as np

from nsumnet.arrays import Array
from nsumnet.output.wording import listing, quote
from nsumnet.quantiles.answer import Answer, Request
from nsumnet.quantiles.levels import interval_levels, probabilities_for
from nsumnet.sampling.bootstrap import MOST_UNITS, ratio_draws, replicate_totals
from nsumnet.sampling.sample import Sample

__all__ = ["killworth", "pimle"]


def killworth(sample: Sample, request: Request) -> Answer:
    degree = sample.total / sample.prevalence.sum()
    return _bootstrapped(sample, np.nan_to_num(sample.hidden), degree * np.isfinite(sample.hidden), request)


def pimle(sample: Sample, request: Request) -> Answer:
    degree = sample.total / sample.prevalence.sum()
    shares = np.nan_to_num(sample.hidden) / np.where(degree > 0, degree, np.inf)
    answer = _bootstrapped(sample, shares, (degree > 0) & np.isfinite(sample.hidden), request)
    if left_out := np.count_nonzero((degree == 0) & (sample.sampling.weights > 0)):
        answer.notes.append(f"Left out of {{model}}: {left_out:,} who know nobody in any known group.")
    return answer


def _bootstrapped(sample: Sample, above: Array, below: Array, request: Request) -> Answer:
    """Each hidden group's ratio of totals, and after them mean degree."""
    groups, sampling, probabilities = len(above), sample.sampling, probabilities_for(request.level)
    degree = sample.total / sample.prevalence.sum()
    values = np.concatenate([above, degree[None], below, np.ones((1, len(degree)))])
    (tops, bottoms), replicated = np.split(values, 2), None
    resampled = sampling.replicates is None and not sample.stated
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        estimates = np.divide(*np.split(values @ sampling.shares, 2))
        if resampled:
            totals = replicate_totals(np.random.default_rng(request.seed), sample, values, request.replicates)
            replicated = np.divide(*np.split(totals.T, 2))
    estimates[~np.isfinite(estimates)] = np.nan

    notes, status = [], ["ok"] * groups
    if resampled and len(sampling.cluster_starts) > MOST_UNITS:
        notes.append(f"The bootstrap of {{model}} resamples about {MOST_UNITS:,} random groups of sampling units.")
    quantiles = np.full((groups + 1, len(probabilities)), np.nan)
    subjects: dict[str, list[str]] = {}
    for k, name in enumerate([*map(quote, request.groups), "mean degree"]):
        gaps = k < groups and np.isnan(sample.hidden[k]).any()
        freedom = (sample.answered(k) if gaps else sample).sampling.degrees_of_freedom
        draws = ratio_draws(sampling, tops[k], bottoms[k], freedom) if replicated is None else replicated[k]
        quantiles[k], remarks = _interval(estimates[k], draws, freedom, probabilities, request.level)
        if k < groups and np.isnan(estimates[k]):
            status[k] = "out_of_range"
        elif k < groups and np.nanmax(quantiles[k]) > 1:
            status[k], quantiles[k] = "at_bound", np.minimum(quantiles[k], 1)
            remarks.append("Warning: under {model}, {name} would exceed the population, and is capped there.")
        for remark in remarks:
            subjects.setdefault(remark, []).append(name)
    notes += [remark.replace("{name}", listing(names)) for remark, names in subjects.items()]
    return Answer(probabilities, quantiles[:groups], {"mean": quantiles[groups]}, status, notes)


def _interval(
    estimate: float, replicated: Array, freedom: int, probabilities: tuple[float, ...], level: float
) -> tuple[Array, list[str]]:
    """Quantiles with the estimate in the middle, and what the reader must know about them."""
    middle, usable = len(probabilities) // 2, np.minimum(replicated[~np.isnan(replicated)], 1e300)
    quantiles = np.where(np.arange(len(probabilities)) == middle, estimate, np.nan)
    if np.isnan(estimate):
        return quantiles, ["Warning: no number from {model} for {name}: everyone who answered has a degree of 0."]
    if estimate == 0:
        return quantiles, ["No interval from {model} for {name}: there are no ties to resample."]
    if freedom < 1:
        return quantiles, ["Warning: no interval from {model} for {name}: the design has no degrees of freedom."]
    limits = np.quantile(usable, probabilities) if len(usable) else quantiles
    lower, upper = limits[list(interval_levels(probabilities)[level])]
    if not upper - lower > 1e-9 * estimate:
        return quantiles, ["Warning: no interval from {model} for {name}: the bootstrap replicates do not vary."]
    quantiles[:middle] = np.minimum(limits[:middle], estimate)
    quantiles[middle + 1 :] = np.maximum(limits[middle + 1 :], estimate)
    notes = []
    if len(usable) < len(replicated):
        notes.append("Warning: the interval of {model} for {name} leaves out replicates with no known ties.")
    if not lower <= estimate <= upper:
        notes.append("The interval of {model} for {name} is widened to hold its estimate.")
    if freedom < 5:
        notes.append("Warning: with under 5 design degrees of freedom, the intervals of {model} are too narrow.")
    return quantiles, notes
