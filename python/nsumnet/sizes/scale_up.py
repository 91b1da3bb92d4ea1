"""`estimate`: every chosen method on one survey."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from nsumnet.arguments import checked_level, checked_seed, whole_number
from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.output.display import people
from nsumnet.output.wording import listing, option, quote
from nsumnet.quantiles.answer import Answer, Request
from nsumnet.quantiles.levels import estimate_and_limits
from nsumnet.sizes.factors import Factor
from nsumnet.sizes.hidden_sizes import Estimates, Group
from nsumnet.sizes.layout import SEEN
from nsumnet.sizes.methods import DEFAULT, STATED_DEFAULT, Method, Models, Network, merged_notes, resolve
from nsumnet.sizes.shared_errors import correlations
from nsumnet.sizes.visibility import Visibilities, Visibility, read_visibility
from nsumnet.sizes.widening import declared_alike, vouched_for
from nsumnet.survey.declaration import Survey, group_labels, sample_of
from nsumnet.threads import one_blas_thread

__all__ = ["estimate"]

MOST_REPLICATES = 100_000

FIELD_NOTE = (
    "Report {model}, which allows for misreported groups. Stigma may hide more: only a visibility corrects that."
)
NARROW_NOTE = "The intervals of {model} assume that no group is misreported, and are far too narrow on real surveys."
UNEVEN_NOTE = (
    "The intervals of {model} cover sampling error alone. Groups are also misreported as a whole, which matters far "
    "more to a size: for that, report field."
)


def _with_visibility(answer: Answer, visibility: Mapping[int, Visibility], groups: tuple[str, ...]) -> Answer:
    prevalence, status, notes = answer.prevalence.copy(), list(answer.status), list(answer.notes)
    for k, one in visibility.items():
        prevalence[k] = one.correct(prevalence[k], answer.probabilities)
        if (prevalence[k] > 1).any():
            prevalence[k], status[k] = np.minimum(prevalence[k], 1), "at_bound"
            name = quote(groups[k])
            notes.append(f"Warning: under {{model}}, visibility takes {name} past the population; it is capped.")
    return replace(answer, prevalence=prevalence, status=status, notes=notes)


def _family(method: Method) -> str | None:
    """The built-in model behind a method. Of a user's own, nothing is known."""
    return method.trained.built_in if isinstance(method, Network) else "baseline"


def _groups(survey: Survey, visible: Mapping[int, Visibility]) -> list[Group]:
    sample, labels, alike = sample_of(survey), group_labels(survey), declared_alike(survey)
    counted = np.isfinite(sample.hidden) & (sample.sampling.weights > 0)
    respondents, ties = counted.sum(axis=1).tolist(), sample.hidden.sum(axis=1, where=counted).tolist()
    groups = []
    for k, name in enumerate(survey.hidden):
        factor = visible[k].product if k in visible else Factor(1.0)
        visibility = factor.value, *(factor.limits or (np.nan, np.nan))
        denominator, whom = (survey.denominators or {}).get(name, (np.nan, None))
        answers, stated = (respondents[k], ties[k]), (name in alike, k in visible)
        groups.append(Group(name, labels[name], *answers, *stated, *visibility, denominator, whom or ""))
    return groups


def _on_visibility(groups: Sequence[Group], visible: Mapping[int, Visibility], model: str, before: Array) -> list[str]:
    """`before` holds one model's (K, 3) uncorrected sizes. A correction can overshoot, so both figures are given."""
    notes = []
    if only_seen := [quote(group.group) for group in groups if not (group.alike or group.corrected)]:
        notes.append(
            f"With no {option('visibility')}, the numbers for {listing(only_seen, 4)} are {SEEN}. "
            "They can also be too high (docs/stigma.md)."
        )
    for k, one in visible.items():
        name, (size, lower, upper) = quote(groups[k].group), map(people, before[k])
        limits = f" ({lower} to {upper})" if lower != "-" else ""
        uncorrected = f" Uncorrected, {model} gives {size}{limits}." if size != "-" else ""
        notes += [f"The sizes of {name} are divided by a visibility of {one}.{uncorrected}", *one.notes]
        if one.value > 1:
            notes.append(
                f"The visibility of {name} is above 1, which lowers its sizes. That is right only if members have "
                "larger networks than other people, or are over-reported."
            )
    return notes


def _on_denominators(groups: Sequence[Group], sizes: Array) -> list[str]:
    highest = np.fmax.reduce(sizes, axis=1)
    above = [quote(group.group) for group, size in zip(groups, highest, strict=True) if size > group.denominator]
    note = (
        f"Warning: the interval for {listing(above)} passes its denominator, and is not capped there. "
        f"Check {option('denominators')} and any visibility."
    )
    return [note] if above else []


@one_blas_thread
def estimate(
    survey: Survey,
    *,
    models: Models = None,
    level: float = 0.95,
    visibility: Visibilities | None = None,
    replicates: int = 2000,
    seed: int = 0,
) -> Estimates:
    """Estimate the size of each hidden group, and the distribution of degree.

    models: names ("field", "standard", "sbm", "latent", "recall", "killworth", "pimle", "nuts"), estimators, or paths
        of saved ones. The default is the first six. Report `field`: where the known groups cannot vouch for a hidden
        one, its interval is widened to the track record of real surveys, unless the survey declares them `alike`.
        "uneven" is for sampling error alone, under heavy-tailed answers. With stated degrees and no known groups, the
        default is `field`, which is then Killworth's ratio, always widened, and `killworth`.
    level: of the intervals; 0.5, 0.8, 0.9 or 0.95 for a shipped network.
    visibility: by hidden group, the share of ties whose membership the respondent knows of, relative to the known
        groups: a number, (value, lower, upper) with a 95% interval, a result of `measure_visibility` or its table, or
        a mapping of named factors of those kinds, which multiply. Without one, the number for a group that is not
        `alike` is the members whom contacts know of and report.
    replicates, seed: of the baselines' bootstrap. Networks use no random numbers.
    """
    sample = sample_of(survey)
    if not survey.hidden:
        raise InputError("The survey has no hidden group to estimate. Name at least one column in hidden (--hidden).")
    replicates = whole_number("replicates", replicates, 2, MOST_REPLICATES)
    request = Request(survey.hidden, checked_level(level), replicates, checked_seed(seed))
    visible, methods = (
        read_visibility(visibility, survey.hidden),
        resolve(models, STATED_DEFAULT if sample.stated else DEFAULT),
    )

    unadjusted = {name: method(sample, request) for name, method in methods.items()}
    answers = dict(unadjusted)
    for name, method in methods.items():
        if isinstance(method, Network) and _family(method) == "field":
            answers[name] = vouched_for(answers[name], survey, widens=method.trained.shipped)
    uncorrected = answers
    if visible:
        answers = {name: _with_visibility(answer, visible, survey.hidden) for name, answer in answers.items()}
    families = {name: _family(methods[name]) for name in methods if set(answers[name].status) != {"out_of_range"}}
    reported = next((name for name, family in families.items() if family == "field"), None)
    assumptions = {reported: [FIELD_NOTE]} if reported else {}
    assumptions |= {
        name: [UNEVEN_NOTE if family == "uneven" else NARROW_NOTE]
        for name, family in families.items()
        if family not in ("field", None)
    }
    groups, leading = _groups(survey, visible), reported or next(iter(families or answers))
    before, after = (
        estimate_and_limits(one.prevalence, one.probabilities, request.level) * survey.population
        for one in (uncorrected[leading], answers[leading])
    )
    notes = [
        *survey.notes,
        *merged_notes(assumptions),
        *_on_visibility(groups, visible, leading, before),
        *_on_denominators(groups, after),
        *merged_notes({name: answer.notes for name, answer in answers.items()}),
    ]
    biased = {name for name, family in families.items() if family == "field" and not sample.stated}
    correlate = partial(correlations, sample, unadjusted, answers, biased, request.seed)
    return Estimates(answers, uncorrected, groups, survey.population, request.level, notes, reported, correlate)
