"""How many respondents a next survey would need to see a halving."""

from nsumnet.output.display import Table
from nsumnet.planning.by_size import ENOUGH_POWER
from nsumnet.planning.caveats import FEW_REPORTERS, on_smallness
from nsumnet.planning.resampling import source_of
from nsumnet.planning.sketch import SIZES, rough_power
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Notes, Text

__all__ = ["next_survey"]


def next_survey(analysis: Analysis) -> list[Block]:
    analysis.need_hidden_groups()
    source, _ = source_of(analysis.survey, analysis.seed)
    powers, rows, named = rough_power(source, analysis.seed), [], set()
    for group, power, reporters in zip(analysis.survey.hidden, powers, source.reporters, strict=True):
        enough = [size for size, one in zip(SIZES, power, strict=True) if one >= ENOUGH_POWER]
        if reporters < FEW_REPORTERS:
            needed = "too few reported a tie to say"
        elif not enough:
            needed = f"more than {SIZES[-1]:,}"
        else:
            needed = f"{enough[0]:,} or fewer" if enough[0] == SIZES[0] else f"about {enough[0]:,}"
            named.add(enough[0])
        rows.append([analysis.labels[group], needed])
    return [
        Text(
            "More respondents do little for a group's size, but they sharpen a comparison between years or areas. "
            "These figures are for two surveys like this one, and may be out by a factor of two. Before paying for a "
            "survey, run nsumnet plan on this one."
        ),
        Table(f"For an {ENOUGH_POWER:.0%} chance of seeing a halving", ["Group", "Respondents in each"], "lr", rows),
        Notes(analysis.plain(on_smallness(source, sorted(named), "this survey"))),
    ]
