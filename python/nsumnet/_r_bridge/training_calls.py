"""Simulating, training and assessing from R, for the built-in models.

A prior's entry is a number, {"distribution": name, "numbers": [a, b], "keys": their names}, or a list of those.
"""

import inspect
from typing import Any

import numpy as np

import nsumnet
from nsumnet._r_bridge.analysis_calls import plain_result
from nsumnet._r_bridge.survey_calls import plain_survey
from nsumnet._r_bridge.transfer import Plain, by_name
from nsumnet.models import BUILT_IN
from nsumnet.models.priors import DISTRIBUTIONS
from nsumnet.output.wording import quote
from nsumnet.tables.names import one_or_many

FOR_R = ("simulate", "train", "assess")


def _entry(entry: Any) -> Any:
    if isinstance(entry, list):
        return tuple(map(_entry, entry))
    if not isinstance(entry, dict):
        return entry
    kinds = {name.lower(): kind for name, kind in DISTRIBUTIONS.items()}
    name = entry["distribution"].lower().replace("_", "")
    if name not in kinds:
        raise nsumnet.InputError(f"There is no distribution {quote(entry['distribution'])}. Use {', '.join(kinds)}.")
    numbers = entry["numbers"]
    named = {key: one for key, one in zip(entry["keys"], numbers, strict=True) if key}
    try:
        return kinds[name](*(one for key, one in zip(entry["keys"], numbers, strict=True) if not key), **named)
    except TypeError as error:
        raise nsumnet.InputError(f"{name} takes {' and '.join(inspect.signature(kinds[name]).parameters)}.") from error


def _design(keywords: Plain) -> nsumnet.Design:
    possible = inspect.signature(nsumnet.Design).parameters
    if unknown := [name for name in keywords if name not in possible]:
        raise nsumnet.InputError(f"A design has no part {quote(unknown[0])}. Use {', '.join(possible)}.")
    if "known" in keywords:
        keywords["known"] = one_or_many(keywords["known"])
    return nsumnet.Design(**keywords)


def _keywords(options: Plain) -> Plain:
    """R leaves out what is NULL, and has no integers to speak of."""
    keywords = dict(options)
    if "model" in keywords and keywords["model"] not in list(BUILT_IN):
        raise nsumnet.InputError(f"There is no model {quote(keywords['model'])}. Use one of: {', '.join(BUILT_IN)}.")
    if prior := keywords.get("prior"):
        keywords["prior"] = dict(zip(prior["names"], map(_entry, prior["values"]), strict=True))
    if "design" in keywords:
        keywords["design"] = _design(by_name(keywords["design"]))
    if isinstance(keywords.get("workers"), float):
        keywords["workers"] = int(keywords["workers"])
    return keywords


def simulate(options: Plain) -> Plain:
    survey, truth = nsumnet.simulate(**_keywords(options))
    return {"survey": plain_survey(survey), "truth": {name: np.ravel(one).tolist() for name, one in truth.items()}}


def train(options: Plain, path: str) -> Plain:
    """Writes the estimator to `path`, from which R takes its bytes."""
    estimator = nsumnet.train(**_keywords(options))
    estimator.save(path)
    coverage = [
        {"level": float(level), "target": target, "coverage": float(share)}
        for level, shares in estimator.coverage["levels"].items()
        for target, share in shares.items()
    ]
    return {"name": estimator.name, "targets": list(estimator.targets), "coverage": coverage}


def assess(options: Plain) -> Plain:
    return plain_result(nsumnet.assess(**_keywords(options)), ("table", "summary"))
