"""Part 1, the answer: what each number is, a sentence and a row for each hidden group, and the warnings."""

from typing import Any

import pandas as pd

from nsumnet.output.display import Table
from nsumnet.output.wording import quote
from nsumnet.reporting.analysis import Analysis, quantiles_by_group
from nsumnet.reporting.blocks import Block, Heading, Notes, Text
from nsumnet.reporting.plain_words import digits_for, joined, rounded, span
from nsumnet.sizes.hidden_sizes import Estimates
from nsumnet.sizes.layout import SEEN, of_whom, percentage
from nsumnet.sizes.widening import declared_alike

__all__ = ["findings"]

ONE_TIE_IN = (2, 5, 10, 20)
IN_THE_SENTENCE = 10

NOT_A_SIZE = (
    f"The survey counts only {SEEN}. Stigma can hide most of a group, and {{which}} corrected for that. So such a "
    "figure is not the size of its group, and the top of its interval is not a ceiling."
)
BOTH_WAYS = (
    "This survey cannot tell what share of ties to a group is seen; a survey of its own members can measure that. The "
    "figures can also be too high, if people report contacts who are not members, or if members know unusually many "
    "people. Beside independent studies, figures of this kind have run from a sixteenth of the other estimate "
    "(Tuyishime and colleagues, 2023) to nearly eight times it (Stevens and colleagues, 2024)."
)
HOW_TO_READ = (
    "Read the interval, not the estimate alone. The number that it estimates is about as likely to lie inside the 50% "
    "interval as outside it, and lies outside the 95% interval about one time in twenty. Even where nothing is hidden, "
    "estimates of this kind are typically off by a factor of two."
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


def _seen_sentence(row: Any, population: float) -> str:
    most = min(population, row.denominator) if row.denominator > 0 else population
    larger = "The whole group may be far larger"
    if row.upper * IN_THE_SENTENCE < most:
        upper = f"could have as many as {rounded(row.upper * IN_THE_SENTENCE)}"
        about = "" if row.status == "no_ties" else f"has about {rounded(row.estimate * IN_THE_SENTENCE)} people, and "
        larger += f": if one tie in {IN_THE_SENTENCE} is seen, it {about}{upper}"
    if row.status == "no_ties":
        seen = f"very probably fewer than {rounded(row.upper)}"
        return f"no respondent reported a member. Those whom contacts know of and report are {seen}. {larger}."
    return f"contacts know of and report {_figure(row)}. {larger}."


def _correction(row: Any, before: Any) -> str:
    limits = f" ({row.visibility_lower:.2g} to {row.visibility_upper:.2g})" if row.visibility_upper > 0 else ""
    meaning = f"respondents know of and report {percentage(row.visibility)} of the ties that a group of this size has"
    if row.visibility > 1:
        meaning = "members are reported more often than other people, as when they have larger networks"
    figure = f"about {rounded(before.estimate)} ({span(before.lower, before.upper)})"
    figure = f"fewer than {rounded(before.upper)}" if row.status == "no_ties" else figure
    return f" This assumes a visibility of {row.visibility:.2g}{limits}: that {meaning}. Uncorrected, it is {figure}."


def _sentence(row: Any, before: Any, killworth: float, population: float) -> str:
    if row.status == "out_of_range":
        usual = f" The classical estimate is {rounded(killworth)}, which may be far off." if killworth > 0 else ""
        return f"the survey cannot give a size with an interval that holds; the warnings say why.{usual}"
    if row.only_seen:
        return _seen_sentence(row, population)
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


def _if_seen(row: Any, factor: int, population: float) -> list[str]:
    """The group's size if one tie in `factor` is seen."""
    size, lower, upper = (factor * number for number in (row.estimate, row.lower, row.upper))
    most, whom = population, "the whole population"
    if row.denominator > 0:
        most, whom = row.denominator, f"all {of_whom(row).removeprefix('of ')}"
    share = f" ({percentage(size / most)} {of_whom(row)})" if row.denominator > 0 else ""
    highest = rounded(upper) if upper < most else whom
    if row.status == "no_ties":
        return [f"1/{factor}", "-", f"up to {highest}"]
    if size > most:
        return [f"1/{factor}", f"more than {whom}", "-"]
    return [f"1/{factor}", rounded(size) + share, f"{rounded(lower)} to {highest}"]


def _what_is_missed(rows: pd.DataFrame, population: float) -> list[Block]:
    cells = []
    for row in rows.itertuples():
        cells += [[str(row.label)], *(_if_seen(row, factor, population) for factor in ONE_TIE_IN)]
    header = ["Share of ties seen", "Size", "95% interval"]
    title = "Size of the whole group, if contacts know of and report only some of their ties to it"
    return [Heading("How large the groups may really be"), Table(title, header, "lrr", cells), Text(BOTH_WAYS)]


def _cautions(analysis: Analysis) -> list[Block]:
    cautions = [note for note in analysis.reported.notes if note.startswith("Warning: ")]
    if alike := declared_alike(analysis.survey):
        cautions.append(
            f"The analyst has stated that the known groups are reported like {joined(list(map(quote, alike)))}. "
            "The survey cannot test that. If it is wrong the intervals are too narrow, and a group that stigma hides "
            "is larger."
        )
    return [Heading("Warnings"), Notes(analysis.plain(cautions), warning=True)] if cautions else []


def findings(analysis: Analysis) -> list[Block]:
    fit, population = analysis.reported, analysis.survey.population
    rows, quantiles = _rows(fit), quantiles_by_group(fit, "field")
    killworth = quantiles_by_group(analysis.every_model, "killworth")[0.5]
    blocks: list[Block] = []
    if rows["only_seen"].any():
        which = "no figure here is" if rows["only_seen"].all() else "where a sentence below says so, the figure is not"
        blocks.append(Text(NOT_A_SIZE.format(which=which), lead="What this survey sees"))
    for row, before in zip(rows.itertuples(), fit.uncorrected.itertuples(), strict=True):
        blocks.append(Text(_sentence(row, before, killworth[row.group], population), lead=str(row.label)))

    titles = {False: "Sizes of the hidden groups, in people", True: "Members whom contacts know of and report"}
    header = ["Hidden group", "Estimate", "50% interval", "95% interval", "Remark"]
    for only_seen, part in rows.groupby("only_seen"):
        cells = [_cells(row, quantiles.loc[row.group]) for row in part.itertuples()]
        blocks.append(Table(titles[bool(only_seen)], header, "lrrrl", cells))
    if analysis.answered:
        blocks.append(Text(HOW_TO_READ))
    if len(missed := rows[rows["only_seen"] & rows["estimate"].notna()]):
        blocks += _what_is_missed(missed, population)
    return blocks + _cautions(analysis)
