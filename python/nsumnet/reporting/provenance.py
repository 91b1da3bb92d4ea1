"""The last part: a paragraph on the method, the version, and the call that writes the report again."""

from collections.abc import Collection, Mapping, Sequence

from nsumnet.output.wording import counted
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Heading, Text
from nsumnet.reporting.plain_words import joined
from nsumnet.reporting.repeating import Call, call_blocks, python_call
from nsumnet.sizes.widening import RECORD_FACTOR, declared_alike
from nsumnet.survey.declaration import Survey, sample_of

__all__ = ["Call", "provenance", "python_call"]

MOST_NAMED = 6
REFERENCE = (
    "Seymour, R. G. and Marsh, J. A Neural Estimation Framework for Aggregated Relational Data under Intractable "
    "Likelihoods."
)


def _data_sentences(survey: Survey) -> list[str]:
    sample = sample_of(survey)
    parts = {
        "weights": survey.weights,
        "clusters": survey.cluster,
        "strata": survey.strata,
        "replicate weights": survey.replicate_weights,
    }
    design = [name for name, declared in parts.items() if declared]
    sentences = [
        f"We used the network scale-up method on the answers of {counted(sample.sampling.respondents, 'respondent')} "
        f"about {counted(len(survey.known), 'group')} of known size, in a population of {survey.population:,.0f}.",
        f"The analysis allows for the survey's {joined(design)}."
        if design
        else "We took the sample as a simple random one.",
    ]
    if isinstance(survey.top_code, Mapping):
        sentences.append("Answers about some groups were capped.")
    elif survey.top_code:
        sentences.append(f"Answers were capped at {survey.top_code:g}.")
    if survey.blank_is_zero:
        sentences.append("A blank answer was read as zero, unless the respondent left every answer blank.")
    if sample.ranges is not None:
        sentences.append(
            "The counts behind banded or missing answers were imputed several times, and the results pooled."
        )
    return sentences


def _groups(names: Sequence[str], survey: Survey) -> str:
    """By name, unless they are too many for a sentence."""
    if len(names) <= MOST_NAMED:
        return joined(names)
    every = f"the {len(survey.hidden)} hidden groups"
    return every if len(names) == len(survey.hidden) else f"{len(names)} of {every}"


def _size_sentences(analysis: Analysis) -> list[str]:
    sizes = analysis.reported.sizes
    sentences = [
        "Sizes are posterior medians, with central credible intervals, from a neural Bayes estimator (after Seymour "
        "and Marsh) trained on simulations of the field model. In that model degree is log-normal, counts are "
        "overdispersed, and each group is over- or under-reported by a log-normal factor whose spread is learnt from "
        "the known groups."
    ]
    if widened := sizes.loc[sizes["widened"], "group"].tolist():
        sentences.append(
            f"The known groups could not vouch for {_groups(widened, analysis.survey)}, so we widened the intervals to "
            f"the errors seen in nine real surveys: a factor of {RECORD_FACTOR:.1f} each way at 95%."
        )
    if alike := declared_alike(analysis.survey):
        sentences.append(f"We took {_groups(alike, analysis.survey)} to be reported like the known groups.")
    seen = [f"{row.visibility:g} for {row.group}" for row in sizes.itertuples() if row.visibility < 1]
    sentences.append(
        f"Sizes were divided by a visibility of {joined(seen)}." if seen else "We made no correction for visibility."
    )
    return sentences


def provenance(analysis: Analysis, call: Call, written: Collection[str]) -> list[Block]:
    """`written` names the other parts that had something to show."""
    from nsumnet import __version__

    sentences = _data_sentences(analysis.survey)
    if analysis.survey.hidden and analysis.answered:
        sentences += _size_sentences(analysis)
    if "areas" in written:
        sentences.append(
            f"Comparisons by {analysis.by} assume that respondents' contacts live in their own area, and that a "
            "group is reported equally well in every area or wave."
        )
    if "network_sizes" in written:
        sentences.append("Respondents' degrees come from the overdispersed model of Zheng, Salganik and Gelman.")
    if "known_groups" in written:
        sentences.append("We checked the models by estimating each known group from the others.")
    sentences.append(f"All computation used nsumnet {__version__}.")
    return [Text(" ".join(sentences)), Text(REFERENCE), Heading("To write this report again"), *call_blocks(call)]
