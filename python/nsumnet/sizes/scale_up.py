"""`estimate`: every chosen method on one survey."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from nsumnet.arguments import checked_level, checked_seed, whole_number
from nsumnet.errors import InputError
from nsumnet.output.wording import quote
from nsumnet.quantiles.answer import Answer, Request
from nsumnet.sizes.hidden_sizes import Estimates, Group
from nsumnet.sizes.methods import Method, Models, Network, merged_notes, resolve
from nsumnet.sizes.shared_errors import correlations
from nsumnet.sizes.visibility import Visibility, read_visibility
from nsumnet.sizes.widening import vouched_for
from nsumnet.survey.declaration import Survey, sample_of

__all__ = ["estimate"]

MOST_REPLICATES = 100_000

FIELD_NOTE = (
    "Report {model}, which allows for misreported groups. Stigma may hide more: only a visibility corrects that."
)
NARROW_NOTE = "The intervals of {model} assume that no group is misreported, and are far too narrow on real surveys."
UNEVEN_NOTE = (
    "The intervals of {model} cover sampling error alone: they are for the ratio of ties that the whole population "
    "would report. Groups are also over- or under-reported as a whole, which matters far more to a size; for that, "
    "report field."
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


def estimate(
    survey: Survey,
    *,
    models: Models = None,
    level: float = 0.95,
    visibility: Mapping[str, float | tuple[float, float, float]] | None = None,
    replicates: int = 2000,
    seed: int = 0,
) -> Estimates:
    """Estimate the size of each hidden group, and the distribution of degree.

    models: names ("field", "standard", "sbm", "latent", "recall", "killworth", "pimle", "nuts"), estimators, or paths
        of saved ones. The default is the first six. Report `field`: where the known groups cannot vouch for a hidden
        one, its interval is widened to the track record of real surveys, unless the survey declares them `alike`.
        "uneven" is for sampling error alone, under heavy-tailed answers.
    level: of the intervals; 0.5, 0.8, 0.9 or 0.95 for a shipped network.
    visibility: by hidden group, the share of ties whose membership the respondent knows of, relative to the known
        groups: a number, or (value, lower, upper) with a 95% interval.
    replicates, seed: of the baselines' bootstrap. Networks use no random numbers.
    """
    sample = sample_of(survey)
    if not survey.hidden:
        raise InputError("The survey has no hidden group to estimate. Name at least one column in hidden (--hidden).")
    replicates = whole_number("replicates", replicates, 2, MOST_REPLICATES)
    request = Request(survey.hidden, checked_level(level), replicates, checked_seed(seed))
    visible, methods = read_visibility(visibility, survey.hidden), resolve(models)

    unadjusted = {name: method(sample, request) for name, method in methods.items()}
    answers = dict(unadjusted)
    for name, method in methods.items():
        if isinstance(method, Network) and _family(method) == "field":
            answers[name] = vouched_for(answers[name], survey, widens=method.trained.shipped)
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
    notes = [
        *survey.notes,
        *merged_notes(assumptions),
        *(
            f"The sizes of {quote(survey.hidden[k])} are divided by a visibility of {one}."
            for k, one in visible.items()
        ),
        *merged_notes({name: answer.notes for name, answer in answers.items()}),
    ]

    counted = np.isfinite(sample.hidden) & (sample.sampling.weights > 0)
    respondents, ties = counted.sum(axis=1).tolist(), sample.hidden.sum(axis=1, where=counted).tolist()
    groups = [
        Group(name, respondents[k], ties[k], visible[k].value if k in visible else 1.0)
        for k, name in enumerate(survey.hidden)
    ]
    biased = {name for name, family in families.items() if family == "field"}
    correlate = partial(correlations, sample, unadjusted, answers, biased, request.seed)
    return Estimates(answers, groups, survey.population, request.level, notes, reported, correlate)
