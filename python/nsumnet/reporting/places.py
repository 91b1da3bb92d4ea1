"""Part 3: where each hidden group is, and how many people respondents know."""

import math
from typing import Any

import pandas as pd

from nsumnet.areas.breakdown import break_down
from nsumnet.areas.by_area import Breakdown
from nsumnet.degree.network_sizes import degrees
from nsumnet.errors import NotApplicableError
from nsumnet.output.display import Table, interval, number
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Notes, Picture, Text, pagefuls, under_groups
from nsumnet.reporting.plain_words import digits_for, joined, rounded, span

__all__ = ["areas", "network_sizes"]


def _factor(value: float) -> str:
    return "no limit" if math.isinf(value) else number(value, 0 if value >= 10 or value == 0 else 2)


def _percent(share: float) -> str:
    return "-" if math.isnan(share) else "under 1%" if 0 < share < 0.005 else f"{share:.0%}"


def _with_limits(estimate: str, limits: str) -> str:
    return estimate if limits == "-" else f"{estimate} ({limits})"


def _area_cells(row: Any, with_sizes: bool) -> list[str]:
    limits = interval(_factor(row.ratio_lower), _factor(row.ratio_upper)) if row.ratio_lower != row.ratio_upper else "-"
    cells = [str(row.area), _with_limits(_factor(row.ratio), limits)]
    if with_sizes:
        cells.append(_with_limits(_percent(row.share), interval(_percent(row.share_lower), _percent(row.share_upper))))
        cells.append(_with_limits(rounded(row.estimate, digits_for(row.lower, row.upper)), span(row.lower, row.upper)))
    return [*cells, f"{row.ties:,.0f}"]


def _differences(table: pd.DataFrame, baseline: str) -> list[Block]:
    """A sentence for each group that has an area whose interval leaves out 1, and one for the rest."""
    sentences: list[Block] = []
    for group, rows in table.groupby("group", sort=False):
        clear = {"more": rows[rows["ratio_lower"] > 1], "less": rows[rows["ratio_upper"] < 1]}
        clauses = [f"{word} common in {joined(list(map(str, at['area'])))}" for word, at in clear.items() if len(at)]
        if clauses:
            sentences.append(Text(f"compared with {baseline}, it is {', and '.join(clauses)}.", lead=group))
    if len(sentences) < table["group"].nunique():
        which = "No other group" if sentences else "No group"
        sentences.append(Text(f"{which} differs clearly from {baseline} anywhere."))
    return sentences


def areas(analysis: Analysis) -> list[Block]:
    if analysis.by is None:
        raise NotApplicableError("No comparison of areas or years was asked for.")
    analysis.need_hidden_groups()
    options = {"visibility": analysis.visibility, "seed": analysis.seed, **analysis.area_options}
    result = break_down(analysis.survey, analysis.by, **options)
    table, baseline = result.table, result.reference or "the whole survey"
    with_sizes = bool(table["share"].notna().any())
    header = [result.by, "Ratio", *["Share of the group", "People"] * with_sizes, "Ties reported"]
    cells = under_groups(table, lambda row: _area_cells(row, with_sizes))
    pictures = [
        Picture.of(
            Breakdown(rows, [], result.by, result.reference, result.level).plot(),
            "Ratios with their 95% intervals, a panel for each hidden group. The table below has the numbers.",
            f"Prevalence by {result.by}, over that in {baseline}.",
        )
        for rows in pagefuls(table)
    ]
    return [
        Text(
            f"Each ratio compares a group's prevalence in one {result.by} with that in {baseline}. A group's "
            "misreporting cancels in a ratio, so ratios are often better known than sizes."
        ),
        *_differences(table, baseline),
        *pictures,
        Table(f"By {result.by}, with 95% intervals", header, "l" + "r" * (len(header) - 1), cells),
        Notes(analysis.own_notes(result.notes)),
    ]


def network_sizes(analysis: Analysis) -> list[Block]:
    result = degrees(analysis.survey, by=analysis.by)
    cells = [
        [
            str(row.area),
            f"{row.respondents:,}",
            rounded(row.median),
            rounded(row.mean, 3),
            span(row.lower, row.upper, 3),
        ]
        for row in result.summary.itertuples()
    ]
    least, most = (result.summary.loc[at] for at in result.summary["median"].agg(["idxmin", "idxmax"]))
    typical = f"about {rounded(least['median'])} people"
    if len(cells) > 1:
        typical = f"from {typical} ({least['area']}) to about {rounded(most['median'])} ({most['area']})"
    sentence = f"The typical respondent knows {typical}."
    header = [str(analysis.by or "Sample"), "Respondents", "Median", "Mean", "95% interval of the mean"]
    return [
        Text(f"{sentence} The number of people whom someone knows is their degree."),
        Picture.of(result.plot(), f"The distribution of degree. {sentence}", "How many people respondents know."),
        Table("Degree, in people", header, "lrrrr", cells),
        Notes(analysis.own_notes(result.notes)),
    ]
