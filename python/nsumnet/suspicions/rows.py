"""Rows that are not respondents of their own."""

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.suspicions.summary_rows import check_summary_rows

__all__ = ["check_rows"]


def check_rows(frame: pd.DataFrame, table: Array, left_out: Array | None = None) -> list[str]:
    """Refuse rows of totals or means, and warn of doubtful ones. `table` holds the counts before any top code."""
    return check_summary_rows(frame, list(table), np.zeros(len(frame), bool) if left_out is None else left_out)
