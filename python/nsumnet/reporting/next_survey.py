"""The last part: how many respondents a next survey would need to see a halving."""

from nsumnet.arrays import Array
from nsumnet.planning.by_size import ENOUGH_POWER
from nsumnet.planning.pilot import FEW_REPORTERS, pilot_source, pilot_warnings
from nsumnet.planning.sketch import SIZES, rough_power
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Notes, Text

__all__ = ["next_survey"]


def _needed(power: Array) -> int | None:
    return next((size for size, one in zip(SIZES, power, strict=True) if one >= ENOUGH_POWER), None)


def _in_words(size: int | None) -> str:
    if size is None:
        return f"more than {SIZES[-1]:,} respondents."
    return f"about {size:,} respondents{', or fewer' * (size == SIZES[0])}."


def next_survey(analysis: Analysis) -> list[Block]:
    analysis.need_hidden_groups()
    source, _ = pilot_source(analysis.survey, analysis.seed)
    needed = list(map(_needed, rough_power(source, analysis.seed)))
    sentences = [
        Text(
            _in_words(size) if reporters >= FEW_REPORTERS else "too few respondents reported a tie to say.",
            lead=analysis.labels[group],
        )
        for group, size, reporters in zip(analysis.survey.hidden, needed, source.reporters, strict=True)
    ]
    said = {
        size for size, reporters in zip(needed, source.reporters, strict=True) if size and reporters >= FEW_REPORTERS
    }
    return [
        Text(
            "More respondents do little for a group's size, but they do sharpen a comparison between years or areas. "
            f"To have an {ENOUGH_POWER:.0%} chance of seeing that a group has halved, each of two surveys like this "
            "one would need:"
        ),
        *sentences,
        Text(
            "These figures are rough, and may be out by a factor of two. Before paying for a survey, have the "
            "analyst run nsumnet's plan on this one: it tries each size hundreds of times."
        ),
        Notes(analysis.plain(pilot_warnings(source, sorted(said), "this survey"))),
    ]
