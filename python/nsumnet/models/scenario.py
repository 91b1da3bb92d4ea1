"""A model, a prior and a design taken together: an endless, seeded supply of surveys with their truths."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from nsumnet.arrays import Array
from nsumnet.errors import InputError
from nsumnet.models import BUILT_IN, priors
from nsumnet.models.design import Design, DrawnDesign
from nsumnet.models.model import Model, Simulator, Ties
from nsumnet.models.priors import SHARED_PRIOR, Parameters
from nsumnet.sampling.sample import Sample

__all__ = [
    "ASSESSMENT",
    "CONFORMAL",
    "SIMULATION",
    "TRAINING",
    "VALIDATION",
    "ModelLike",
    "Scenario",
    "as_model",
    "run_watching",
]

ModelLike = str | Model | Simulator

# Streams of simulations that share no survey, whatever the seeds.
TRAINING, VALIDATION, ASSESSMENT, CONFORMAL, SIMULATION = range(5)


def as_model(model: ModelLike, prior: Mapping[str, Any] | None = None) -> Model:
    """The model that a name or function stands for, with the entries of `prior` in place of its own."""
    if isinstance(model, str) and model in BUILT_IN:
        model = BUILT_IN[model]
    elif callable(model):
        model = Model(getattr(model, "__name__", "custom").strip("<>"), model, SHARED_PRIOR)
    if not isinstance(model, Model):
        raise InputError(f"There is no model {model!r}. Give a simulator function, or one of: {', '.join(BUILT_IN)}.")
    if prior is not None and not isinstance(prior, Mapping):
        raise InputError(f"The prior is {prior!r}. Give a dict, such as {{'mu': nsumnet.Uniform(3, 5)}}.")
    unknown = sorted(set(prior or {}) - set(model.prior))
    if unknown and isinstance(model.simulator, Ties):
        raise InputError(f"The {model.name} model has no parameter '{unknown[0]}'. Use: {', '.join(model.prior)}.")
    return replace(model, prior=priors.checked({**model.prior, **(prior or {})}))


def run_watching(
    simulator: Simulator, rng: np.random.Generator, parameters: Parameters, design: DrawnDesign
) -> tuple[Array, bool]:
    """A simulator's counts, and whether it called `design.ties`."""
    calls: list[None] = []
    return simulator(rng, parameters, replace(design, watchers=(*design.watchers, calls))), bool(calls)


@dataclass(frozen=True)
class Scenario:
    model: Model
    design: Design

    @classmethod
    def of(cls, model: ModelLike, prior: Mapping[str, Any] | None = None, design: Design | None = None) -> "Scenario":
        """Check a user's arguments, and fit the default design to what the model needs."""
        model = as_model(model, prior)
        prevalence = model.prior["prevalence"]
        if design is None:
            design = Design(hidden=len(prevalence)) if isinstance(prevalence, tuple) else Design()
        if not isinstance(design, Design):
            raise InputError(f"The design is a {type(design).__name__}. Give an nsumnet.Design.")
        if isinstance(prevalence, tuple) and len(prevalence) != design.hidden:
            raise InputError(
                f"The prior has {len(prevalence)} prevalences and the design has {design.hidden} hidden groups. "
                f"Set Design(hidden={len(prevalence)})."
            )
        least, most = design.known_groups
        if most < model.least_known:
            raise InputError(f"The {model.name} model needs {model.least_known} known groups. Give the design more.")
        return cls(model, Design(**{**asdict(design), "known_groups": (max(least, model.least_known), most)}))

    def draw(self, seed: int, index: int = 0, stream: int = 0) -> tuple[Sample, Parameters]:
        """Survey number `index` of a stream. It is the same whichever process draws it, and in whatever order."""
        rng = np.random.default_rng([seed, stream, index])
        design = self.design.draw(rng)
        parameters = priors.draw(rng, self.model.prior, design.hidden)
        counts = np.ascontiguousarray(self._counts(rng, parameters, design).T, dtype=float)
        known = len(design.known)
        if self.uses_design:
            parameters["mean"] = design.mean_degree(parameters["mu"], parameters["sigma"])
        return Sample(counts[:known], counts[known:], design.known, design.sampling), parameters

    @cached_property
    def uses_design(self) -> bool:
        """Whether the simulator takes its degrees and rates from `design.ties`, and so feels clusters and strata."""
        return run_watching(self._counts, np.random.default_rng(0), *self._trial())[1]

    def depends_on(self, name: str) -> bool:
        """Whether the simulator reads a parameter. One with degrees of its own may have no use for mu or sigma."""
        parameters, design = self._trial()
        try:
            self.model.simulator(np.random.default_rng(0), {k: v for k, v in parameters.items() if k != name}, design)
        except KeyError:
            return True
        return False

    def _trial(self) -> tuple[Parameters, DrawnDesign]:
        rng = np.random.default_rng(0)
        design = self.design.draw(rng)
        return priors.draw(rng, self.model.prior, design.hidden), design

    def _counts(self, rng: np.random.Generator, parameters: Parameters, design: DrawnDesign) -> Array:
        who = f"The simulator '{self.model.name}'"
        try:
            result = self.model.simulator(rng, parameters, design)
        except KeyError as error:
            raise InputError(f"{who} asked for {error}. If that is a parameter, add it to the prior.") from error
        shape = (design.respondents, len(design.known) + design.hidden)
        try:
            counts = np.asarray(result)
        except ValueError:
            counts = np.empty(0, object)
        if counts.dtype.kind not in "iufb" or counts.shape != shape:
            found = f"shape {counts.shape}" if counts.dtype.kind in "iufb" else f"a {type(result).__name__}"
            raise InputError(
                f"{who} returned {found}. Return one array of numbers of shape {shape}: a row for each of "
                "design.respondents, and a column for each of design.known followed by each hidden group."
            )
        if counts.dtype.kind == "f" and not np.isfinite(counts).all():
            raise InputError(f"{who} returned NaN or infinity with {parameters}. Guard it, or narrow the prior.")
        if counts.min() < 0:
            raise InputError(f"{who} returned a negative count, {counts.min()}, with {parameters}. Clip it at zero.")
        return counts
