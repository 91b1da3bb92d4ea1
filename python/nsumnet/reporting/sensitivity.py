"""Part 5, sensitivity: the estimates under other choices about the data."""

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
from nsumnet.survey.declaration import redeclared, sample_of

__all__ = ["sensitivity", "variants"]

TOP_CODES = (30, 100)
GROUPS_ACROSS = 4
REPORTED, INFLUENTIAL = "As reported", "Without the most influential respondent"


def _most_influential(sample: Sample, group: int) -> int:
    """Whose absence would move Killworth's ratio the most."""
    own = sample.answered(group)
    ties, known = own.sampling.shares * own.hidden[0], own.sampling.shares * own.total
    without = (ties.sum() - ties) / np.maximum(known.sum() - known, 1e-300)
    return int(abs(without - ties.sum() / known.sum()).argmax())


def _without_influential(analysis: Analysis) -> pd.Series:
    survey, sample, field = analysis.survey, sample_of(analysis.survey), resolve("field")["field"]
    visibility = analysis.reported.sizes["visibility"]
    sizes: dict[str, float] = {}
    influential = {k: _most_influential(sample, k) for k, name in enumerate(survey.hidden) if name in analysis.answered}
    for respondent in set(influential.values()):
        others = sample.within(np.arange(len(sample.total)) != respondent)
        answer = field(others, Request(survey.hidden, 0.95, 2, analysis.seed))
        medians = answer.prevalence[:, answer.probabilities.index(0.5)] * survey.population / visibility
        sizes |= {survey.hidden[k]: medians[k] for k, own in influential.items() if own == respondent}
    return pd.Series(sizes)


def variants(analysis: Analysis) -> tuple[pd.DataFrame, list[str]]:
    """`field`'s estimates, a row for each variant and a column for each group; and why any variant is absent."""
    known = analysis.survey.known
    changes: dict[str, dict[str, Any]] = {f"With answers capped at {cap}": {"top_code": cap} for cap in TOP_CODES}
    for left_out in known:
        changes[f"Without the known group {analysis.labels[left_out]}"] = {
            "known": {name: known[name] for name in known if name != left_out}
        }

    rows = {
        REPORTED: analysis.reported.sizes.set_index("group")["estimate"],
        INFLUENTIAL: _without_influential(analysis),
    }
    reasons = []
    for label, change in changes.items():
        try:
            fit = analysis.estimated("field", redeclared(analysis.survey, **change))
        except InputError as error:
            reasons.append(f"{label}, the survey cannot be used. {error}")
        else:
            rows[label] = fit.sizes.set_index("group")["estimate"]
    return pd.DataFrame(rows).T[analysis.answered].rename(columns=analysis.labels), reasons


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
    blocks: list[Block] = [Text(text), Notes(analysis.plain(reasons))]
    for start in range(0, len(reported), GROUPS_ACROSS):
        groups = list(reported.index[start : start + GROUPS_ACROSS])
        cells = [[REPORTED, *map(rounded, reported[groups])]]
        cells += [[label, *map(_cell, row[groups], reported[groups])] for label, row in others.iterrows()]
        blocks.append(
            Table("Estimates in people, and their change", ["Choice", *groups], "l" + "r" * len(groups), cells)
        )
    return blocks
