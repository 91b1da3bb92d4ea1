"""The amortised classifier: posterior probabilities of the five shipped models, equally likely beforehand.

It is the pooled network of the estimators, with a softmax for a head. It reads the known
groups as `field` does, each hidden group's unevenness, and the correlations between groups.
"""

from functools import cache

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import Design
from nsumnet.neural import network
from nsumnet.neural.grid import COUNT_STEP, histogram
from nsumnet.neural.groups import Scatter
from nsumnet.neural.head import NUMPY
from nsumnet.neural.moments import Features, Ratios, Totals, hidden_features
from nsumnet.neural.network import Inputs
from nsumnet.neural.patterns import correlations, dispersions
from nsumnet.neural.storage import PRETRAINED, read_networks
from nsumnet.sampling.sample import Sample

__all__ = ["DESIGN", "MOST_HIDDEN", "features", "log_evidence", "summarise"]

MOST_HIDDEN, DETAILED = 6, 3
DESIGN = Design(hidden=MOST_HIDDEN)


def _outline(values: Array) -> Array:
    return np.array([values.mean(), values.std(), values.min(), values.max()]) if len(values) else np.zeros(4)


def features(scatter: Scatter) -> Features:
    """Their order is the file format."""
    totals, sample = scatter.totals, scatter.totals.sample
    w, root_n = sample.sampling.shares, np.sqrt(totals.n)
    # In order of ties, which makes the order of the columns irrelevant and puts the most telling groups first.
    hidden = sample.hidden[np.lexsort((sample.hidden @ sample.total, -(sample.hidden @ w)))[:MOST_HIDDEN]]
    ratios, dispersion = Ratios.of(hidden, totals), dispersions(hidden, sample)
    each = hidden_features(hidden, ratios, totals).values()
    groups = np.array([*each, ratios.log_ratio, np.arcsinh(dispersion), np.ones(len(hidden))]).T
    leading = np.concatenate([groups, np.zeros((DETAILED, groups.shape[1]))])[:DETAILED]
    telling = np.minimum(ratios.reporters, 100)

    linked = np.concatenate([_outline(correlations(one, sample, given_total=True)) for one in (hidden, sample.known)])
    known_dispersion, share = dispersions(sample.known, sample), scatter.ratios.ties / scatter.ratios.ties.sum()
    excess = share @ (known_dispersion - np.log(1.001 - share))
    return {
        **totals.features,
        "degree": totals.anchor,  # mu, sigma and log mean degree
        **scatter.features(),
        "hidden_groups": len(hidden),
        "pearson_dispersion": known_dispersion.mean(),  # of the known groups, given the total
        "excess_dispersion": excess,  # beyond what dividing the total at random gives
        "excess_dispersion_score": np.arcsinh(excess * root_n),  # whether that is chance
        "leading_groups": leading.ravel(),  # each one's features, ratio, dispersion and presence
        "typical_group": telling @ groups / max(telling.sum(), 1),  # the same, averaged over all
        "correlation_scores": np.arcsinh(linked * root_n),  # whether the next are chance
        "correlations": linked,  # mean, sd, least and most, among the hidden groups and then the known ones
    }


def summarise(sample: Sample) -> Inputs:
    scatter = Scatter(Totals(sample, DESIGN.respondents[1]))
    return {
        "totals": histogram("totals", sample.sampling.shares, scatter.totals.log_total[None] / COUNT_STEP),
        "groups": scatter.histogram(),
        "moments": np.hstack(list(features(scatter).values()))[None],
    }


@cache
def _shipped() -> network.Weights:
    return read_networks(PRETRAINED / "classifier.safetensors")[0]["classifier"]


def log_evidence(sample: Sample) -> Array:
    """Log posterior probabilities of the shipped models, up to a constant. The sample has no gaps."""
    return network.pooled(NUMPY, _shipped(), summarise(sample))[0]
