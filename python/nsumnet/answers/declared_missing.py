"""Answers that Stata, SPSS, SAS or haven declares missing. They look blank in a table, but are not to be read as 0."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from nsumnet.arrays import Array
from nsumnet.tables.names import one_or_many

__all__ = ["told_from_blanks"]

CODE = "declared missing"


def told_from_blanks(frame: pd.DataFrame, marked: Mapping[int, Array], missing_codes: Any) -> tuple[pd.DataFrame, Any]:
    """The frame with a word in the cells that are `marked`, by column position; and the codes, with that word."""
    marked = {at: cells for at, cells in marked.items() if cells.any()}
    if not marked:
        return frame, missing_codes
    frame = frame.copy(deep=False)
    for at, cells in marked.items():
        frame.isetitem(at, np.where(cells, CODE, frame.iloc[:, at].to_numpy(object)))
    return frame, (*one_or_many(missing_codes), CODE)
