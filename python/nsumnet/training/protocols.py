"""How a network is trained: on how many simulations, at what rate, and for how long.

A checkpoint is named for its protocol's `repr`, so a new field here would orphan every stored one.
"""

import math
from dataclasses import dataclass

__all__ = ["PAPER_PROTOCOL", "ROWS_PROTOCOL", "Protocol"]


@dataclass(frozen=True)
class Protocol:
    """With `refresh`, every epoch has new simulations and plain Adam. Without, new ones join the old through the
    first third of the epochs, while the learning rate rises and then falls to nothing."""

    simulations: int = 25_000
    epochs: int = 24
    batch: int = 256
    learning_rate: float = 4e-3
    weight_decay: float = 0.1
    patience: int = 12  # epochs in a row without a gain, after which training stops
    refresh: bool = False
    bfloat16: bool = False  # for the whole-row inner network, on processors that have it

    def surveys(self, epoch: int) -> range:
        if self.refresh:
            return range(epoch * self.simulations, (epoch + 1) * self.simulations)
        return range(math.ceil(self.simulations * min(3 * (epoch + 1) / self.epochs, 1)))

    def validation_surveys(self) -> range:
        return range(max(self.simulations // (5 if self.refresh else 20), 200))

    def rate(self, done: float) -> float:
        """When a share `done` of the epochs has passed."""
        return self.learning_rate * (1 if self.refresh else min(0.05 + done / 0.08, 1, (1 - done) / 0.7))


class PaperProtocol(Protocol):
    """Seymour and Marsh's, following NeuralEstimators.jl's `train` wherever they leave a choice to that library."""

    def validation_surveys(self) -> range:
        return range(self.simulations // 2 + 1)

    def rate(self, done: float) -> float:
        # The library sets each rate after an epoch, starting from the top, so the first two epochs share it.
        epoch = math.floor(done * self.epochs + 1e-9)
        return self.learning_rate * (1 + math.cos(math.pi * max(epoch - 1, 0) / self.epochs)) / 2


ROWS_PROTOCOL = Protocol(5000, epochs=200, batch=32, learning_rate=1e-3, weight_decay=0, patience=5, refresh=True)
# The library stops when the epochs without a gain exceed the paper's patience of five.
PAPER_PROTOCOL = PaperProtocol(5000, epochs=200, batch=32, learning_rate=5e-4, weight_decay=0, patience=6, refresh=True)
