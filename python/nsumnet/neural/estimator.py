"""An estimator as its user holds it: what it was trained on, and how it is saved and opened."""

import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cache
from typing import Any

from nsumnet.errors import InputError
from nsumnet.models import priors
from nsumnet.models.design import Design
from nsumnet.models.priors import Prior
from nsumnet.neural.storage import NAMED, PRETRAINED, damaged, read_networks, write_networks
from nsumnet.neural.trained import Trained, prior_bounds, summary_for
from nsumnet.output.escaping import encodable

__all__ = ["Estimator", "adjusted", "as_estimator", "load_estimator", "shipped", "trained_part"]


@dataclass(frozen=True, eq=False, repr=False)
class Estimator:
    """A trained network. Get one from `train` or `load_estimator`, and list it in `models=`.

    name: the model's name in results.
    prior, design: what it was trained on.
    summary: "pairs", "groups" or "rows".
    targets: the parameters that it estimates.
    quantile_levels: the posterior quantiles that it gives.
    coverage: measured on held-out simulations, as {"surveys": n, "levels": {level: {target: share}}}.
    """

    name: str
    prior: Prior
    design: Design
    summary: str
    targets: tuple[str, ...]
    quantile_levels: tuple[float, ...]
    seed: int
    coverage: Mapping[str, Any]
    _trained: Trained

    def __repr__(self) -> str:
        return f"<nsumnet.Estimator '{self.name}': {', '.join(self.targets)}, from the {self.summary} summary>"

    def __str__(self) -> str:
        return encodable(repr(self))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write one safetensors file, which `load_estimator` opens without torch or the simulator."""
        facts = {
            "model": self.name,
            "prior": {name: priors.to_plain(entry) for name, entry in self.prior.items()},
            "range": asdict(self.design),
            "summary": self.summary,
            "targets": self.targets,
            "quantile_levels": self.quantile_levels,
            "seed": self.seed,
            "coverage": self.coverage,
            "training": self._trained.record,
        }
        write_networks(path, {**self._trained.weights, "stretch": self._trained.stretch}, facts)


def trained_part(estimator: Estimator) -> Trained:
    return estimator._trained


def adjusted(estimator: Estimator, **changes: Any) -> Estimator:
    """A copy that differs in some fields of its trained part, and so is its user's own."""
    return replace(
        estimator, prior=dict(estimator.prior), _trained=replace(estimator._trained, shipped=False, **changes)
    )


def load_estimator(path: str | os.PathLike[str]) -> Estimator:
    """Open a file that `Estimator.save` wrote, or a shipped network by name. It needs no torch, and runs no code."""
    weights, facts = read_networks(PRETRAINED / f"{path}.safetensors" if path in NAMED else path)
    stretch = weights.pop("stretch", {})
    try:
        prior = {name: priors.from_plain(plain) for name, plain in facts["prior"].items()}
        design, targets = Design(**facts["range"]), tuple(facts["targets"])
        summary = summary_for(facts["summary"], prior, design)
        bounds = {target: prior_bounds(prior, target) for target in targets}
        return Estimator(
            name=facts["model"],
            prior=prior,
            design=design,
            summary=summary.kind,
            targets=targets,
            quantile_levels=tuple(facts["quantile_levels"]),
            seed=facts["seed"],
            coverage=facts["coverage"],
            _trained=Trained(summary, design, bounds, weights, facts["training"], stretch, shipped=path in NAMED),
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise damaged(path) from error


@cache
def shipped(name: str) -> Estimator:
    """A shipped network, opened once. Users never hold this copy, so they cannot change its prior by accident."""
    return load_estimator(name)


def as_estimator(estimator: Any) -> Estimator:
    """An estimator, from itself, a shipped network's name or a path."""
    if isinstance(estimator, str | os.PathLike):
        return shipped(str(estimator)) if estimator in NAMED else load_estimator(estimator)
    if not isinstance(estimator, Estimator):
        raise InputError(f"{estimator!r} is not an estimator. Give one from `train`, a path, or a network's name.")
    return estimator
