"""The last part: a paragraph on the method, the version, and the call that writes the report again."""

from collections.abc import Collection, Mapping, Sequence

from nsumnet.output.wording import counted
from nsumnet.reporting.analysis import Analysis
from nsumnet.reporting.blocks import Block, Heading, Text
from nsumnet.reporting.places import compared
from nsumnet.reporting.plain_words import joined
from nsumnet.reporting.repeating import Call, call_blocks, measured_groups
from nsumnet.sizes.visibility import read_visibility
from nsumnet.sizes.widening import RECORD_FACTOR, declared_alike
from nsumnet.survey.declaration import Survey, sample_of

__all__ = ["provenance"]

MOST_NAMED = 5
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
    asked = [f"about {counted(len(survey.known), 'group')} of known size"] * bool(survey.known)
    asked += ["about how many people they know"] * bool(survey.degree)
    sentences = [
        f"We used the network scale-up method on the answers of {counted(sample.sampling.respondents, 'respondent')} "
        f"{joined(asked)}, in a population of {survey.population:,.0f}.",
        f"The analysis allows for the survey's {joined(design)}."
        if design
        else "We took the sample as a simple random one.",
    ]
    if survey.degree:
        sentences.append(f"The {'known groups' if survey.known else 'degrees that they stated'} set the scale.")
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


def _groups(names: Sequence[str], analysis: Analysis) -> str:
    """By label, unless they are too many for a sentence."""
    if len(names) <= MOST_NAMED:
        return joined([analysis.labels[name] for name in names])
    every = f"the {len(analysis.survey.hidden)} hidden groups"
    return every if len(names) == len(analysis.survey.hidden) else f"{len(names)} of {every}"


def _size_sentences(analysis: Analysis) -> list[str]:
    record = f"the errors seen in nine real surveys: a factor of {RECORD_FACTOR:.1f} each way at 95%"
    if not analysis.survey.known:
        return [
            "Sizes are Killworth's ratio of weighted ties to weighted stated degrees, times the population. No known "
            f"group vouches for that scale, so the intervals add to the sampling error {record}."
        ]
    sizes = analysis.reported.sizes
    sentences = [
        "Sizes are posterior medians, with central credible intervals, from a neural Bayes estimator (after Seymour "
        "and Marsh) trained on simulations of the field model. In that model degree is log-normal, counts are "
        "overdispersed, and each group is over- or under-reported by a log-normal factor whose spread is learnt from "
        "the known groups."
    ]
    if widened := sizes.loc[sizes["widened"], "group"].tolist():
        sentences.append(
            f"The known groups could not vouch for {_groups(widened, analysis)}, "
            f"so we widened the intervals to {record}."
        )
    if alike := declared_alike(analysis.survey):
        sentences.append(f"We took {_groups(alike, analysis)} to be reported like the known groups.")
    return sentences


def _visibility_sentences(analysis: Analysis) -> list[str]:
    hidden = analysis.survey.hidden
    given = {hidden[k]: one.product for k, one in read_visibility(analysis.visibility, hidden).items()}
    if not given:
        return ["We made no correction for visibility."]
    each = [f"{factor} for {analysis.labels[group]}" for group, factor in given.items()]
    figures = f"of {joined(each)}" if len(each) <= MOST_NAMED else f"for {_groups(list(given), analysis)}"
    sentences = [f"Sizes were divided by a visibility {figures}."]
    if measured := measured_groups(analysis.visibility, hidden):
        sentences.append(
            f"For {_groups(measured, analysis)} it was measured in a survey of members, by the generalised scale-up "
            "method of Feehan and Salganik."
        )
    if others := [group for group in hidden if group not in given]:
        sentences.append(f"We made no such correction for {_groups(others, analysis)}.")
    return sentences


def _area_sentences(analysis: Analysis) -> list[str]:
    result = compared(analysis)
    contacts = "most of their contacts" if result.pooled else "their contacts"
    sentences = [
        f"Comparisons by {result.by} assume that respondents have {contacts} in their own area, and that a group is "
        f"reported {'about ' * result.pooled}equally well in every area or wave."
    ]
    if result.pooled:
        within = analysis.area_options.get("within")
        sentences.append(f"The areas were pooled in a hierarchical model{f', within each {within}' if within else ''}.")
    return sentences


def provenance(analysis: Analysis, call: Call, written: Collection[str]) -> list[Block]:
    """`written` names the other parts that had something to show."""
    from nsumnet import __version__

    sentences = _data_sentences(analysis.survey)
    if analysis.survey.hidden and analysis.answered:
        sentences += _size_sentences(analysis) + _visibility_sentences(analysis)
    if analysis.consensus:
        sentences.append(
            "The consensus combines the sources on the log scale, allowing each an error of method beyond its own "
            "limits, with a prior from published comparisons. This survey's estimate joins them only for a group that "
            "has a visibility, or is taken to be reported like the known groups."
        )
    if "areas" in written:
        sentences += _area_sentences(analysis)
    if "network_sizes" in written and analysis.survey.known:
        sentences.append("Respondents' degrees come from the overdispersed model of Zheng, Salganik and Gelman.")
    if "known_groups" in written:
        sentences.append("We checked the models by estimating each known group from the others.")
    sentences.append(f"All computation used nsumnet {__version__}.")
    references = [Text(REFERENCE)] if analysis.survey.known else []
    return [Text(" ".join(sentences)), *references, Heading("To write this report again"), *call_blocks(call)]
