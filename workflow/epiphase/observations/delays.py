"""The delay from a day of the epidemic to the day on which an observation shows it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse
from scipy.special import gammainc, gammaincinv

from epiphase.base.arrays import Array
from epiphase.settings.lags import Lag

# A gamma distribution is cut off where this share of it is left.
NEGLECTED_TAIL = 1e-4


@dataclass(frozen=True)
class Delay:
    """A distribution of lags, in which `shares[k]` is the probability of a lag of k days."""

    shares: tuple[float, ...] = (1.0,)

    @classmethod
    def of(cls, lag: Lag | None) -> Self:
        if lag is None:
            return cls()
        if lag.mean_days and lag.sd_days:
            shares = _gamma_by_day(lag.mean_days, lag.sd_days)
        elif lag.shares:
            shares = np.array(lag.shares)
        else:
            shares = np.append(np.zeros(lag.days or 0), 1)
        return cls(tuple((shares / shares.sum()).tolist()))

    @property
    def mean(self) -> float:
        return float(np.arange(len(self.shares)) @ self.shares)

    def share_beyond(self, days: int) -> float:
        """The probability of a lag of more than so many days."""
        return sum(self.shares[days + 1 :])

    def matrix(self, last_shown: int, last_day: int) -> Any:
        """The weights by [day shown, day of the run], for a run that ends on `last_day`.

        Days before the run are taken to be like its day 0, and days after it like its last.
        """
        lags = np.flatnonzero(self.shares)
        shown, lags = (grid.ravel() for grid in np.meshgrid(np.arange(last_shown + 1), lags))
        entries = np.array(self.shares)[lags], (shown, (shown - lags).clip(0, last_day))
        return sparse.csr_array(entries, (last_shown + 1, last_day + 1))


def _gamma_by_day(mean: float, sd: float) -> Array:
    """The chance that an event at a random time of day 0 is shown on each day from then on.

    It is G(k + 1) − 2 G(k) + G(k − 1), where G is the integral of the distribution function.
    Unlike rounding, this keeps the mean.
    """
    shape, scale = (mean / sd) ** 2, sd**2 / mean
    longest = np.ceil(scale * gammaincinv(shape, 1 - NEGLECTED_TAIL))
    days = np.arange(-1, longest + 2).clip(min=0)
    integral = days * gammainc(shape, days / scale) - mean * gammainc(shape + 1, days / scale)
    return np.diff(integral, 2).clip(min=0)
