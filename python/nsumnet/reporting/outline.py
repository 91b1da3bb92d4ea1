"""The report's parts in order: a brief that can stand alone, the details, and a technical appendix."""

import warnings
from collections.abc import Callable, Mapping
from typing import NamedTuple

from nsumnet.errors import NotApplicableError
from nsumnet.output.progress import progress_bar
from nsumnet.reporting import consensus, evidence, places
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Heading, Text
from nsumnet.reporting.findings import findings, intervals
from nsumnet.reporting.histograms import histograms
from nsumnet.reporting.next_survey import next_survey
from nsumnet.reporting.provenance import provenance
from nsumnet.reporting.repeating import Call
from nsumnet.reporting.sensitivity import sensitivity
from nsumnet.reporting.uncertainty import uncertainty

__all__ = ["Part", "parts_of"]

Piece = Callable[[Analysis], list[Block]]
Outline = Mapping[str, Mapping[str, Piece]]  # each part's pieces, under their headings

APPENDIX: Outline = {
    "The evidence": {
        "The known groups": evidence.known_groups,
        "The other models": evidence.other_models,
        "The fit of the reported model": evidence.model_fit,
    },
    "Sensitivity": {"": sensitivity},
    "The data": {"How many people respondents know": places.network_sizes, "The answers": histograms},
}


class Part(NamedTuple):
    title: str
    blocks: list[Block]
    in_appendix: bool


def _body(analysis: Analysis) -> Outline:
    """Sources and areas have their places only where they were given."""
    brief: dict[str, Piece] = {"": findings}
    details: dict[str, Mapping[str, Piece]] = {}
    if analysis.consensus:
        brief = {"The consensus of all sources": consensus.summary, "What this survey says": findings}
        details["The sources"] = {"": consensus.sources, "This survey alone": intervals}
    if analysis.by is not None:
        brief["Where the groups are"] = places.summary
        details["Areas"] = {"": places.areas}
    return {
        "In brief": brief,
        **details,
        "Why it is uncertain": {"": uncertainty},
        "The next survey": {"": next_survey},
    }


def parts_of(analysis: Analysis, call: Call) -> list[Part]:
    outline, parts, written = {**_body(analysis), **APPENDIX}, [], []
    with progress_bar("Writing the report", sum(map(len, outline.values()))) as advance, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        for title, pieces in outline.items():
            blocks: list[Block] = []
            for heading, piece in pieces.items():
                blocks += [Heading(heading)] if heading else []
                try:
                    blocks += piece(analysis)
                    written.append(piece.__name__)
                except NotApplicableError as reason:
                    blocks.append(Text(f"This does not apply. {analysis.plain([str(reason)])[0]}"))
                advance(1)
            parts.append(Part(title, blocks, title in APPENDIX))
    return [*parts, Part("Methods", provenance(analysis, call, written), True)]
