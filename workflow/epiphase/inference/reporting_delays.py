"""The unknowns of the reporting delays, which move what is expected of the incomplete counts.

Their standard normal prior is what the earlier vintages say of the delay. The fit updates it with
the course of the epidemic. docs/reference/nowcasts.md has the formulas.
"""

from collections.abc import Mapping
from typing import Self

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.delays import share_errors
from epiphase.data.surveillance.reports import read_reports
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.forward_mode import ForwardMode
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.readings import Reader
from epiphase.parameters.unknowns import Unknown, indices
from epiphase.settings.series import PERIOD_KINDS, Series


def count_errors(
    table: pd.DataFrame, name: str, series: Series, counts: Counts, eve: pd.Timestamp
) -> Array:
    """The errors of the log shares by [count, error]. A count of several days has their mean."""
    errors = share_errors(table, name)
    if errors.empty:
        return np.zeros((len(counts.ends), 0))
    # A period's value is its own report, which spares a second screening for slips.
    is_own = series.kind in PERIOD_KINDS
    values = table[name].dropna() if is_own else read_reports(table, name, series)["value"]
    days = (values.index - eve).days.to_numpy()
    is_within = (days > (counts.begins - counts.is_stock)[:, None]) & (days <= counts.ends[:, None])
    weights = is_within * (values.abs().to_numpy() + 0.5)
    return weights @ errors.loc[values.index].to_numpy() / weights.sum(axis=1)[:, None].clip(0.5)


class DelayFactors:
    """The factors exp(errors @ z) on some `rows` of the expected counts, for some `unknowns` z.

    Points are by [unknown, chain], and counts by [count, chain].
    """

    def __init__(self, errors: Array, unknowns: Array) -> None:
        self.rows, self.unknowns = np.flatnonzero(errors.any(axis=1)), unknowns
        self._errors, self._counts = errors[self.rows], len(errors)

    @classmethod
    def of(
        cls, errors: Mapping[str, Array], rows: Mapping[str, slice], unknowns: list[Unknown]
    ) -> Self:
        """Join the errors of each series, whose counts have these `rows` among all."""
        joined = np.zeros((max(each.stop for each in rows.values()), len(unknowns)))
        for name, own in errors.items():
            joined[rows[name], indices(unknowns, "delay", name)] = own
        columns = np.array(indices(unknowns, "delay"), int)
        return cls(joined[:, columns], columns)

    def __bool__(self) -> bool:
        return bool(len(self.rows))

    def factors(self, points: Array) -> Array:
        """The factor of every count, which is 1 for those that are complete."""
        factors = np.ones((self._counts, points.shape[1]))
        factors[self.rows] = self._factors(points)
        return factors

    def apply(self, points: Array, expected: Array) -> None:
        expected[self.rows] *= self._factors(points)

    def push(self, point: Array, free: Array, expected: Array, derivatives: Array) -> None:
        """Apply the factors at one point, also to the derivatives by the unknowns that are free."""
        factors = self._factors(point)
        expected[self.rows] *= factors
        own = expected[self.rows, None] * (self._errors @ (self.unknowns[:, None] == free))
        derivatives[self.rows] = factors[:, None] * derivatives[self.rows] + own

    def pull(self, points: Array, expected: Array, by_expected: Array) -> Array:
        """Undo `apply` in reverse mode, and return the gradient by the delays' unknowns."""
        by_unknowns = self._errors.T @ (by_expected[self.rows] * expected[self.rows])
        by_expected[self.rows] *= self._factors(points)
        return by_unknowns

    def _factors(self, points: Array) -> Array:
        return np.exp(self._errors @ points[self.unknowns])


class DelayedForwardMode(ForwardMode):
    """Forward mode for counts of which some have the factors of an estimated delay."""

    def __init__(self, epidemic: Epidemic, reader: Reader, delays: DelayFactors) -> None:
        super().__init__(epidemic, reader)
        self._delays = delays

    def differentiate(self, point: Array, free: Array | None = None) -> tuple[Array, Array]:
        free = np.arange(len(point)) if free is None else free
        expected, derivatives = super().differentiate(point, free)
        self._delays.push(point, free, expected, derivatives)
        return expected, derivatives
