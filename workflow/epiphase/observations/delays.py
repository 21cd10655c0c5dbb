"""How the events of a day spread over the days after it: by a lag, or by a length of stay.

A lag's weights are the chances that an event shows after 0, 1, 2 and more days. A stay's are the
chances that someone is still there at the end of those days.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import sympy
from scipy import sparse
from scipy.special import gammainc, gammaincinv

from epiphase.base.arrays import Array
from epiphase.base.origins import Location
from epiphase.observations.durations import excess
from epiphase.settings.lags import Family, Lag

# A fixed gamma lag is cut off where this share of it is left.
NEGLECTED_TAIL = 1e-4
# Any other fixed distribution is cut off where this share of its mean is left, or after ten years.
NEGLECTED_EXCESS, LONGEST_DAYS = 1e-7, 3650


@dataclass(frozen=True)
class Delay:
    """Weights that are known. The weight `shares[k]` is that of the k-th day after an event."""

    shares: tuple[float, ...] = (1.0,)

    @classmethod
    def of(cls, lag: Lag | None) -> Self:
        """The weights of a lag that names no parameter."""
        if lag is None:
            return cls()
        if lag.distribution == "lognormal":
            shares = -np.diff(_still_under_way(lag), prepend=1).clip(max=0)
        elif isinstance(lag.mean_days, float) and isinstance(lag.sd_days, float):
            shares = _gamma_by_day(lag.mean_days, lag.sd_days)
        elif lag.shares:
            shares = np.array(lag.shares)
        else:
            shares = np.append(np.zeros(lag.days or 0), 1)
        return cls(tuple((shares / shares.sum()).tolist()))

    @classmethod
    def of_stay(cls, stay: Lag) -> Self:
        """The weights of a stay that names no parameter. They add up to its mean."""
        if stay.mean_days:
            return cls(tuple(_still_under_way(stay).tolist()))
        leaving = np.array(cls.of(stay).shares)
        return cls(tuple(leaving[:0:-1].cumsum()[::-1].tolist()))

    @property
    def mean(self) -> float:
        """The mean number of days between an event and a day on which it has weight."""
        return float(np.arange(len(self.shares)) @ self.shares) / sum(self.shares)

    def at(self, values: Mapping[str, float]) -> Self:
        return self

    def share_beyond(self, days: int) -> float:
        """The share of all the weight that lies more than so many days after an event."""
        return sum(self.shares[days + 1 :]) / sum(self.shares)

    def days_within(self, share: float) -> int:
        """The fewest days after an event that hold this share of all the weight."""
        return int(np.cumsum(self.shares).searchsorted(share * sum(self.shares)))

    def weights(self, days: int) -> Array:
        """The weights of so many days, and last that of all later ones together."""
        shares = np.append(self.shares, np.zeros(days + 1))
        return np.append(shares[:days], shares[days:].sum())

    def matrix(self, last_shown: int, last_day: int) -> Any:
        """The weights by [day shown, day of the run], for a run that ends on `last_day`.

        Days before the run are taken to be like its day 0, and days after it like its last.
        """
        shares = self.weights(last_shown)
        lags = np.flatnonzero(shares)
        shown, lags = (grid.ravel() for grid in np.meshgrid(np.arange(last_shown + 1), lags))
        entries = shares[lags], (shown, (shown - lags).clip(0, last_day))
        return sparse.csr_array(entries, (last_shown + 1, last_day + 1))


@dataclass(frozen=True)
class EstimatedDelay:
    """A lag or a stay whose mean or standard deviation is a parameter. It is never cut off.

    Attributes:
        moments: The mean and the standard deviation in days, each a number or a symbol.
        place: Where the settings give it.
    """

    family: Family
    moments: tuple[sympy.Expr, sympy.Expr]
    is_stay: bool
    place: Location

    @property
    def parameters(self) -> list[sympy.Symbol]:
        return [moment for moment in self.moments if moment.is_Symbol]

    @property
    def mean(self) -> float:
        """The mean in days if that is known, and otherwise the least that it can be."""
        return 0.0 if self.moments[0].is_Symbol else float(self.moments[0])

    def remaining(self, days: int, mean: Array, sd: Array, *, with_slopes: bool = False) -> Array:
        """The weight of day k and all later ones, by [quantity, k, draw], for k up to `days`.

        The first quantity is that weight. Its derivatives by the mean and the sd may follow.
        """
        beyond = excess(self.family, np.arange(days + 1), mean, sd, with_slopes=with_slopes)
        if self.is_stay:
            return beyond
        whole = np.zeros_like(beyond[:, :1])
        whole[0] = 1
        return np.concatenate([whole, -np.diff(beyond, axis=1)], axis=1)

    def at(self, values: Mapping[str, float]) -> Delay:
        """The known weights that it has where the parameters have these `values`."""
        mean, sd = (values[m.name] if m.is_Symbol else float(m) for m in self.moments)
        given = Lag.model_construct(distribution=self.family, mean_days=mean, sd_days=sd)
        return Delay.of_stay(given) if self.is_stay else Delay.of(given)


AnyDelay = Delay | EstimatedDelay


def _still_under_way(lag: Lag) -> Array:
    """The chance that what began at a random time of day 0 lasts beyond each day."""
    mean, sd, days = np.array([lag.mean_days]), np.array([lag.sd_days]), np.arange(LONGEST_DAYS)
    beyond = excess(lag.distribution or "gamma", days, mean, sd, with_slopes=False).ravel()
    return -np.diff(beyond[: (beyond > NEGLECTED_EXCESS * mean).sum() + 2]).clip(max=0)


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
