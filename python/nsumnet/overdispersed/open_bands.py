"""What lies in a band with no upper limit, which the answers themselves cannot say.

People count small groups and guess at large ones, so their answers are assumed to have a tail anywhere from the model's
own to a power law of index 1. In each completion, a share of the counts above 10 in open bands is drawn from

    P(y > t) proportional to 1 / t - 1 / (50 e),    for t from e = 10.5 (or the band's edge, if higher) to 50 e

and the rest stay the model's. The share runs from none to all over the completions, so intervals hold both tails.
"""

from collections.abc import Sequence

import numpy as np

from nsumnet.arrays import Array
from nsumnet.errors import NotApplicableError
from nsumnet.output.wording import counted, listing, quote
from nsumnet.sampling.sample import Sample

__all__ = ["MOSTLY", "YES_OR_NO", "open_band_notes", "open_shares", "refuse_yes_or_no", "with_guesses"]

LEAST_GUESS, REACH = 11, 50
MOSTLY = 0.5  # with more of a group's answers than this, an open band is no tail

YES_OR_NO = (
    "say only whether the respondent knows anyone in the group. That cannot tell a small degree from a large one. "
    "Leave those groups out. It takes counts, or bands such as 0, 1, 2-5, 6-10 and 11+."
)


def _is_open(lower: Array, upper: Array) -> Array:
    return (lower > 0) & np.isposinf(upper)


def open_shares(lower: Array, upper: Array, weights: Array) -> Array:
    """(G,) the share of each group's answers that lie in an open band."""
    answered = (lower > 0) | (upper < np.inf)
    # A group at a time, since each product widens its mask to floats.
    pairs = zip(_is_open(lower, upper), answered, strict=True)
    return np.array([(top @ weights) / max(given @ weights, 1e-300) for top, given in pairs])


def refuse_yes_or_no(lower: Array, upper: Array) -> None:
    """Raise if most of some group's answers above zero are "at least one"."""
    yes = _is_open(lower, upper) & (lower == 1)
    if groups := np.count_nonzero(yes.sum(axis=1) > (lower > 0).sum(axis=1) / 2):
        raise NotApplicableError(f"The answers for {counted(int(groups), 'group')}, with the band 1+, {YES_OR_NO}")


def with_guesses(
    rng: np.random.Generator, counts: Array, lower: Array, upper: Array, weights: Array, share: float
) -> Array:
    """(G, n) completed counts, with a share of the large ones in open bands drawn again from the power law."""
    counts, is_open, shares = counts.copy(), _is_open(lower, upper), open_shares(lower, upper, weights)
    for k in np.flatnonzero((shares > 0) & (shares <= MOSTLY)):
        # A gap in a banded group may have been drawn inside the open band too.
        edges = np.maximum(np.where(is_open[k], lower[k], lower[k, is_open[k]].min()), LEAST_GUESS) - 0.5
        large = np.flatnonzero(np.isposinf(upper[k]) & (counts[k] > edges))
        chosen = large[rng.random(len(large)) < share]
        # The largest guesses go to those whom the model gave the most, which keeps their tie to degree.
        chosen = chosen[np.argsort(counts[k, chosen] + rng.random(len(chosen)))]
        factors = 1 / (1 - np.sort(rng.random(len(chosen))) * (1 - 1 / REACH))
        counts[k, chosen] = np.floor(edges[chosen] * factors + 0.5)
    return counts


def open_band_notes(sample: Sample, hidden: Sequence[str]) -> list[str]:
    """What the reader must know about the open bands of a sample, whose hidden groups have these names."""
    if sample.ranges is None:
        return []
    shares, notes = open_shares(sample.ranges.lower, sample.ranges.upper, sample.sampling.shares), []
    known, mostly = len(sample.known), shares > MOSTLY
    if shares.any():
        notes.append(
            "No answer shows how large the counts in the top band are. The intervals allow for anything from the "
            "degree model's own tail to a much heavier one."
        )
    groups = [f"{mostly[:known].sum()} of the known groups"] if mostly[:known].any() else []
    if groups := groups + [quote(name) for name, beyond in zip(hidden, mostly[known:], strict=True) if beyond]:
        notes.append(
            f"Warning: most answers for {listing(groups)} lie in the top band, so the figures rest on the degree "
            "model's extrapolation, and may be far out. Ask about smaller groups, or use higher bands."
        )
    return notes
