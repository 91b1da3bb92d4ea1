"""One answer from the answers to several completions of a survey, by Rubin's rules taken a quantile at a time.

The estimate is the mean of the M estimates, whose variance is B. The quantile of probability p lies this far from it:

    sqrt(mean of the completions' squared distances + (1 + 1 / M) B t_p^2),    t on M - 1 degrees of freedom

So each side keeps its own width. Sizes and mean degree are pooled as logarithms.
"""

from collections.abc import Sequence

import numpy as np

from nsumnet.arrays import Array
from nsumnet.output.wording import quote
from nsumnet.quantiles.answer import Answer

__all__ = ["pool", "pool_quantiles"]

POSITIVE = ("mean", "sigma")


def pool_quantiles(quantiles: Array, probabilities: Sequence[float], positive: bool) -> Array:
    """(M, Q) -> (Q,). A quantile that at least half of the completions lack is NaN."""
    from scipy.special import stdtrit

    middle = len(probabilities) // 2
    lacking = np.isnan(quantiles).mean(axis=0) >= 0.5
    quantiles = quantiles[~np.isnan(quantiles[:, middle])]
    if lacking[middle] or len(quantiles) < 2:
        return np.full(len(probabilities), np.nan) if lacking[middle] else quantiles[0]
    as_logs = positive and (quantiles[:, middle] > 0).all()
    with np.errstate(divide="ignore"):
        values = np.log(quantiles) if as_logs else quantiles
    estimates, count = values[:, middle], len(values)
    squares = (values - estimates[:, None]) ** 2
    within = np.nansum(squares, axis=0) / np.maximum((~np.isnan(squares)).sum(axis=0), 1)
    t = stdtrit(count - 1, probabilities)
    pooled = estimates.mean() + np.sign(t) * np.sqrt(within + (1 + 1 / count) * estimates.var(ddof=1) * t**2)
    pooled[middle] = estimates.mean()
    pooled = np.exp(np.minimum(pooled, 700)) if as_logs else np.maximum(pooled, 0) if positive else pooled
    return np.where(lacking, np.nan, pooled)


def _status(statuses: Sequence[str]) -> str:
    if statuses.count("out_of_range") >= len(statuses) / 2:
        return "out_of_range"
    return "ok" if statuses.count("ok") > len(statuses) / 2 else "at_bound"


def pool(answers: Sequence[Answer], groups: Sequence[str]) -> Answer:
    """One method's answers, one for each completion."""
    probabilities, first = answers[0].probabilities, answers[0]
    by_group = list(zip(*(answer.status for answer in answers), strict=True))
    status = [_status(statuses) for statuses in by_group]

    # Completions say much the same with other figures, so the notes are those of one that agrees with the statuses.
    def fitness(answer: Answer) -> tuple[int, int]:
        agreed = sum(own == pooled for own, pooled in zip(answer.status, status, strict=True))
        return agreed, sum(note.startswith("Warning: ") for note in answer.notes)

    notes, prevalence = list(max(answers, key=fitness).notes), np.empty(first.prevalence.shape)
    for k, group in enumerate(groups):
        prevalence[k] = pool_quantiles(np.array([one.prevalence[k] for one in answers]), probabilities, positive=True)
        if status[k] != "out_of_range" and (refused := by_group[k].count("out_of_range")):
            notes.append(
                f"Warning: under {{model}}, {refused} of {len(answers)} completions gave no number for {quote(group)}, "
                "so its interval may be too narrow."
            )
        if (prevalence[k] > 1).any():
            prevalence[k], status[k] = np.minimum(prevalence[k], 1), "at_bound"
            notes.append(f"Under {{model}}, the pooled quantiles of {quote(group)} are capped at the population.")
    parameters = {
        name: pool_quantiles(np.array([one.parameters[name] for one in answers]), probabilities, name in POSITIVE)
        for name in first.parameters
    }
    return Answer(probabilities, prevalence, parameters, status, notes)
