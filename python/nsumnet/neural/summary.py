"""A summary turns a sample into the inputs of its networks, and their outputs into a posterior.

Simulated and real surveys pass through the same code. The three kinds are in pairs.py, groups.py and rows.py. What they
compute is part of the stored format: changing it changes what every saved estimator gives.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from nsumnet.arrays import Array
from nsumnet.models.design import Design
from nsumnet.neural.head import Backend, Tensor
from nsumnet.neural.network import Inputs, Weights
from nsumnet.sampling.sample import Sample

__all__ = ["DEGREE_TARGETS", "Examples", "Networks", "Posterior", "Summary"]

Examples = dict[str, Inputs]  # by network, with a row for each example

DEGREE_TARGETS = ("mu", "sigma", "mean")


@dataclass(frozen=True, eq=False)
class Posterior:
    """Quantiles on the network's scale (log for prevalence and mean degree), and NaN where it gives no number."""

    targets: dict[str, Array]  # (Q,) each
    log_prevalence: Array  # (K, Q)
    refusal: str | None = None  # why the whole survey got no number
    group_refusals: dict[int, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Networks:
    """What a summary needs to know of the trained networks that read it."""

    design: Design
    parameters: Sequence[str]  # the targets other than prevalence
    has_sizes: bool
    levels: int
    weights: Mapping[str, Weights]
    run: Callable[[str, Inputs], Array]  # a network's name and B examples -> (B, outputs, Q)

    def refusing(self, sample: Sample, reason: str) -> Posterior:
        nothing = {name: np.full(self.levels, np.nan) for name in self.parameters}
        return Posterior(nothing, np.full((len(sample.hidden), self.levels), np.nan), reason)

    def without_sizes(self, sample: Sample, targets: dict[str, Array]) -> Posterior:
        groups = len(sample.hidden)
        reasons = dict.fromkeys(range(groups), "it was not trained to estimate sizes")
        return Posterior(targets, np.full((groups, self.levels), np.nan), None, reasons)


@dataclass(frozen=True)
class Summary(ABC):
    kind: ClassVar[str]
    levels: ClassVar[tuple[float, ...]]  # the quantiles that its networks are trained to give
    least_known: ClassVar[int] = 1

    most_respondents: float
    # The prior's bounds on mu, sigma, log mean degree and log prevalence.
    lower: tuple[float, ...]
    upper: tuple[float, ...]

    @abstractmethod
    def __call__(self, sample: Sample) -> Examples:
        """The inputs of each network, from a sample with no missing answers."""

    @abstractmethod
    def posterior(self, networks: Networks, sample: Sample, cache: dict[Any, Any]) -> Posterior:
        """The networks' quantiles as they come. `cache` lets equal summaries share their work on one sample."""

    def posteriors(self, networks: Networks, samples: Iterable[Sample]) -> list[Posterior]:
        return [self.posterior(networks, sample, {}) for sample in samples]

    @abstractmethod
    def initial(self, rng: np.random.Generator, examples: Inputs, depth: int) -> Weights:
        """Starting weights of one network, for examples that hold their `truth`."""

    @abstractmethod
    def forward(
        self, xp: Backend, weights: Weights, inputs: Inputs, psi: Mapping[str, Array] | None = None
    ) -> tuple[Tensor, Tensor | None]:
        """(B, outputs, Q) quantiles, and the (B, outputs, 1) scale that the network settled on, if it has one."""

    @abstractmethod
    def reach(self, examples: Inputs) -> Weights:
        """The span of one network's training examples, to be stored with its weights."""
