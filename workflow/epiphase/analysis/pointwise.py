"""The log-likelihood of each count under each draw, for comparing models."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.inference.fitted import Fitted


@dataclass(frozen=True)
class Pointwise:
    """One series or survey: the last day of each count, and its log densities.

    `log_densities` are by [chain, draw, count].
    """

    dates: pd.DatetimeIndex
    log_densities: Array


def pointwise_log_likelihood(fitted: Fitted) -> dict[str, Pointwise]:
    posterior, shape = fitted.posterior, fitted.draws.positions.shape[:2]
    eve = pd.Timestamp(fitted.study.eve)
    return {
        name: Pointwise(
            eve + pd.to_timedelta(posterior.likelihoods[name].counts.ends, "D"),
            np.reshape(densities, (*shape, -1)),
        )
        for name, densities in posterior.log_densities(fitted.positions).items()
    }
