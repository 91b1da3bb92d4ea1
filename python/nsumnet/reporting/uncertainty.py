"""Why it is uncertain: each group's 95% interval as one source of error after another is added."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Ladder, Rung, Text
from nsumnet.reporting.plain_words import span
from nsumnet.survey.declaration import redeclared

__all__ = ["Step", "steps_by_group", "uncertainty"]

INTRODUCTION = (
    "Each line adds one source of error to the 95% interval, on a logarithmic scale that all groups share. Sampling is "
    "the luck of who was interviewed; its interval is drawn around the reported estimate. Misreporting is that "
    "respondents over- or under-report a group as a whole, as they do the groups of known size. Where those groups "
    "cannot vouch for a hidden one, the interval is widened to the errors seen in other real surveys."
)
STATED = (
    "Each line adds one source of error to the 95% interval, on a logarithmic scale that all groups share. Sampling is "
    "the luck of who was interviewed. No group of known size checks how many people respondents say they know, so the "
    "interval is then widened by the errors seen in other real surveys."
)
STIGMA = "For a group with no visibility, no line allows for members whom stigma hides, who may outnumber all the rest."
HEAVY_TAILS = (
    "The first line makes more allowance than the second for rare, very large answers. Where few ties were reported, "
    "it can therefore reach further, and the higher limit is the safer one."
)
SAMPLING, MISREPORTING, WIDENED, VISIBILITY = "Sampling alone", "With misreporting", "As widened", "With visibility"
ADVICE = {
    SAMPLING: "more respondents, in more places",
    MISREPORTING: "known groups that respondents report more accurately, or a second study by another method",
    WIDENED: "known groups that can vouch for this one: of several kinds, with at least two smaller and two larger",
    VISIBILITY: "a closer measure of its visibility, from a study of its own members",
}


class Step(NamedTuple):
    label: str
    estimate: float
    lower: float
    upper: float


def steps_by_group(analysis: Analysis) -> dict[str, list[Step]]:
    def sizes(model: str, alike: bool = False) -> pd.DataFrame:
        survey = redeclared(analysis.survey, alike=True) if alike else None
        return analysis.estimated(model, survey, visible=False).sizes.set_index("group")

    # With stated degrees, no known group measures misreporting.
    stated, widened = not analysis.survey.known, sizes("field")
    sampling, misreported = (sizes("killworth"), widened) if stated else (sizes("uneven"), sizes("field", alike=True))
    reported, limits, steps = analysis.reported.sizes.set_index("group"), ["estimate", "lower", "upper"], {}
    corrected = analysis.reported.groups.set_index("group")["corrected"]
    for group in analysis.answered:
        centre = sampling.loc[group, "estimate"] or np.nan
        recentred = sampling.loc[group, limits] * widened.loc[group, "estimate"] / centre
        candidates = [
            (Step(SAMPLING, *recentred), (recentred > 0).all()),
            (Step(MISREPORTING, *misreported.loc[group, limits]), not stated),
            (Step(WIDENED, *widened.loc[group, limits]), widened.loc[group, "widened"]),
            (Step(VISIBILITY, *reported.loc[group, limits]), corrected[group]),
        ]
        steps[group] = [step for step, applies in candidates if applies]
    return steps


def _advice(steps: list[Step]) -> str:
    """About the step that adds the most variance. Nothing before a widening can narrow what it sets."""
    if WIDENED in [step.label for step in steps]:
        steps = [step for step in steps if step.label in (WIDENED, VISIBILITY)]
    variances = [math.log(step.upper / step.lower) ** 2 for step in steps]
    largest = steps[int(np.diff(variances, prepend=0).argmax())]
    return f"What would narrow it most: {ADVICE[largest.label]}."


def uncertainty(analysis: Analysis) -> list[Block]:
    analysis.need_an_answer()
    steps = steps_by_group(analysis)
    logs = {group: np.log([step[1:] for step in own]) - math.log(own[0].estimate) for group, own in steps.items()}
    reach = max(abs(one).max() for one in logs.values())

    blocks: list[Block] = [Text(INTRODUCTION if analysis.survey.known else STATED)]
    if not analysis.reported.groups[["alike", "corrected"]].any(axis=1).all():
        blocks.append(Text(STIGMA))
    if any(own[0].label == SAMPLING and own[0].upper > own[1].upper for own in steps.values()):
        blocks.append(Text(HEAVY_TAILS))
    for group, own in steps.items():
        places = (50 + 48 * logs[group] / reach).round(1)
        rungs = [
            Rung(step.label, span(step.lower, step.upper), left, middle, right)
            for step, (middle, left, right) in zip(own, places, strict=True)
        ]
        blocks.append(Ladder(analysis.labels[group], rungs, _advice(own)))
    return blocks
