"""`field` where respondents state their degrees, and no group is of known size.

No network can read such a survey. The estimate is Killworth's ratio, with the design's error on the log scale, and at
least a Poisson count's. Nothing vouches for the stated scale, so `widening` then adds the track record's error.
"""

import numpy as np

from nsumnet.quantiles.answer import Answer
from nsumnet.quantiles.levels import LEVELS
from nsumnet.sampling.sample import Sample
from nsumnet.sizes.shared_errors import poisson_variance

__all__ = ["by_stated_degrees"]


def by_stated_degrees(sample: Sample) -> Answer:
    """Its quantiles hold sampling error alone. A group with no ties counts as having half of one."""
    from scipy.special import stdtrit

    prevalence, status, notes = np.full((len(sample.hidden), len(LEVELS)), np.nan), [], []
    for k, counts in enumerate(sample.hidden):
        if not sample.sampling.weights[np.isfinite(counts) & (sample.total > 0)].any():
            status.append("out_of_range")
            notes.append("Warning: {model} gives no number for a group about which nobody with a degree answered.")
            continue
        own = sample.answered(k)
        sampling, ties = own.sampling, own.hidden[0]
        ratio = (ties @ sampling.shares or 0.5 / sampling.effective_respondents) / (own.total @ sampling.shares)
        variance = max(
            sampling.ratio_variance(ties, own.total) / ratio**2, *poisson_variance(own.hidden, sampling.shares)
        )
        prevalence[k] = ratio * np.exp(stdtrit(max(sampling.degrees_of_freedom, 1), LEVELS) * np.sqrt(variance))
        status.append("ok")
    return Answer(LEVELS, prevalence, {}, status, notes)
