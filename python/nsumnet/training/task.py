"""`train`: from a model, a prior and a design to an estimator.

The default networks minimise, over their quantiles q and their own scale s,

    mean_tau rho_tau(theta - q_tau) / (s phi(z_tau)) + log s

s depends on the data alone, so the optimum is still the posterior quantile, and a precise survey counts as much as a
vague one. Dividing by the normal density phi(z_tau) does the same for the tails. The whole-row network minimises the
paper's unscaled sum of pinball losses.
"""

import os
import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import numpy as np

from nsumnet.arguments import checked_seed, whole_number
from nsumnet.errors import InputError, require
from nsumnet.models import BUILT_IN
from nsumnet.models.design import Design
from nsumnet.models.priors import Distribution, Prior
from nsumnet.models.scenario import ASSESSMENT, ModelLike, Scenario
from nsumnet.neural.estimator import Estimator
from nsumnet.neural.head import Backend, Tensor, normal_head, pinball
from nsumnet.neural.network import Inputs, Weights
from nsumnet.neural.rows import Rows
from nsumnet.neural.summary import DEGREE_TARGETS, Examples, Summary
from nsumnet.neural.trained import SUMMARIES, Trained, prior_bounds, summary_for
from nsumnet.sampling.sample import Sample
from nsumnet.training.evaluation import evaluate, measured_coverage, true_values
from nsumnet.training.loop import fit
from nsumnet.training.protocols import PAPER_PROTOCOL, ROWS_PROTOCOL, Protocol
from nsumnet.training.supply import Pool
from nsumnet.training.workers import Workers, mapper

__all__ = ["Task", "train"]


def redealt(rng: np.random.Generator, sample: Sample) -> Sample:
    """The same total of ties to each hidden group, dealt out among the respondents more unevenly.

    Real answers are far more uneven than a model whose totals suffice ever makes them, and a network that has seen
    nothing like them may give anything. The model's posterior is unchanged, and these examples teach it so.
    """
    groups, respondents = sample.hidden.shape
    shape = np.exp(rng.uniform(np.log(0.003), np.log(10), (groups, 1)))
    chance = (sample.total + 0.5) ** rng.uniform(0, 1.5, (groups, 1)) * (
        rng.gamma(shape, size=(groups, respondents)) + 1e-200
    )
    counts = rng.multinomial(sample.hidden.sum(axis=1).astype(np.int64), chance / chance.sum(axis=1, keepdims=True))
    return replace(sample, hidden=counts.astype(float))


@dataclass(frozen=True)
class Task:
    """What to learn: the targets of a scenario, from one of the summaries."""

    scenario: Scenario
    summary: Summary
    targets: tuple[str, ...]
    depth: int

    @classmethod
    def of(
        cls, scenario: Scenario, kind: str | None = None, targets: Sequence[str] | None = None, depth: int = 2
    ) -> "Task":
        """Check the arguments. This calls the simulator once, so that its faults show before any work starts."""
        model, design = scenario.model, scenario.design
        kind = kind or ("groups" if model.least_known >= 3 else "pairs")
        if not isinstance(kind, str) or kind not in SUMMARIES:
            raise InputError(f"There is no summary {kind!r}. Use one of: {', '.join(SUMMARIES)}.")
        if (least := SUMMARIES[kind].least_known) > model.least_known:
            scenario = Scenario.of(replace(model, least_known=least), design=design)
        if kind == "rows" and (
            not design.known or design.respondents[0] < design.respondents[1] or design.complex_share
        ):
            raise InputError(
                "The rows summary is for one simple random sample of a fixed size and questionnaire. "
                "Give design=nsumnet.Design(respondents=500, known=[0.02, 0.01], hidden=2), with your numbers."
            )
        if not scenario.uses_design and design.complex_share:
            warnings.warn(
                f"The simulator '{model.name}' does not call design.ties, so it has no stratum or cluster effects. "
                "The estimator will serve simple random samples only.",
                stacklevel=3,
            )
            scenario = Scenario(scenario.model, Design(**{**asdict(scenario.design), "complex_share": 0}))
        summary = summary_for(kind, model.prior, scenario.design)
        return cls(scenario, summary, _checked_targets(scenario, kind, targets), whole_number("depth", depth, 1, 8))

    def examples(self, seed: int, index: int, stream: int) -> Examples:
        sample, parameters = self.scenario.draw(seed, index, stream)
        if isinstance(self.summary, Rows):
            truth = np.concatenate([true_values(parameters, name) for name in self.targets])[None]
            return {"survey": self.summary(sample)["survey"] | {"truth": truth}}
        if self.scenario.model.totals_suffice and sample.sampling.is_simple and index % 4 == 0:
            sample = redealt(np.random.default_rng([seed, stream, index, 1]), sample)
        examples = self.summary(sample)
        survey = examples["survey"]
        # An output that is no target learns to repeat its anchor, and is never shown.
        truths = [
            true_values(parameters, name)[0] if name in self.targets else anchor + scale * (-1) ** index
            for name, anchor, scale in zip(DEGREE_TARGETS, survey["anchor"][0], survey["scale"][0], strict=True)
        ]
        survey["truth"], examples["size"]["truth"] = np.array([truths]), true_values(parameters, "prevalence")[:, None]
        return examples

    def initial(self, rng: np.random.Generator, inputs: Inputs) -> Weights:
        return self.summary.initial(rng, inputs, self.depth)

    def loss(self, xp: Backend, weights: Weights, batch: Inputs) -> Tensor:
        quantiles, scale = self.summary.forward(xp, weights, batch)
        losses = pinball(batch["truth"][..., None] - quantiles, xp.constant(np.array(self.summary.levels)))
        if scale is None:
            return losses.sum((1, 2)).mean()
        return (losses / (scale * xp.constant(normal_head(self.summary.levels)[1])) + scale.log()).mean()

    def run(
        self,
        protocol: Protocol,
        seed: int,
        *,
        workers: Workers = 1,
        device: str = "cpu",
        checkpoints: str | Path | None = None,
        progress: bool = True,
    ) -> Estimator:
        model = self.scenario.model
        with mapper(workers) as starmap:
            pool = Pool(self.examples, seed, starmap, checkpoints)
            fitted = fit(pool, self.initial, self.loss, protocol, device=device, progress=progress)
            networks = {
                name: weights | self.summary.reach(fitted.examples[name]) for name, weights in fitted.weights.items()
            }
            built_in = model.name in BUILT_IN and BUILT_IN[model.name].simulator == model.simulator
            training = {"built_in": model.name if built_in else None, **asdict(protocol), "epochs_run": fitted.epochs}
            bounds = {target: prior_bounds(model.prior, target) for target in self.targets}
            estimator = Estimator(
                name=model.name,
                prior=dict(model.prior),
                design=self.scenario.design,
                summary=self.summary.kind,
                targets=self.targets,
                quantile_levels=self.summary.levels,
                seed=seed,
                coverage={},
                _trained=Trained(self.summary, self.scenario.design, bounds, networks, training, model=model),
            )
            surveys = min(max(protocol.simulations // 10, 200), 2000)
            table = evaluate(estimator, self.scenario, surveys, seed, ASSESSMENT, starmap)
        return replace(estimator, coverage=measured_coverage(table))


def _checked_targets(scenario: Scenario, kind: str, targets: Sequence[str] | None) -> tuple[str, ...]:
    """Prevalence comes last, since it has a value for each hidden group."""
    prior = scenario.model.prior
    varying = [name for name, entry in prior.items() if isinstance(entry, Distribution) and name != "prevalence"]
    possible = [*varying, *["mean"] * scenario.uses_design, "prevalence"]
    usual = [name for name in (*DEGREE_TARGETS, "prevalence") if name in possible]
    if targets is None:
        targets = [name for name in usual if (name, kind) != ("mean", "rows")]
        targets = [name for name in targets if name not in ("mu", "sigma") or scenario.depends_on(name)]
    targets = [targets] if isinstance(targets, str) else list(targets)
    for name in targets or [""]:
        if name not in possible:
            raise InputError(f"'{name}' cannot be a target. Give it a distribution in the prior, or use: {possible}.")
        if name not in usual and kind != "rows":
            raise InputError(f"The {kind} summary estimates sizes and degree only. For '{name}', use summary='rows'.")
    return tuple(sorted(dict.fromkeys(targets), key=lambda name: name == "prevalence"))


def _chosen_protocol(name: str | None, summary: Summary) -> Protocol:
    if name is None:
        return ROWS_PROTOCOL if isinstance(summary, Rows) else Protocol()
    if name != "paper":
        raise InputError(f"There is no protocol {name!r}. Use 'paper', or leave it out.")
    if not isinstance(summary, Rows):
        raise InputError("The paper's protocol is for the paper's network. Give summary='rows' (--summary rows) too.")
    return PAPER_PROTOCOL


def train(
    model: ModelLike,
    *,
    prior: Prior | None = None,
    design: Design | None = None,
    simulations: int | None = None,
    seed: int = 0,
    name: str | None = None,
    summary: str | None = None,
    targets: Sequence[str] | None = None,
    depth: int = 2,
    epochs: int | None = None,
    workers: Workers = 1,
    device: str = "cpu",
    checkpoints: str | os.PathLike[str] | None = None,
    progress: bool = True,
    protocol: str | None = None,
) -> Estimator:
    """Train an estimator on simulations. Needs the `train` extra.

    model: a built-in model's name, a function `(rng, parameters, design) -> counts`, or what a mechanism returns.
    prior: entries to add to the model's prior, or to replace there.
    design: the surveys to train for; by default, the range of the shipped networks.
    simulations: surveys in all (default 25,000), or per epoch for the rows summary (5,000).
    seed: the same seed gives the same weights, with any number of workers.
    name: what results call the estimator; by default, the model's name.
    summary: "pairs" (the default), "groups" (the default for `field`; it also reads the known groups one by one), or
        "rows" (the paper's network, for one fixed design).
    targets: the parameters to estimate. Any but sizes and degree need the rows summary.
    depth: hidden layers of the rows summary's inner network; the others have one more, in the outer network.
    epochs: the most passes (default 24, or 200 for the rows summary). Training stops sooner if it stops gaining.
    workers: processes that simulate (-1 for all cores), or the address of a Dask scheduler.
    device: torch's name for where to train.
    checkpoints: a folder. The same call then resumes an interrupted run.
    protocol: "paper" trains the rows summary as the paper did, which is slower than the default and more accurate.
    """
    require("torch", "train")
    task = Task.of(Scenario.of(model, prior, design), summary, targets, depth)
    plan = _chosen_protocol(protocol, task.summary)
    if simulations is not None:
        plan = replace(plan, simulations=whole_number("simulations", simulations, 10, 10_000_000))
    if epochs is not None:
        plan = replace(plan, epochs=whole_number("epochs", epochs, 1, 100_000))
    folder = None if checkpoints is None else Path(checkpoints)
    estimator = task.run(
        plan, checked_seed(seed), workers=workers, device=device, checkpoints=folder, progress=progress
    )
    return replace(estimator, name=str(name)) if name else estimator
