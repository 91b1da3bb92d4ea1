"""The methods that `models=` can list, behind one interface: a function from a sample and a request to an answer.

On a sample with bands or gaps, each method answers for several completions of it, and the answers are pooled.
"""

import difflib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from nsumnet.baselines.nuts import nuts
from nsumnet.baselines.ratios import killworth, pimle
from nsumnet.errors import InputError
from nsumnet.neural.estimator import Estimator, as_estimator, trained_part
from nsumnet.neural.storage import NAMED, SHIPPED
from nsumnet.neural.trained import Trained
from nsumnet.output.wording import listing, option, quote
from nsumnet.overdispersed.completion import FEWEST, completions_and_notes
from nsumnet.overdispersed.open_bands import MOSTLY, open_band_notes, open_shares
from nsumnet.quantiles.answer import Answer, Request
from nsumnet.quantiles.levels import bounds_reached, interval_levels, probabilities_for
from nsumnet.quantiles.pooling import pool
from nsumnet.sampling.sample import Sample
from nsumnet.sizes.stated_scale import by_stated_degrees
from nsumnet.threads import side_by_side

__all__ = ["Method", "Models", "Network", "merged_notes", "resolve", "set_completions"]

Method = Callable[[Sample, Request], Answer]
Choice = str | os.PathLike[str] | Estimator
Models = Choice | Iterable[Choice] | None

DEFAULT = (*SHIPPED, "killworth")
STATED_DEFAULT = ("field", "killworth")  # where no known group sets the scale
LARGE = 500_000  # counts, above which completions are answered side by side


def _named(groups: Iterable[str]) -> str:
    return listing(map(quote, groups))


def _remedy(sample: Sample, lacking: str) -> str:
    if sample.looks_coded:
        return f"The answers look like codes for bands: declare them in {option('bands')}."
    return f"Give nsumnet.train a {lacking} that covers it (docs/training.md)."


def _needs_known_groups(request: Request) -> Answer:
    groups = len(request.groups)
    note = "Warning: no number from {model}, for want of known groups. With stated degrees, use field and killworth."
    probabilities = probabilities_for(request.level)
    return Answer(probabilities, np.full((groups, len(probabilities)), np.nan), {}, ["out_of_range"] * groups, [note])


def set_completions(request: Request, completed: Sequence[Sample], notes: Iterable[str]) -> None:
    """Give a request the completions that all its methods share. Each gets a cache of its own."""
    request.cache["completions"] = completed, [replace(request, cache={}) for _ in range(len(completed))], list(notes)


def _pooled(method: Method, sample: Sample, request: Request, most: int | None = None) -> Answer:
    if sample.ranges is None:
        return method(sample, request)
    if "completions" not in request.cache:
        completed, notes = completions_and_notes(sample, request.seed)
        set_completions(request, completed, [*notes, *open_band_notes(sample, request.groups)])
    completed, requests, notes = request.cache["completions"]
    completed = completed[:most]
    # NUTS, the only method to give `most`, has threads of its own.
    pairs, pays = zip(completed, requests, strict=False), most is None and sample.known.size > LARGE
    answer = pool(list(side_by_side(lambda pair: method(*pair), pairs, pays=pays)), request.groups)
    drawn = f"The counts behind bands and gaps are drawn {len(completed)} times for {{model}}, and the results pooled."
    beyond = open_shares(sample.ranges.lower, sample.ranges.upper, sample.sampling.shares)[len(sample.known) :] > MOSTLY
    status = ["at_bound" if top and one == "ok" else one for one, top in zip(answer.status, beyond, strict=True)]
    return replace(answer, status=status, notes=[drawn, *notes, *answer.notes])


def _nuts(sample: Sample, request: Request) -> Answer:
    # Each completion takes as long as a whole survey.
    return _needs_known_groups(request) if sample.stated else _pooled(nuts, sample, request, most=FEWEST)


BASELINES: dict[str, Method] = {
    "killworth": partial(_pooled, killworth),
    "pimle": partial(_pooled, pimle),
    "nuts": _nuts,
}


@dataclass(frozen=True)
class Network:
    """An estimator as a method."""

    estimator: Estimator

    @property
    def trained(self) -> Trained:
        return trained_part(self.estimator)

    def __call__(self, sample: Sample, request: Request) -> Answer:
        if sample.stated and not (self.trained.shipped and self.trained.built_in == "field"):
            return _needs_known_groups(request)
        return _pooled(self._exact, sample, request)

    def _exact(self, sample: Sample, request: Request) -> Answer:
        estimator = self.estimator
        if request.level not in (levels := interval_levels(estimator.quantile_levels)):
            raise InputError(
                f"The {estimator.name} network has no interval of level {request.level:g}. "
                f"Use {', '.join(map(str, levels))}."
            )
        if sample.stated:
            return by_stated_degrees(sample)
        posterior = self.trained.posterior(sample, request.cache)
        parameters = {name: np.exp(q) if name == "mean" else q for name, q in posterior.targets.items()}
        status = ["out_of_range"] * len(request.groups)
        notes: list[str] = []
        answer = Answer(estimator.quantile_levels, np.exp(posterior.log_prevalence), parameters, status, notes)
        if posterior.refusal:
            notes.append(
                f"Warning: no number from {{model}}: {posterior.refusal}. {_remedy(sample, 'prior and design')}"
            )
            return answer

        if sample.sampling.effective_respondents > (most := estimator.design.respondents[1]) + 1e-6:
            notes.append(f"The survey counts as {most:,} effective respondents under {{model}}, so intervals err wide.")
        at_bound = bounds_reached(posterior.log_prevalence, *self.trained.bounds.get("prevalence", (0, 0)))
        refused: dict[str, list[str]] = {}
        for k, group in enumerate(request.groups):
            if reason := posterior.group_refusals.get(k):
                refused.setdefault(reason, []).append(group)
            else:
                status[k] = "at_bound" if at_bound[k] else "ok"
        notes += [
            f"Warning: no number from {{model}} for {_named(groups)}: {reason}. {_remedy(sample, 'prior')}"
            for reason, groups in refused.items()
        ]
        if cut := [group for group, one in zip(request.groups, status, strict=True) if one == "at_bound"]:
            notes.append(
                f"Under {{model}}, {'the' if len(cut) == 1 else 'each'} interval for {_named(cut)} reaches a bound of "
                "the prior, which sets it."
            )
        notes += [
            f"Under {{model}}, the interval for {name} reaches a bound of the prior."
            for name, values in posterior.targets.items()
            if bounds_reached(values, *self.trained.bounds[name])
        ]
        return answer


def _method(choice: Choice) -> tuple[str, Method]:
    if isinstance(choice, str) and choice in BASELINES:
        return choice, BASELINES[choice]
    is_word = isinstance(choice, str) and choice not in NAMED and not (Path(choice).suffix or os.sep in choice)
    if is_word and not os.path.isfile(str(choice)):
        names = [*NAMED, *BASELINES]
        near = "".join(f" Did you mean '{name}'?" for name in difflib.get_close_matches(str(choice).lower(), names, 1))
        raise InputError(f"There is no model '{choice}'.{near} Use {', '.join(names)}, or a saved estimator's path.")
    estimator = as_estimator(choice)
    return estimator.name, Network(estimator)


def resolve(models: Models, default: Iterable[str] = DEFAULT) -> dict[str, Method]:
    """The methods by name, in order. A second estimator of the same name gets a number."""
    models = default if models is None else models
    choices = list(models) if isinstance(models, Iterable) and not isinstance(models, str) else [models]
    if not choices:
        raise InputError("models is empty. List at least one, or leave it out for the default.")
    methods: dict[str, Method] = {}
    for name, method in dict.fromkeys(map(_method, choices)):
        label, number = name, 1
        while label in methods:
            number += 1
            label = f"{name} ({number})"
        methods[label] = method
    return methods


def merged_notes(notes: Mapping[str, Iterable[str]]) -> list[str]:
    """Each method's notes, with a note that several share said once."""
    sharers: dict[str, dict[str, None]] = {}
    for name, templates in notes.items():
        for template in templates:
            sharers.setdefault(template, {})[name] = None
    return [template.replace("{model}", ", ".join(names), 1) for template, names in sharers.items()]
