"""When a survey's known groups cannot vouch for a hidden group, `field` widens to the track record of real surveys.

`field` takes a hidden group to be misreported like a known group drawn at random. The known groups vouch for that when
they vary, and some lie on each side of the estimate. Where they did not, real groups of known size have erred by

    log(size / estimate) ~ Normal(0, RECORD_SD^2)

so each quantile moves out to that distribution's, if it is not there already. data-raw/track_record.py derives
RECORD_SD, and scores the rule.

With stated degrees there are no known groups to vouch at all. That error is then added to the sampling error.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from nsumnet.arrays import Array
from nsumnet.output.wording import listing, option, quote
from nsumnet.quantiles.answer import Answer
from nsumnet.quantiles.curve import normal_scores
from nsumnet.survey.declaration import Survey

__all__ = [
    "LEAST_EACH_SIDE",
    "LEAST_FACTOR",
    "RECORD_FACTOR",
    "RECORD_SD",
    "Doubt",
    "declared_alike",
    "doubt",
    "vouched_for",
    "widen",
]

RECORD_SD = 1.11
RECORD_FACTOR = math.exp(RECORD_SD * NormalDist().inv_cdf(0.975))  # each way, at 95%
# The known groups vary enough when field's 95% interval reaches this factor each way.
LEAST_FACTOR = 4
LEAST_EACH_SIDE = 2

MOST_NAMED = 3
LONGEST_REASONS = 100  # characters, for the warning to stay within two lines
CAPPED = "Under {model}, the widened interval for {groups} is capped at the population."


@dataclass(frozen=True)
class Doubt:
    """What the known groups lack for vouching for one hidden group. It is false if they lack nothing."""

    too_close: bool
    smaller_lacking: int
    larger_lacking: int

    def __bool__(self) -> bool:
        return bool(self.too_close or self.smaller_lacking or self.larger_lacking)

    @property
    def reasons(self) -> list[str]:
        reasons = ["your known groups agree more closely than unlike groups do, as first names would"] * self.too_close
        for lacking, word in ((self.smaller_lacking, "small"), (self.larger_lacking, "large")):
            if lacking:
                reasons.append(f"{'no' if lacking == LEAST_EACH_SIDE else 'only one'} known group is as {word}")
        return reasons


def doubt(quantiles: Array, known: Array, at_bound: bool = False) -> Doubt:
    """From `field`'s (Q,) quantiles of a prevalence, 2.5% to 97.5%, and the known groups' (L,) prevalences."""
    estimate = quantiles[len(quantiles) // 2]
    factors = estimate / quantiles[0], quantiles[-1] / estimate
    # A side that the prior's bound cuts short says nothing about the known groups.
    reach = max(factors) if at_bound else min(factors)
    smaller, larger = int((known <= estimate).sum()), int((known >= estimate).sum())
    return Doubt(bool(reach < LEAST_FACTOR), max(LEAST_EACH_SIDE - smaller, 0), max(LEAST_EACH_SIDE - larger, 0))


def widen(quantiles: Array, probabilities: Sequence[float], sd: float = RECORD_SD) -> Array:
    """(Q,) quantiles, each at least as far from the estimate as the track record's."""
    scores = normal_scores(probabilities)
    record = quantiles[len(quantiles) // 2] * np.exp(sd * scores)
    return np.where(scores < 0, np.minimum(quantiles, record), np.maximum(quantiles, record))


def declared_alike(survey: Survey) -> tuple[str, ...]:
    return survey.hidden if survey.alike is True else survey.alike or ()


def _names(groups: Sequence[str]) -> str:
    return listing(map(quote, groups), MOST_NAMED)


def _reasons(doubts: Mapping[str, Doubt]) -> list[str]:
    """Each reason once, after the groups that it holds for."""
    sharers: dict[str, list[str]] = {}
    for group, one in doubts.items():
        for reason in one.reasons:
            sharers.setdefault(reason, []).append(group)
    return [f"{_names(groups)}: {reason}" for reason, groups in sharers.items()]


def _advice(doubts: Mapping[str, Doubt], sizes: Mapping[str, float]) -> str:
    """What a later survey should ask about, with each size rounded to two digits."""
    wanted = []
    if any(one.too_close for one in doubts.values()):
        wanted.append("of several kinds, such as occupations and life events")
    if small := [sizes[group] for group, one in doubts.items() if one.smaller_lacking]:
        wanted.append(f"two or more of them under about {max(float(f'{min(small):.2g}'), 1):,.0f} people")
    if large := [sizes[group] for group, one in doubts.items() if one.larger_lacking]:
        wanted.append(f"two or more of them over about {float(f'{max(large):.2g}'):,.0f} people")
    return f"Next time, ask about more known groups, {', '.join(wanted)}."


def _consequence(doubted: Sequence[str], widened: Sequence[str], widens: bool) -> str:
    record = f"real surveys' track record (a factor of {RECORD_FACTOR:.1f})"
    if not widens:
        return f"Your own network's intervals are not widened: compare them with {record}."
    if not widened:
        return f"The intervals already reach {record}."
    return f"{'Intervals' if len(widened) == len(doubted) else 'Narrower intervals'} are widened to {record}."


def _on_doubts(doubts: Mapping[str, Doubt], consequence: str) -> list[str]:
    opening, reasons = "Warning: under {model}, the survey cannot vouch for", _reasons(doubts)
    if len(together := "; nor for ".join(reasons)) <= LONGEST_REASONS:
        return [f"{opening} {together}. {consequence}"]
    return [f"{opening} {_names(list(doubts))}. {consequence}", *(f"The doubt about {one}." for one in reasons)]


def _for_stated_scale(answer: Answer, groups: Sequence[str]) -> Answer:
    """From an answer that holds sampling error alone."""
    estimates, scores = answer.prevalence[:, [len(answer.probabilities) // 2]], normal_scores(answer.probabilities)
    reach = np.hypot(np.log(answer.prevalence / estimates), RECORD_SD * scores)
    wider = estimates * np.exp(np.sign(scores) * reach)
    capped = wider[:, -1] > 1
    notes = [
        "Warning: under {model}, no known group vouches for the stated degrees, which set the scale. So Killworth's "
        f"ratio is widened at least to real surveys' track record (a factor of {RECORD_FACTOR:.1f})."
    ]
    if capped.any():
        names = _names([group for group, cut in zip(groups, capped, strict=True) if cut])
        notes.append(CAPPED.replace("{groups}", names))
    status = ["at_bound" if cut else one for one, cut in zip(answer.status, capped, strict=True)]
    widened = frozenset(group for group, one in zip(groups, status, strict=True) if one != "out_of_range")
    notes = [*answer.notes, *(notes if widened else [])]
    return replace(answer, prevalence=np.minimum(wider, 1), status=status, notes=notes, widened=widened)


def vouched_for(answer: Answer, survey: Survey, widens: bool) -> Answer:
    """A `field` network's answer, with a warning where the known groups cannot vouch, and widened there if `widens`."""
    if not survey.known:
        return _for_stated_scale(answer, survey.hidden)
    known = np.array(list(survey.known.values())) / survey.population
    alike, notes = declared_alike(survey), list(answer.notes)
    prevalence, status = answer.prevalence.copy(), list(answer.status)
    doubts, sizes, widened, capped = {}, {}, [], []
    for k, (group, quantiles) in enumerate(zip(survey.hidden, answer.prevalence, strict=True)):
        if group in alike or status[k] == "out_of_range":
            continue
        if not (found := doubt(quantiles, known, status[k] == "at_bound")):
            continue
        doubts[group], sizes[group] = found, quantiles[len(quantiles) // 2] * survey.population
        wider = widen(quantiles, answer.probabilities)
        if widens and (wider != quantiles).any():
            prevalence[k] = np.minimum(wider, 1)
            widened.append(group)
            if wider[-1] > 1:
                status[k] = "at_bound"
                capped.append(group)

    if capped:
        notes.append(CAPPED.replace("{groups}", _names(capped)))
    if alike and set(status) != {"out_of_range"}:
        notes.append(
            f"As declared in {option('alike')}, {{model}} assumes that {_names(alike)} "
            f"{'is' if len(alike) == 1 else 'are'} reported like the known groups. "
            "If that is wrong, the intervals are too narrow."
        )
    if doubts:
        notes += [*_on_doubts(doubts, _consequence(list(doubts), widened, widens)), _advice(doubts, sizes)]
    return replace(answer, prevalence=prevalence, status=status, notes=notes, widened=frozenset(widened))
