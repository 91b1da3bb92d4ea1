"""Checks on the numeric options of the public functions."""

from numbers import Real
from typing import Any

from nsumnet.errors import InputError

__all__ = ["checked_level", "checked_seed", "whole_number"]


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= float(value) <= most or value % 1:
        raise InputError(f"{name} is {value!r}. Give a whole number from {least:,} to {most:,}.")
    return int(float(value))


def checked_seed(seed: Any) -> int:
    return whole_number("seed", seed, 0, 2**32 - 1)


def checked_level(level: Any) -> float:
    if not isinstance(level, Real) or not 0.01 <= float(level) <= 0.9999:
        raise InputError(f"level is {level!r}. Give a share such as 0.95, from 0.01 to 0.9999.")
    return round(float(level), 9)
