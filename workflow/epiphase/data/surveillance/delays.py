"""Find how much of each recent count has been reported, from a given delay or from the vintages."""

import math
from datetime import date
from itertools import count, takewhile

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.data.surveillance.columns import SHARE, SHARE_CV, beside
from epiphase.data.surveillance.reports import calendar_of, days_covered
from epiphase.settings.priors import WEEK
from epiphase.settings.series import Series

# Counts older than LONGEST_DELAY_DAYS are taken as complete. Delays change, so only the vintages of
# the last RECENT_DAYS are compared.
LONGEST_DELAY_DAYS, RECENT_DAYS = 56, 84
FEWEST_VINTAGES, FEWEST_ON_ONE_WEEKDAY, FEWEST_EVENTS = 2, 4, 10
# A share this near to 1 is not worth allowing for.
NEARLY_COMPLETE = 0.01
# A vintage that brings more than this share of all late events is a one-off revision, not a delay.
ONE_REVISION = 2 / 3
# A count that is less complete or less certain says nothing, and is left out.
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
    """Estimate the reported share of each incomplete count from a table by [vintage, date].

    The share at a given age is what earlier vintages held of their counts of that age, divided by
    what those counts have since come to. Those counts are older but may be incomplete too, so the
    ages are taken from the oldest down. That is the chain-ladder method, and it allows for the
    right truncation of the delays. The result is None if there are too few vintages or events.
    """
    last, step = vintages.index[-1], series.days if series.counts_new_events else 1
    dates = calendar_of(
        vintages.columns[-1], vintages.columns[0], last + pd.Timedelta(days=31), series
    )
    values = vintages.reindex(columns=dates)
    if series.kind == "total":
        values = values - values.ffill(axis=1).shift(axis=1)
    earlier = values.index[:-1][
        (last - values.index[:-1]).days <= max(RECENT_DAYS, 6 * (step or 31))
    ]
    alike = earlier[earlier.day_of_week == last.weekday()]
    earlier = alike if len(alike) >= FEWEST_ON_ONE_WEEKDAY else earlier
    values = _without_one_revision(values.loc[[*earlier, last]], max(step or 31, WEEK))
    # A position counts dates, so that weekly vintages need not come on one day of the week.
    now = dates.searchsorted(last, "right")
    lags = now - dates.searchsorted(earlier, "right")
    seen, lags, latest = (
        values.loc[earlier].to_numpy()[lags > 0],
        lags[lags > 0],
        values.iloc[-1].to_numpy(),
    )
    oldest = max(now - math.ceil(LONGEST_DELAY_DAYS / (step or WEEK * 4)), 0)
    estimates = np.tile([1.0, 0, 0], (len(dates), 1))
    is_known = False
    for position in range(oldest, np.flatnonzero(np.isfinite(latest)).max(initial=-1) + 1):
        rows = np.flatnonzero(lags <= position)
        positions = position - lags[rows]
        with np.errstate(all="ignore"):
            finals = latest[positions] / estimates[positions, 0]
        estimate = _pooled_share(seen[rows, positions], finals)
        is_known = estimate is not None if np.isfinite(latest[position]) else is_known
        estimates[position] = estimate or estimates[max(position - 1, 0)]
    if not is_known:
        return None
    shares, errors, cvs = estimates.T
    differs = 1 - shares > np.maximum(NEARLY_COMPLETE, 2 * errors)
    table = pd.DataFrame({SHARE: shares, SHARE_CV: cvs}, dates)
    return _usable(table[np.maximum.accumulate(differs) & np.isfinite(latest)])


def _without_one_revision(values: pd.DataFrame, days: int) -> pd.DataFrame:
    """Treat a one-off revision as always known, so that it does not pass for a delay.

    A delay shows in every vintage, whereas a revision raises the counts in just one.
    """
    ages = values.index[:-1].to_numpy()[:, None] - values.columns.to_numpy()
    ages = ages / np.timedelta64(1, "D")
    changes = np.nan_to_num(np.diff(values, axis=0)) * (ages >= 0)
    newest = (values.iloc[-1].fillna(0).to_numpy() * ((ages >= 0) & (ages < days))).sum(axis=1)
    if (newest >= FEWEST_EVENTS).sum() < FEWEST_ON_ONE_WEEKDAY:
        return values
    rises = changes.clip(0).sum(axis=1) / np.maximum(newest, FEWEST_EVENTS)
    if rises.max() <= ONE_REVISION * rises.sum():
        return values
    return values + np.outer(np.arange(len(values)) <= rises.argmax(), changes[rises.argmax()])


def _pooled_share(seen: Array, finals: Array) -> tuple[float, float, float] | None:
    """Return the share of `finals` that was `seen`, its standard error, and its predictive CV.

    Each vintage has a share of its own, as in DerSimonian and Laird's model of random effects, so
    the CV is √(error² + variance between vintages) / share. The result is None if there are too few
    vintages or events.
    """
    usable = np.isfinite(seen) & np.isfinite(finals) & (seen >= 0) & (finals > 0)
    seen, finals = seen[usable], finals[usable]
    if len(seen) < FEWEST_VINTAGES or finals.sum() < FEWEST_EVENTS:
        return None
    # Counts that were revised down were wrong, not late.
    if not 0 < (pooled := seen.sum() / finals.sum()) < 1:
        return min(pooled, 1), 0, 0
    shares, binomial = seen / finals, pooled * (1 - pooled)
    excess = (finals * (shares - pooled) ** 2).sum() - binomial * (len(seen) - 1)
    between = max(excess, 0) / (finals.sum() - (finals**2).sum() / finals.sum())
    weights = 1 / (binomial / finals + between)
    share, error = min(np.average(shares, weights=weights), 1), weights.sum() ** -0.5
    return share, error, math.sqrt(error**2 + between) / share


def _usable(shares: pd.DataFrame) -> pd.DataFrame:
    """Set the share to 0 for each count that is too incomplete or too uncertain to be fitted."""
    return shares.mask((shares[SHARE] < LEAST_SHARE) | (shares[SHARE_CV] > LARGEST_CV), 0.0, axis=0)


def error_columns(covariance: Array) -> dict[str, Array]:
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
