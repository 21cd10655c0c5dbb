"""Compute herd immunity when those who catch an infection most easily also pass it on most."""

from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import roots_genlaguerre

NODES = 150


def threshold(r0: Any, shape: float) -> Any:
    """Return the share infected when R falls to 1, which is 1 − R0^(−1 / (1 + 2 / shape)).

    Activity has a gamma distribution of this shape. An infinite shape makes everyone alike.
    """
    return 1 - np.maximum(r0, 1) ** (-1 / (1 + 2 / shape))


def threshold_by_classes(r0: float, shape: float) -> float:
    """Return `threshold` without the closed form, by depleting many classes of activity."""
    activity, weights = roots_genlaguerre(NODES, shape - 1)
    people, spreading = weights / weights.sum(), weights * activity**2

    def excess(exposure: float) -> float:
        return r0 * spreading @ np.exp(-exposure * activity) / spreading.sum() - 1

    return float(1 - people @ np.exp(-brentq(excess, 0, r0) * activity))
