"""The methods that `models=` can list, behind one interface: a function from a sample and a request to an answer."""

import difflib
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from nsumnet.baselines.nuts import nuts
from nsumnet.baselines.ratios import killworth, pimle
from nsumnet.errors import InputError
from nsumnet.neural.estimator import Estimator, as_estimator, trained_part
from nsumnet.neural.storage import NAMED, SHIPPED
from nsumnet.neural.trained import Trained
from nsumnet.quantiles.answer import Answer, Request
from nsumnet.quantiles.levels import bounds_reached, interval_levels
from nsumnet.survey.sample import Sample

__all__ = ["Method", "Models", "Network", "merged_notes", "resolve"]

Method = Callable[[Sample, Request], Answer]
Choice = str | os.PathLike[str] | Estimator
Models = Choice | Iterable[Choice] | None

BASELINES: dict[str, Method] = {"killworth": killworth, "pimle": pimle, "nuts": nuts}
DEFAULT = (*SHIPPED, "killworth")
REMEDY = "To train a network for this survey, give nsumnet.train a {} that covers it (docs/training.md)."


@dataclass(frozen=True)
class Network:
    """An estimator as a method."""

    estimator: Estimator

    @property
    def trained(self) -> Trained:
        return trained_part(self.estimator)

    def __call__(self, sample: Sample, request: Request) -> Answer:
        estimator = self.estimator
        if request.level not in (levels := interval_levels(estimator.quantile_levels)):
            raise InputError(
                f"The {estimator.name} network has no interval of level {request.level:g}. "
                f"Use {', '.join(map(str, levels))}."
            )
        posterior = self.trained.posterior(sample, request.cache)
        parameters = {name: np.exp(q) if name == "mean" else q for name, q in posterior.targets.items()}
        status = ["out_of_range"] * len(request.groups)
        notes: list[str] = []
        answer = Answer(estimator.quantile_levels, np.exp(posterior.log_prevalence), parameters, status, notes)
        if posterior.refusal:
            notes.append(f"Warning: no number from {{model}}: {posterior.refusal}. {REMEDY.format('prior and design')}")
            return answer

        if sample.sampling.effective_respondents > (most := estimator.design.respondents[1]) + 1e-6:
            notes.append(f"The survey counts as {most:,} effective respondents under {{model}}, so intervals err wide.")
        at_bound = bounds_reached(posterior.log_prevalence, *self.trained.bounds.get("prevalence", (0, 0)))
        for k, group in enumerate(request.groups):
            if reason := posterior.group_refusals.get(k):
                notes.append(f"Warning: no number from {{model}} for '{group}': {reason}. {REMEDY.format('prior')}")
            else:
                status[k] = "at_bound" if at_bound[k] else "ok"
            if status[k] == "at_bound":
                notes.append(
                    f"Under {{model}}, the interval for '{group}' reaches a bound of the prior, which sets it."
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
