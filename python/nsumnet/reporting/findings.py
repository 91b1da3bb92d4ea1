"""Part 1, the answer: a sentence and a row for each hidden group, and the warnings."""

from typing import Any

from nsumnet.output.display import Table
from nsumnet.output.wording import quote
from nsumnet.reporting.analysis import Analysis, quantiles_by_group
from nsumnet.reporting.blocks import Block, Heading, Notes, Text
from nsumnet.reporting.plain_words import digits_for, joined, rounded, span
from nsumnet.sizes.widening import declared_alike

__all__ = ["findings"]

HOW_TO_READ = (
    "Read the interval, not the estimate alone. The true size is about as likely to lie inside the 50% interval as "
    "outside it, and lies outside the 95% interval about one time in twenty. Estimates of this kind are typically off "
    "by a factor of two."
)
UNSEEN = (
    "The survey counts only members whom respondents know to be members, and are willing to report. If stigma hides "
    "{which}, its true size is larger."
)


def _sentence(row: Any, killworth: float) -> str:
    if row.status == "out_of_range":
        usual = f" The classical estimate is {rounded(killworth)}, which may be far off." if killworth > 0 else ""
        return f"the survey cannot give a size with an interval that holds; the warnings say why.{usual}"
    digits = digits_for(row.lower, row.upper)
    if row.status == "no_ties":
        return f"no respondent reported a member. There are very probably fewer than {rounded(row.upper)} people."
    sentence = (
        f"about {rounded(row.estimate, digits)} people, and very probably between {rounded(row.lower, digits)} and "
        f"{rounded(row.upper, digits)}."
    )
    if row.visibility < 1:
        sentence += f" This assumes that respondents know of {row.visibility:.0%} of the members among their contacts."
    return sentence


def _cells(row: Any, quartiles: Any) -> list[str]:
    if row.status == "no_ties":
        return [row.group, "-", "-", f"up to {rounded(row.upper)}", "no member reported"]
    digits = digits_for(row.lower, row.upper)
    remarks = {"out_of_range": ["no number"], "at_bound": ["at a bound"]}.get(row.status, []) + [
        "widened"
    ] * row.widened
    middle = span(quartiles[0.25], quartiles[0.75], digits)
    return [row.group, rounded(row.estimate, digits), middle, span(row.lower, row.upper), ", ".join(remarks)]


def findings(analysis: Analysis) -> list[Block]:
    fit = analysis.reported
    rows, quantiles = list(fit.sizes.itertuples()), quantiles_by_group(fit, "field")
    killworth = quantiles_by_group(analysis.every_model, "killworth")[0.5]
    blocks: list[Block] = [Text(_sentence(row, killworth[row.group]), lead=row.group) for row in rows]
    header = ["Hidden group", "Estimate", "50% interval", "95% interval", "Remark"]
    cells = [_cells(row, quantiles.loc[row.group]) for row in rows]
    blocks.append(Table("Sizes of the hidden groups, in people", header, "lrrrl", cells))
    if analysis.answered:
        blocks.append(Text(HOW_TO_READ))
    if (fit.sizes["visibility"] == 1).any():
        which = "a group" if (fit.sizes["visibility"] == 1).all() else "a group for which no visibility is assumed"
        blocks.append(Text(UNSEEN.format(which=which)))

    cautions = [note for note in fit.notes if note.startswith("Warning: ")]
    if alike := declared_alike(analysis.survey):
        cautions.append(
            f"The analyst has stated that the known groups are reported like {joined(list(map(quote, alike)))}. "
            "The survey cannot test that, and if it is wrong the intervals are too narrow."
        )
    if cautions:
        blocks += [Heading("Warnings"), Notes(analysis.plain(cautions), warning=True)]
    return blocks
