"""Compute the hazard of an illness ending, which is its density among those still ill."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from epiphase.base.arrays import Array


def empirical_hazard(durations: Array, days: Array) -> pd.DataFrame:
    """Return the empirical distribution F on `days`, its slope f, and the hazard f / (1 − F)."""
    ended = np.searchsorted(np.sort(durations), days, side="right") / len(durations)
    slope = np.diff(ended, prepend=0) / np.diff(days, prepend=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return pd.DataFrame({"ended": ended, "slope": slope, "empirical": slope / (1 - ended)})


def fit_distributions(durations: Array) -> dict[str, Any]:
    """Fit an exponential and a normal by their moments, and a Weibull by maximum likelihood."""
    shape, _, scale = stats.weibull_min.fit(durations, floc=0)
    return {
        "exponential": stats.expon(scale=durations.mean()),
        "weibull": stats.weibull_min(shape, scale=scale),
        "normal": stats.norm(durations.mean(), durations.std(ddof=1)),
    }


def hazard(distribution: Any, days: Array) -> Array:
    return np.exp(distribution.logpdf(days) - distribution.logsf(days))
