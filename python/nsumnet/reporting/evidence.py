"""The evidence: back-estimation, the other models, and the fit of the reported one."""

import math
from typing import Any

from nsumnet.checks.back_estimation import back_estimate
from nsumnet.checks.fit import check_fit
from nsumnet.checks.statistics import STATISTICS
from nsumnet.output.display import Table, interval, number
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Notes, Picture, Text, pagefuls
from nsumnet.reporting.plain_words import digits_for, joined, rounded, span

__all__ = ["known_groups", "model_fit", "other_models"]

GROUPS_ACROSS = 2
MEANINGS = {
    "field": "the reported model",
    "standard": "random mixing",
    "sbm": "communities",
    "latent": "social distance",
    "recall": "imperfect recall",
    "killworth": "the classical estimator",
}


def known_groups(analysis: Analysis) -> list[Block]:
    back = back_estimate(analysis.survey, seed=analysis.seed)
    summary = back.summary.dropna(subset="mean_absolute_log_error")
    cells = [
        [
            f"{row.model} ({MEANINGS[row.model]})",
            f"{row.covered} of {row.groups}",
            number(math.exp(row.mean_absolute_log_error), 1),
        ]
        for row in summary.itertuples()
    ]
    blocks: list[Block] = [
        Text(
            "Each group of known size was treated as hidden, and estimated from the others. An honest 95% interval "
            "holds about 19 in 20 of the true sizes. That the known groups predict one another does not mean that they "
            "predict a hidden group, which may be rarer than they are, or of another kind."
        ),
        Table(
            "How well each model finds the known sizes",
            ["Model", "Inside the 95% interval", "Typical error, as a factor"],
            "lrr",
            cells,
        ),
    ]
    if absent := [model for model in back.summary["model"] if model not in set(summary["model"])]:
        blocks.append(Text(f"With one known group hidden, the survey is outside the range of {joined(absent)}."))
    if errors := list(analysis.labelled(back.errors).dropna().sort_values("factor").itertuples()):
        least, most = errors[0], errors[-1]
        alternative = (
            f"Each known group's error against its size. Estimates run from {least.factor:.2f} times the true size, "
            f"for {least.group}, to {most.factor:.2f} times, for {most.group}."
        )
        caption = "Each known group's error against its size. They cannot vouch for a hidden group beyond them."
        blocks.append(Picture.of(back.plot(kind="errors"), alternative, caption))
    return blocks


def _size(row: Any) -> str:
    return f"{rounded(row.estimate, digits_for(row.lower, row.upper))} ({span(row.lower, row.upper)})"


def other_models(analysis: Analysis) -> list[Block]:
    tables = []
    for rows in pagefuls(analysis.labelled(analysis.every_model.sizes), GROUPS_ACROSS):
        groups = list(rows["group"].unique())
        cells = [[model, *map(_size, own.itertuples())] for model, own in rows.groupby("model", sort=False)]
        tables.append(Table("People, with 95% intervals", ["Model", *groups], "l" + "r" * len(groups), cells))
    return [
        Text(
            "The reported model is field. The others assume that no group is misreported as a whole, so on real "
            "surveys their intervals are far too narrow. They show how much the estimate itself depends on the model."
        ),
        *tables,
    ]


def model_fit(analysis: Analysis) -> list[Block]:
    check = check_fit(analysis.survey, models="field", seed=analysis.seed)
    cells = [
        [
            STATISTICS[row.statistic].capitalize(),
            number(row.observed),
            interval(number(row.lower), number(row.upper)),
            number(row.p_value, 3),
        ]
        for row in check.table.itertuples()
    ]
    verdict = check.summary.iloc[0]
    meaning = (
        "It does not describe every feature of the answers. The test on the known groups says more about its intervals."
        if verdict["rejected"]
        else "The model is flexible and hard to reject, so this says less than the test on the known groups."
    )
    return [
        Text(
            f"Surveys like this one were simulated from the reported model. The model {verdict['sentence']} {meaning}"
        ),
        Table(
            "The survey beside the model's simulations",
            ["Feature", "Observed", "95% of simulations", "p"],
            "lrrr",
            cells,
        ),
        Notes(analysis.own_notes(check.notes)),
    ]
