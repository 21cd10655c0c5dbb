"""Draw what incomplete counts will come to, from their reported shares and their events' rates.

Each event has been reported with the chance of its share, so the events still to come are a Poisson
count with the mean rate · (1 − share). If the share exceeds 1, so many will be withdrawn instead.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.columns import SHARE, SHARE_CV, column_beside
from epiphase.data.surveillance.delays import independent_cvs, share_errors
from epiphase.data.surveillance.reports import days_covered
from epiphase.observations.likelihoods.interface import Likelihood
from epiphase.settings.series import Series

DRAWS = 4000


@dataclass(frozen=True)
class PartialCounts:
    """A series' counts by date, with what is known of their shares before any fit.

    Attributes:
        published: The values as the file has them.
        values: The people or the new events of the `days` that each value covers.
        shares: The median reported shares. One of 0 leaves its count out of the fit.
        errors, cvs: The joint errors of the shares' logarithms by [date, error], and the rest.
    """

    series: Series
    dates: pd.DatetimeIndex
    published: Array
    values: Array
    days: Array
    is_incomplete: Array
    shares: Array
    errors: Array
    cvs: Array

    @classmethod
    def of(cls, table: pd.DataFrame, name: str, series: Series, first: pd.Timestamp) -> Self:
        """Take the counts from a `first` day on, out of a table by date."""
        published = table[name].dropna().astype(float)
        days = pd.Series(days_covered(published.index, series), published.index)
        values = published.diff() if series.kind == "total" else published
        values = values * (days if series.kind == "rolling_mean" else 1)
        dates = published.index[
            (published.index >= first) & ((days > 0) | (series.kind == "stock"))
        ]
        shares = column_beside(table, name, SHARE, np.nan)[dates]
        cvs = independent_cvs(table, name, column_beside(table, name, SHARE_CV, 0)[dates])
        columns = (
            published,
            values,
            days,
            shares.notna(),
            shares.fillna(1),
            share_errors(table, name),
            cvs,
        )
        return cls(series, dates, *(column.loc[dates].to_numpy() for column in columns))

    def draw_shares(self, unknowns: Array, random: np.random.Generator) -> Array:
        """The shares by [draw, date], from the delay's unknowns by [draw, error]."""
        own = self.cvs * random.normal(size=(len(unknowns), len(self.dates)))
        return self.shares * np.exp(unknowns @ self.errors.T + own)

    def own_rates(self, shares: Array, random: np.random.Generator) -> Array:
        """The rates that each count implies by itself, under Jeffreys's prior."""
        so_far = random.gamma(self.values.clip(0) + 0.5, size=shares.shape)
        return np.divide(so_far, shares, out=np.zeros(shares.shape), where=shares > 0)

    def to_come(self, rates: Array, shares: Array, random: np.random.Generator) -> Array:
        means = rates * (1 - shares) * self.is_incomplete
        return np.maximum(np.sign(means) * random.poisson(np.abs(means)), -self.values.clip(0))

    def completed(self, to_come: Array) -> Array:
        """The final values by [draw, date], in the form in which the file has them."""
        if self.series.kind == "total":
            return self.published + to_come.cumsum(axis=1)
        return self.published + to_come / (self.days if self.series.kind == "rolling_mean" else 1)

    def completed_by_delay(self) -> Array:
        """Draw the final values without a fit. A count with the share 0 stays as it is."""
        random = np.random.default_rng(0)
        shares = self.draw_shares(random.normal(size=(DRAWS, self.errors.shape[1])), random)
        return self.completed(self.to_come(self.own_rates(shares, random), shares, random))


def draw_rates(
    likelihood: Likelihood,
    log_scales: Array,
    expected: Array,
    rows: Array,
    random: np.random.Generator,
) -> Array:
    """Draw the Poisson means of some `rows` of the counts, given the counts and the epidemic.

    Such a mean strays from what is `expected` by all of the likelihood's noise but that of
    counting. The arguments and the result are by [draw, ...].
    """
    moments = _gamma_moments if likelihood.is_independent else _normal_moments
    pairs = zip(log_scales, expected.clip(1e-9), strict=True)
    means, variances = np.stack([moments(likelihood, *pair, rows) for pair in pairs], axis=1)
    means = means.clip(1e-9)
    sizes = means**2 / np.maximum(variances, 1e-12 * means**2)
    return random.gamma(sizes, means / sizes)


def _gamma_moments(
    likelihood: Likelihood, log_scales: Array, expected: Array, rows: Array
) -> Array:
    """The conjugate update of a gamma prior, which is exact for Poisson and negative binomial."""
    extra = likelihood.extra_variances(log_scales, expected)[rows]
    counts, expected = likelihood.counts.values[rows], expected[rows]
    weights = extra / (extra + expected)
    means = expected + weights * (counts - expected)
    return np.array([means, weights * means])


def _normal_moments(
    likelihood: Likelihood, log_scales: Array, expected: Array, rows: Array
) -> Array:
    """Take from each count the counting noise that all the errors together imply for it.

    With the energy's gradient g and curvature Q, and Poisson's variance D, the mean is
    count + D g and the variance D − D² Q.
    """
    directions = (np.arange(len(expected))[:, None] == rows).astype(float)
    terms, slopes = likelihood.residuals(log_scales)(expected, directions)
    curvatures = (slopes**2).sum(axis=0)
    counting = np.minimum(expected[rows], 1 / curvatures.clip(1e-300))
    means = likelihood.counts.values[rows] + counting * (terms @ slopes)
    return np.array([means, counting * (1 - counting * curvatures)])
