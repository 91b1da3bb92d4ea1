"""Sensitivity: the estimates under other choices about the data."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.errors import InputError
from nsumnet.output.display import Table
from nsumnet.quantiles.answer import Request
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Notes, Text
from nsumnet.reporting.plain_words import rounded
from nsumnet.sampling.sample import Sample
from nsumnet.sizes.methods import resolve
from nsumnet.survey.declaration import redeclared, responses_of, sample_of

__all__ = ["sensitivity", "variants"]

TOP_CODES = (30, 100)
GROUPS_ACROSS = 4
MOST_LEFT_OUT = 4
LEFT_OUT = "Without the known group"
REPORTED, INFLUENTIAL = "As reported", "Without the most influential respondent"


def _most_influential(sample: Sample, group: int) -> int:
    """Whose absence would move Killworth's ratio the most."""
    own = sample.answered(group)
    ties, known = own.sampling.shares * own.hidden[0], own.sampling.shares * own.total
    without = (ties.sum() - ties) / np.maximum(known.sum() - known, 1e-300)
    return int(abs(without - ties.sum() / known.sum()).argmax())


def _estimates(analysis: Analysis, sample: Sample) -> pd.Series:
    """`field`'s, as reported. Widening moves no estimate."""
    survey = analysis.survey
    answer = resolve("field")["field"](sample, Request(survey.hidden, 0.95, 2, analysis.seed))
    medians = answer.prevalence[:, answer.probabilities.index(0.5)] / analysis.reported.groups["visibility"].to_numpy()
    return pd.Series(np.minimum(medians, 1) * survey.population, list(survey.hidden))


def _without_influential(analysis: Analysis) -> pd.Series:
    sample, hidden = sample_of(analysis.survey), analysis.survey.hidden
    influential = {name: _most_influential(sample, hidden.index(name)) for name in analysis.answered}
    everyone = np.arange(len(sample.total))
    without = {one: _estimates(analysis, sample.within(everyone != one)) for one in set(influential.values())}
    return pd.Series({name: without[respondent][name] for name, respondent in influential.items()})


def _changed_samples(analysis: Analysis) -> dict[str, Callable[[], Sample]]:
    survey, sample, known = analysis.survey, sample_of(analysis.survey), analysis.survey.known
    has_gaps = [np.isnan(counts).any() for counts in responses_of(survey).table]

    def declared(**change: Any) -> Sample:
        return sample_of(redeclared(survey, **change))

    def without(at: int, name: str) -> Sample:
        # Those who were dropped for a gap in this group come back, which only a new declaration can tell.
        if has_gaps[at] or sample.ranges is not None:
            return declared(known={other: size for other, size in known.items() if other != name})
        return replace(sample.hiding(at), hidden=sample.hidden)

    capped: dict[str, Callable[[], Sample]]
    capped = {f"With answers capped at {cap}": partial(declared, top_code=cap) for cap in TOP_CODES}
    if sample.stated and sample.ranges is None:
        # A few people state degrees in the thousands, and every size is divided by their sum.
        most = np.quantile(sample.total[sample.sampling.weights > 0], 0.99, method="lower")
        lowered = partial(replace, sample, known=np.minimum(sample.known, most))
        capped[f"With stated degrees capped at {most:,.0f}"] = lowered
    left_out = {f"{LEFT_OUT} {analysis.labels[name]}": partial(without, at, name) for at, name in enumerate(known)}
    return {**capped, **left_out}


def variants(analysis: Analysis) -> tuple[pd.DataFrame, list[str]]:
    """`field`'s estimates, a row for each variant and a column for each group; and why any variant is absent."""
    rows = {
        REPORTED: analysis.reported.sizes.set_index("group")["estimate"],
        INFLUENTIAL: _without_influential(analysis),
    }
    reasons = []
    for label, changed in _changed_samples(analysis).items():
        try:
            rows[label] = _estimates(analysis, changed())
        except InputError as error:
            reasons.append(f"{label}, the survey cannot be used. {error}")
    return pd.DataFrame(rows).T[analysis.answered].rename(columns=analysis.labels), reasons


def _minor(changes: pd.DataFrame) -> pd.Series:
    """The known groups that matter too little for a row, each with its largest change. No number is no small change."""
    largest = changes[changes.index.str.startswith(LEFT_OUT)].abs().fillna(np.inf).max(axis=1)
    minor = largest.sort_values(ascending=False, kind="stable").iloc[MOST_LEFT_OUT:]
    minor = minor[np.isfinite(minor)]
    return minor if len(minor) > 2 else minor.iloc[:0]


def _cell(size: float, reported: float) -> str:
    if np.isnan(size):
        return "no number"
    change = round(100 * (size / reported - 1))
    return f"{rounded(size)} ({change:+d}%)" if change else f"{rounded(size)} (0%)"


def sensitivity(analysis: Analysis) -> list[Block]:
    analysis.need_an_answer()
    sizes, reasons = variants(analysis)
    reported, others = sizes.loc[REPORTED], sizes.drop(REPORTED)
    text = "Each row repeats the estimate under another choice about the data."
    if len(moves := np.log(others / reported).abs().stack().dropna()):
        label, group = moves.idxmax()
        change = others.loc[label, group] / reported[group] - 1
        text += f" The largest change is {change:+.0%}, for {group}, {label[0].lower()}{label[1:]}."
    if others.isna().any(axis=None):
        text += " Where there is no number, the survey would be outside the model's range."
    if len(minor := _minor(others / reported - 1)):
        others = others.drop(minor.index)
        most = math.ceil(100 * minor.max())
        text += f" Leaving out any of the {len(minor)} known groups not shown moves no estimate by more than {most}%."
    blocks: list[Block] = [Text(text), Notes(analysis.plain(reasons))]
    for start in range(0, len(reported), GROUPS_ACROSS):
        groups = list(reported.index[start : start + GROUPS_ACROSS])
        cells = [[REPORTED, *map(rounded, reported[groups])]]
        cells += [[label, *map(_cell, row[groups], reported[groups])] for label, row in others.iterrows()]
        blocks.append(
            Table("Estimates in people, and their change", ["Choice", *groups], "l" + "r" * len(groups), cells)
        )
    return blocks
