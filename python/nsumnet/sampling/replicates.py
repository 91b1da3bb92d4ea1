"""Replicate weights, which stand in for clusters and strata that a survey does not publish.

With f_ri a row's weight in replicate r over its full weight, a total of weighted values v has the variance

    var = sum_r scale_r * (sum_i (f_ri - 1) v_i)^2

Bootstrap, jackknife and balanced repeated replication differ only in f and in the scales.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nsumnet.arrays import Array

__all__ = ["Replicates"]

_CELLS = 1_000_000  # held in double precision at once
_MOST_UNITS = 5000
# A direction in which units vary this much less than a unit does is rounding or calibration, and not the design.
_NOISE = 0.05


@dataclass(frozen=True, eq=False)
class Replicates:
    changes: Array  # (R, n) f - 1, in single precision; 0 for a row without weight
    scale: Array  # (R,) all above zero

    def take(self, rows: Array) -> "Replicates":
        return Replicates(self.changes.take(rows, axis=1), self.scale)

    def shifts(self, values: Array) -> Array:
        """How each replicate moves the sum of already weighted values: (..., n) -> (..., R)."""
        step = max(_CELLS // len(self.scale), 1)
        shifts = np.zeros((*values.shape[:-1], len(self.scale)))
        for start in range(0, values.shape[-1], step):
            shifts += values[..., start : start + step] @ self.changes[:, start : start + step].T.astype(float)
        return shifts

    def variance(self, values: Array) -> Array:
        return self.shifts(values) ** 2 @ self.scale

    def units(self) -> Array:
        """(n,) a code shared by rows that the same replicates leave out or weigh down: in effect, their cluster.

        Rounding and calibration change a replicate's weights a little, but not which rows it weighs down. A paired
        jackknife only ever weighs half of the rows up, and a row that never moves stands alone.
        """
        lowest, highest = self.changes.min(axis=0), self.changes.max(axis=0)
        extreme = np.where(-lowest > 0.15 * highest, lowest, highest)
        codes = np.where(np.abs(extreme) < 1e-4, np.arange(len(extreme)) + 2, extreme > 0)
        for start in range(0, len(self.scale), 32):
            for change in self.changes[start : start + 32]:
                codes = 2 * codes + (change * extreme > extreme * extreme / 2)
            codes = pd.factorize(codes)[0]
        return codes

    def rank(self, rows: Array) -> int:
        """In how many independent directions the replicates move these rows, one from each unit."""
        rows = rows[:: len(rows) // max(_MOST_UNITS, 2 * len(self.scale)) + 1]
        moves = self.changes[:, rows] * np.sqrt(self.scale)[:, None]
        lengths = np.linalg.norm(moves, axis=0)
        moves = moves[:, lengths > 0] / lengths[lengths > 0]
        if not moves.size:
            return 0
        products = moves.T @ moves if moves.shape[1] < len(moves) else moves @ moves.T
        return int(np.count_nonzero(np.linalg.eigvalsh(products) > _NOISE))
