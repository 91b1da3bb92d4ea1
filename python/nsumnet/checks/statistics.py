"""Features of a survey that the models disagree about, and the part of a survey that they are computed on."""

import numpy as np

from nsumnet.errors import NotApplicableError
from nsumnet.neural.patterns import correlations, dispersions
from nsumnet.output.wording import quote
from nsumnet.sampling.sample import Sample
from nsumnet.survey.declaration import Survey, sample_of

__all__ = ["STATISTICS", "checkable", "complete_part", "statistics"]

STATISTICS = {
    "known_scatter": "scatter among the known groups",
    "known_overdispersion": "overdispersion of the known groups",
    "hidden_overdispersion": "overdispersion of the hidden groups",
    "zeros": "share of zeros",
    "known_correlation": "correlation between known groups",
    "hidden_correlation": "correlation between hidden groups",
}
LEAST_ANSWERED = 0.8


def checkable(survey: Survey, check: str) -> Sample:
    """The survey's sample, if it has known groups."""
    if (sample := sample_of(survey)).stated:
        raise NotApplicableError(f"{check} needs groups of known size, and this survey has only stated degrees.")
    return sample


def complete_part(sample: Sample, groups: tuple[str, ...], most: int) -> tuple[Sample, list[str]]:
    """The respondents and hidden groups with no gaps, at most `most` of the respondents, and notes on the rest."""
    active, notes = sample.sampling.weights > 0, []
    answered = np.isfinite(sample.hidden)
    chosen = answered[:, active].mean(axis=1) >= LEAST_ANSWERED
    if not (answered[chosen].all(axis=0) & active & (sample.total > 0)).any():
        chosen[:] = False
    notes += [
        f"{quote(groups[k])} is left out of this check: too many gave no answer." for k in np.flatnonzero(~chosen)
    ]
    rows = np.flatnonzero(answered[chosen].all(axis=0) & active)
    if gaps := active.sum() - len(rows):
        notes.append(f"This check leaves out {gaps:,} who gave no answer for a hidden group.")
    if len(rows) > most:
        rows = np.sort(np.random.default_rng(0).choice(rows, most, replace=False))
        notes.append(f"This check uses {most:,} respondents, drawn at random.")
    return sample.with_hidden(chosen).take(rows), notes


def statistics(sample: Sample) -> dict[str, float]:
    """Those of STATISTICS that the survey has enough groups for."""
    known, hidden, w = sample.known, sample.hidden, sample.sampling.shares
    values = {"zeros": float(((known == 0).sum(axis=0) + (hidden == 0).sum(axis=0)) @ w / (len(known) + len(hidden)))}
    if len(known) > 1:
        half = 0.5 / sample.sampling.respondents
        expected = sample.total @ w * sample.prevalence / sample.prevalence.sum()
        values["known_scatter"] = float(np.log((known @ w + half) / (expected + half)).std(ddof=1))
        values["known_overdispersion"] = float(np.exp(dispersions(known, sample).mean()))
        values["known_correlation"] = float(correlations(known, sample, given_total=False).mean())
    if len(hidden):
        values["hidden_overdispersion"] = float(np.exp(dispersions(hidden, sample).mean()))
    if len(hidden) > 1:
        values["hidden_correlation"] = float(np.abs(correlations(hidden, sample, given_total=True)).mean())
    return {name: round(values[name], 10) for name in STATISTICS if name in values}
