"""Arithmetic that serves one number and an array alike, so that a formula is written once."""

import math
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Values = TypeVar("Values", float, Array)


def exp(power: Values) -> Values:
    """Return e to a power, sparing a single number numpy's overhead."""
    if isinstance(power, np.ndarray):
        return np.exp(power)
    return math.exp(power)


def hypot(first: Values, second: Values) -> Values:
    """Return the root of two squares' sum. The first is an array if either is."""
    if isinstance(first, np.ndarray):
        return np.hypot(first, second)
    return math.hypot(first, second)


def within(values: ArrayLike | None, limits: tuple[float, float], otherwise: float = math.nan) -> Array:
    """Return the values, with `otherwise` for each that is missing or outside the limits."""
    array = np.asarray(math.nan if values is None else values, dtype=np.float64)
    return np.where((array >= limits[0]) & (array <= limits[1]), array, otherwise)
