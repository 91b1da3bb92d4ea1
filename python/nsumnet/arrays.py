"""The type of a NumPy array, whose shape each signature gives in words."""

from typing import Any

from numpy.typing import NDArray

__all__ = ["Array"]

Array = NDArray[Any]
