"""The answer: what each number is, a sentence and a row for each hidden group, and the warnings."""

from typing import Any

import pandas as pd

from nsumnet.output.display import Table
from nsumnet.output.wording import listing, quote
from nsumnet.reporting.analysis import Analysis, quantiles_by_group
from nsumnet.reporting.blocks import Block, Heading, Notes, Text
from nsumnet.reporting.plain_words import digits_for, rounded, span
from nsumnet.sizes.hidden_sizes import Estimates
from nsumnet.sizes.layout import SEEN, of_whom, percentage
from nsumnet.sizes.widening import declared_alike

__all__ = ["findings", "intervals"]

ONE_TIE_IN = (2, 5, 10, 20)

NOT_A_SIZE = (
    f"only {SEEN}. Stigma can hide most of a group, so such a figure is not the size of its group, and the top of its "
    "interval is not a ceiling."
)
LARGER = "The whole group may be far larger."
BOTH_WAYS = (
    "At 1/10, one in ten of a member's contacts knows and would say, and the whole interval is ten times as high. This "
    "survey cannot tell which share is right. Its figures can also be too high: the method has given from a "
    "sixteenth of an independent estimate (Tuyishime and colleagues, 2023) to nearly eight times one (Stevens and "
    "colleagues, 2024)."
)
HOW_TO_READ = (
    "Read the interval, not the estimate alone: even where nothing is hidden, estimates of this kind are typically off "
    "by a factor of two. A 50% interval misses half the time, and a 95% interval one time in twenty."
)


def _rows(fit: Estimates) -> pd.DataFrame:
    """`field`'s, with what was stated of each group."""
    rows = fit.sizes.merge(fit.groups.drop(columns="visibility"), on="group")
    return rows.assign(only_seen=~rows["alike"] & ~rows["corrected"])


def _figure(row: Any) -> str:
    digits = digits_for(row.lower, row.upper)
    share = f" ({percentage(row.proportion)} {of_whom(row)})" if row.denominator > 0 else ""
    limits = f"{rounded(row.lower, digits)} and {rounded(row.upper, digits)}"
    noun = "members" if row.only_seen else "people"
    return f"about {rounded(row.estimate, digits)} {noun}{share}, and very probably between {limits}"


def _correction(row: Any, before: Any) -> str:
    limits = f" ({row.visibility_lower:.2g} to {row.visibility_upper:.2g})" if row.visibility_upper > 0 else ""
    meaning = f"respondents know of and report {percentage(row.visibility)} of the ties that a group of this size has"
    if row.visibility > 1:
        meaning = "members are reported more often than other people, as when they know more people"
    figure = f"about {rounded(before.estimate)} ({span(before.lower, before.upper)})"
    figure = f"fewer than {rounded(before.upper)}" if row.status == "no_ties" else figure
    return f" This assumes a visibility of {row.visibility:.2g}{limits}: that {meaning}. Uncorrected, it is {figure}."


def _sentence(row: Any, before: Any, analysis: Analysis) -> str:
    if row.status == "out_of_range":
        killworth = quantiles_by_group(analysis.every_model, "killworth")[0.5][row.group]
        usual = f" The classical estimate is {rounded(killworth)}, which may be far off." if killworth > 0 else ""
        return f"the survey cannot give a size with an interval that holds; the warnings say why.{usual}"
    if row.only_seen and row.status == "no_ties":
        seen = f"Contacts very probably know of and report fewer than {rounded(row.upper)}."
        return f"no respondent reported a member. {seen} {LARGER}"
    if row.only_seen:
        return f"contacts know of and report {_figure(row)}. {LARGER}"
    sentence = f"{_figure(row)}."
    if row.status == "no_ties":
        sentence = f"no respondent reported a member. There are very probably fewer than {rounded(row.upper)} people."
    return sentence + (_correction(row, before) if row.corrected else "")


def _cells(row: Any, quartiles: Any) -> list[str]:
    if row.status == "no_ties":
        return [row.label, "-", "-", f"up to {rounded(row.upper)}", "no member reported"]
    digits = digits_for(row.lower, row.upper)
    remark = {"out_of_range": "no number", "at_bound": "at a bound"}.get(row.status, "")
    remarks = ", ".join(filter(None, [remark, "widened" * row.widened]))
    middle = span(quartiles[0.25], quartiles[0.75], digits)
    return [row.label, rounded(row.estimate, digits), middle, span(row.lower, row.upper), remarks]


def _if_seen(row: Any, factor: int, population: float) -> str:
    """The group's size if one tie in `factor` is seen."""
    most = row.denominator if row.denominator > 0 else population
    if row.status == "no_ties":
        return f"up to {rounded(min(factor * row.upper, most))}"
    return rounded(factor * row.estimate) if factor * row.estimate <= most else "impossible"


def _what_is_missed(rows: pd.DataFrame, population: float) -> list[Block]:
    cells = []
    for row in rows.itertuples():
        cells.append([str(row.label), *(_if_seen(row, factor, population) for factor in ONE_TIE_IN)])
        if row.proportion > 0 and row.status != "no_ties":
            proportions = (factor * row.proportion for factor in ONE_TIE_IN)
            cells.append([f"as a share {of_whom(row)}", *(percentage(one) if one <= 1 else "-" for one in proportions)])
    header = ["Hidden group", *(f"1/{factor}" for factor in ONE_TIE_IN)]
    title = "Size of the whole group, if only this share of ties to its members is seen"
    return [Table(title, header, "lrrrr", cells), Text(BOTH_WAYS)]


def _cautions(analysis: Analysis) -> list[Block]:
    cautions = [note for note in analysis.reported.notes if note.startswith("Warning: ")]
    if alike := declared_alike(analysis.survey):
        cautions.append(
            f"The analyst has stated that the known groups are reported like {listing(map(quote, alike))}. The survey "
            "cannot test that. If it is wrong the intervals are too narrow, and a group that stigma hides is larger."
        )
    return [Heading("Warnings"), Notes(analysis.plain(cautions), warning=True)] if cautions else []


def intervals(analysis: Analysis) -> list[Block]:
    rows, quantiles = _rows(analysis.reported), quantiles_by_group(analysis.reported, "field")
    titles = {False: "Sizes of the hidden groups, in people", True: "Members whom contacts know of and report"}
    header = ["Hidden group", "Estimate", "50% interval", "95% interval", "Remark"]
    blocks: list[Block] = []
    for only_seen, part in rows.groupby("only_seen"):
        cells = [_cells(row, quantiles.loc[row.group]) for row in part.itertuples()]
        blocks.append(Table(titles[bool(only_seen)], header, "lrrrl", cells))
    return [*blocks, Text(HOW_TO_READ)] if analysis.answered else blocks


def findings(analysis: Analysis) -> list[Block]:
    fit, population = analysis.reported, analysis.survey.population
    rows = _rows(fit)
    blocks: list[Block] = []
    if rows["only_seen"].any():
        lead = "What this survey counts" + ("" if rows["only_seen"].all() else ", where no visibility is assumed")
        blocks.append(Text(NOT_A_SIZE, lead=lead))
    for row, before in zip(rows.itertuples(), fit.uncorrected.itertuples(), strict=True):
        blocks.append(Text(_sentence(row, before, analysis), lead=str(row.label)))

    # A consensus takes the table's room on the first page.
    blocks += [] if analysis.consensus else intervals(analysis)
    if len(missed := rows[rows["only_seen"] & rows["estimate"].notna()]):
        blocks += _what_is_missed(missed, population)
    return blocks + _cautions(analysis)
