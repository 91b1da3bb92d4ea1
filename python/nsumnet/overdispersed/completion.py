"""Multiple imputation of the counts behind bands and gaps.

Each completion draws the model's parameters, then each respondent's degree given their answers, and then each count
within its limits. The groups' sizes play no part, so a completion can serve in back-estimation.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from nsumnet.arrays import Array
from nsumnet.errors import NotApplicableError
from nsumnet.output.wording import option
from nsumnet.overdispersed.likelihood import Likelihood, Parameters, normalised
from nsumnet.overdispersed.maximum import Maximum, maximise
from nsumnet.overdispersed.negative_binomial import Laws
from nsumnet.overdispersed.open_bands import refuse_yes_or_no, with_guesses
from nsumnet.sampling.sample import Ranges, Sample

__all__ = ["FEWEST", "completions", "completions_and_notes", "drawn_counts"]

MOST, FEWEST = 20, 6  # completions, both even
CELLS = 50_000_000  # counts in all completions together, where that leaves at least the fewest


class Completions(Sequence[Sample]):
    """Only the drawn counts are kept, and each sample is built when it is asked for: all together may be too big."""

    def __init__(self, sample: Sample, ranges: Ranges, drawn: Array, draws: list[Array]) -> None:
        self._sample, self._ranges, self._drawn, self._draws = sample, ranges, drawn, draws

    def __len__(self) -> int:
        return len(self._draws)

    def __getitem__(self, at: Any) -> Any:
        if isinstance(at, slice):
            return Completions(self._sample, self._ranges, self._drawn, self._draws[at])
        values, counts, known = self._draws[at], self._ranges.lower.astype(float), len(self._sample.known)
        counts.put(self._drawn, values)
        np.minimum(counts, self._ranges.caps[:, None], out=counts)
        return replace(self._sample, known=counts[:known], hidden=counts[known:], ranges=None)


def _draw(rng: np.random.Generator, likelihood: Likelihood, parameters: Parameters) -> Array:
    """(G, n) counts, with NaN where the limits are."""
    nodes, counts = likelihood.nodes(parameters), likelihood.lower.copy()
    table, prior = likelihood.table(parameters, nodes), nodes.log_prior(parameters.sigma)
    # One for each group at each node.
    means = np.exp((parameters.log_rate[:, None] + nodes.x).clip(-200, 200))
    laws = Laws(means.ravel(), parameters.shape.repeat(len(nodes.x)))

    def distribution_of_degree(rows: slice) -> Array:
        return normalised(likelihood.features(rows) @ table + prior)[0].cumsum(axis=1)[:, :-1]

    for rows, below in likelihood.by_block(distribution_of_degree, nodes):
        node = (below < rng.random((len(below), 1))).sum(axis=1)
        lower, upper = likelihood.lower[:, rows], likelihood.upper[:, rows]
        inexact, law = lower < upper, np.arange(likelihood.groups)[:, None] * len(nodes.x) + node
        counts[:, rows][inexact] = laws.draw_between(rng, lower[inexact], upper[inexact], law[inexact])
    return counts


def drawn_counts(sample: Sample, likelihood: Likelihood, maximum: Maximum, seed: int) -> Iterator[tuple[Array, Array]]:
    """Each completion's (G, n) counts for those in use: as the model has them, and with real surveys' tails."""
    rng, weights = np.random.default_rng([seed, 1]), sample.sampling.shares[sample.sampling.weights > 0]
    number = min(max(CELLS // likelihood.lower.size // 2 * 2, FEWEST), MOST)
    # Opposite draws of the parameters, and evenly spread shares, keep the seed from moving the estimates much.
    scores = rng.standard_normal((number // 2, len(maximum.errors)))
    shares = (rng.permutation(number) + 0.5) / number
    for score, share in zip([*scores, *-scores], shares, strict=True):
        counts = _draw(rng, likelihood, maximum.moved(score))
        yield counts, with_guesses(rng, counts, likelihood.lower, likelihood.upper, weights, share)


def completions_and_notes(sample: Sample, seed: int, *, guesses: bool = True) -> tuple[Sequence[Sample], list[str]]:
    """`completions`, with the fit's notes. Without `guesses`, open bands keep the model's own tail."""
    if sample.ranges is None:
        return [sample], []
    likelihood, known, used = Likelihood.of(sample), len(sample.known), sample.sampling.weights > 0
    refuse_yes_or_no(likelihood.lower, likelihood.upper)
    if not likelihood.answered[:known].any(axis=1).all():
        raise NotApplicableError(
            f"Nobody in use answered for one of the known groups. Remove it from {option('known')}."
        )
    maximum, inexact = maximise(likelihood, sample.sampling), likelihood.lower < likelihood.upper
    pairs = drawn_counts(sample, likelihood, maximum, seed)
    draws = [(guessed if guesses else plain)[inexact] for plain, guessed in pairs]
    drawn = np.flatnonzero((sample.ranges.lower < sample.ranges.upper) & used)
    completed = Completions(sample, sample.ranges, drawn, draws)
    return list(completed) if len(draws) * likelihood.lower.size <= CELLS else completed, maximum.notes


def completions(sample: Sample, seed: int) -> Sequence[Sample]:
    """Exact samples that agree with the answers; just the sample, if it is exact. Missing hidden answers stay so."""
    return completions_and_notes(sample, seed)[0]
