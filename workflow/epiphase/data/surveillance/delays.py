"""Find how much of each recent count has been reported, from a given delay or from the vintages.

The logarithms of estimated shares are jointly normal. They stray from those in the table of
observations by `errors @ z`, where `z` is standard normal, and each by an independent remainder.
"""

from datetime import date
from itertools import count, takewhile

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.columns import SHARE, SHARE_CV, beside
from epiphase.data.surveillance.delay_model import FEWEST_VINTAGES, predict_log_shares
from epiphase.data.surveillance.reports import days_covered
from epiphase.data.surveillance.vintages import LONGEST_DELAY_DAYS as LONGEST_DELAY_DAYS
from epiphase.data.surveillance.vintages import Triangle
from epiphase.settings.series import Series

# A share this near to 1 is not worth allowing for.
NEARLY_COMPLETE = 0.01
# A count that is less complete or less certain says next to nothing, and is left out.
LEAST_SHARE, LARGEST_CV = 0.1, 0.5
# Each error is an unknown of the fit. So many are kept as hold this part of the variance.
MOST_ERRORS, KEPT_VARIANCE = 12, 0.995


def given_shares(dates: pd.DatetimeIndex, series: Series, last: pd.Timestamp) -> pd.DataFrame:
    """Return the incomplete counts' reported shares on day `last`, as the settings give them."""
    ages, shares = (last - dates).days.to_numpy(), np.ones(len(dates))
    if not (delay := series.delay):
        shares[(dates[-1] - dates).days < (series.incomplete_days or 0)] = 0
    elif delay.mean_days and delay.sd_days:
        from scipy.special import gammainc

        scale = delay.sd_days**2 / delay.mean_days
        for index, length in enumerate(np.maximum(days_covered(dates, series), 1)):
            # A delay is rounded to whole days.
            waited = np.maximum(ages[index] + np.arange(length) + 0.5, 0)
            shares[index] = gammainc(delay.mean_days / scale, waited / scale).mean()
    else:
        shares[::-1][: len(delay.reported)] = delay.reported[: len(dates)]
    table = pd.DataFrame({SHARE: shares, SHARE_CV: 0.0}, dates)
    return _usable(table[shares < 1 - NEARLY_COMPLETE])


def estimate_shares(vintages: pd.DataFrame, series: Series) -> pd.DataFrame | None:
    """Estimate the incomplete counts' shares and their errors from a table by [vintage, date].

    The result is None if there are too few vintages or events.
    """
    # Two vintages cannot tell a delay from a one-off revision, however far apart they lie.
    if vintages.empty or len(vintages) < FEWEST_VINTAGES:
        return None
    triangle = Triangle.of(vintages, series)
    if not (predicted := predict_log_shares(triangle)):
        return None
    log_shares, covariance = predicted
    sds = np.sqrt(covariance.diagonal())
    # No vintage since such a count's date has brought anything.
    shares = np.where(triangle.delays[-1] < 0, 0, np.exp(log_shares))
    differs = np.hypot(1 - shares, sds) > NEARLY_COMPLETE
    is_listed = np.maximum.accumulate(differs) & vintages.iloc[-1].notna().to_numpy()
    table = _usable(pd.DataFrame({SHARE: shares, SHARE_CV: sds}, triangle.dates))
    is_fitted = is_listed & (table[SHARE] > 0).to_numpy()
    if is_fitted.any():
        errors = _error_columns(covariance[np.ix_(is_fitted, is_fitted)])
        table = table.join(pd.DataFrame(errors, triangle.dates[is_fitted]))
    return table[is_listed]


def _usable(shares: pd.DataFrame) -> pd.DataFrame:
    """Set the share to 0 for each count that is too incomplete or too uncertain to be fitted."""
    return shares.mask((shares[SHARE] < LEAST_SHARE) | (shares[SHARE_CV] > LARGEST_CV), 0.0, axis=0)


def _error_columns(covariance: Array) -> dict[str, Array]:
    """Return the principal components of the log shares' covariance, by the columns' names."""
    variances, directions = (each[..., ::-1] for each in np.linalg.eigh(covariance))
    kept = (variances.cumsum() - variances < KEPT_VARIANCE * variances.sum()).sum()
    # The sign of an eigenvector is arbitrary, and must not depend on the processor.
    signs = np.sign(directions[np.abs(directions).argmax(axis=0), np.arange(len(variances))])
    errors = signs * directions * np.sqrt(variances.clip(0))
    return {_column(number + 1): errors[:, number] for number in range(min(kept, MOST_ERRORS))}


def share_errors(table: pd.DataFrame, name: str, last: date | None = None) -> pd.DataFrame:
    """Return a series' errors by [date, error] up to a day. Only an estimated delay has any."""
    columns = takewhile(table.__contains__, (beside(name, _column(number)) for number in count(1)))
    errors = table[list(columns)].astype(float)
    if last and not errors.empty:
        errors = errors.loc[: pd.Timestamp(last)]
    return errors.dropna(axis=1, how="all").fillna(0)


def independent_cvs(table: pd.DataFrame, name: str, cvs: pd.Series) -> pd.Series:
    """Return what the errors leave of some dates' coefficients of variation."""
    if (errors := share_errors(table, name)).empty:
        return cvs
    return (cvs**2 - (errors**2).sum(axis=1).reindex(cvs.index)).clip(lower=0) ** 0.5


def _column(number: int) -> str:
    return f"reported_share_error_{number}"
