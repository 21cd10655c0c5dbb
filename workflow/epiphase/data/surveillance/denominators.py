"""Set a series' denominator beside it, and leave out the values that it cannot support."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from epiphase.base.origins import ConfigError
from epiphase.data.surveillance.columns import OUT_OF
from epiphase.data.tables.joining import Term

# If more values than this, and more than this share of all, exceed their denominator, then the
# columns do not belong together.
MOST_IMPOSSIBLE, MOST_IMPOSSIBLE_SHARE = 2, 0.1
# A denominator with suppressed parts is used if it is known to within this share of itself.
WIDEST_MARGIN = 0.1
# A value without a denominator gets a warning within this many days of the series' end.
RECENT_DAYS = 28


def with_denominator(
    name: str, terms: Sequence[Term], values: pd.DataFrame, totals: pd.DataFrame
) -> pd.DataFrame:
    """Return the `values` with the column OUT_OF, which is above 0 wherever there is a value.

    Both tables have a `value`, its `margin` and its number of `parts`, by area key and date.
    """
    series, grid = terms[0].series, terms[0].files[0].grid
    is_sum = bool(series.out_of and series.out_of.sum_over)
    unlisted = totals.index[totals["value"] > 0].difference(values.index)
    if (is_sum and series.absent != "missing") or terms[0].absent_in(terms[0].files[0]) == "zero":
        values = values.reindex(values.index.union(unlisted), fill_value=0.0)
        if len(unlisted):
            grid.notes.append(
                f"'{name}' has a denominator but no row {len(unlisted):,} time(s), taken as 0."
            )
    elif not terms[0].absent_in(terms[0].files[0]):
        _warn_of_unlisted(name, terms[0], values["value"], unlisted)
    totals = totals.reindex(values.index)
    is_vague = totals["margin"] > WIDEST_MARGIN * totals["value"]
    # A sum of positives may have a band of age that the sum of the tests lacks.
    is_partial = (values["parts"] > totals["parts"]) & (totals["parts"] > 0) & (not is_sum)
    sizes = totals["value"].where(totals["margin"] == 0, np.ceil(totals["value"]))
    sizes = sizes.mask(is_vague | is_partial)
    lower, upper = (values["value"] + side * values["margin"] for side in (-1, 1))
    most = sizes if series.unit == "count" else (sizes > 0) * series.whole + 0 * sizes
    is_impossible = (lower < 0) | (lower > most) | ((sizes < 0) & lower.notna())
    _report_impossible(name, terms[0], values["value"], sizes, is_impossible)
    _report_lacking(name, terms[0], values["value"], sizes)
    upper = upper.clip(upper=most)
    table = values.assign(value=(lower + upper) / 2, margin=(upper - lower) / 2, **{OUT_OF: sizes})
    return table.where((sizes > 0) & lower.notna() & ~is_impossible)


def _by_area(is_chosen: pd.Series) -> Iterator[tuple[str, pd.DatetimeIndex]]:
    for area, own in is_chosen[is_chosen].groupby("area"):
        yield str(area), own.index.get_level_values("date")


def _warn_of_unlisted(name: str, term: Term, values: pd.Series, unlisted: pd.MultiIndex) -> None:
    """Warn if the rows without positives seem to be omitted, which would raise the share."""
    if (values == 0).any():
        return
    known = values.dropna().index.to_frame(index=False).groupby("area")["date"].agg(["min", "max"])
    for area, dates in _by_area(pd.Series(True, unlisted)):
        if area in known.index and len(dates := dates[dates > known["min"][area]]):
            term.files[0].grid.warn(
                f"'{name}' has a denominator but no row on {len(dates):,} date(s), such as "
                f"{dates[0].date()}, and is never 0. Set 'absent: zero' if there was no positive "
                "then, or 'absent: missing' if that is unknown",
                area,
            )


def _report_impossible(
    name: str, term: Term, values: pd.Series, sizes: pd.Series, is_impossible: pd.Series
) -> None:
    def example(area: str, date: pd.Timestamp) -> str:
        return f"{values[area, date]:g} out of {sizes[area, date]:g} on {date.date()}"

    compared = (values + sizes).groupby("area").count()
    for area, dates in _by_area(is_impossible):
        complaint = (
            f"'{name}' is negative or exceeds its denominator on {len(dates):,} of "
            f"{compared[area]:,} dates, as with {example(area, dates[-1])}"
        )
        if len(dates) > max(MOST_IMPOSSIBLE, MOST_IMPOSSIBLE_SHARE * compared[area]):
            raise ConfigError(
                (*term.location, "out_of"),
                f"in {term.files[0].grid.file.name}, for '{area}', {complaint}. 'column' names the "
                "positives, and 'out_of' all who were tested, the positives among them.",
            )
        term.files[0].grid.warn(f"{complaint}. Such values are left out", area)


def _report_lacking(name: str, term: Term, values: pd.Series, sizes: pd.Series) -> None:
    grid, is_lacking = term.files[0].grid, values.notna() & sizes.isna()
    if is_lacking.any() and not (values + sizes).count():
        raise ConfigError(
            (*term.location, "out_of"),
            f"no value of '{name}' has a denominator of the same area and date. Check that both "
            "are dated alike, and that their areas have the same names.",
        )
    for what, is_chosen in (("no", is_lacking), ("0 as its", (values == 0) & (sizes == 0))):
        if count := is_chosen.sum():
            grid.notes.append(
                f"'{name}' has {what} denominator {count:,} time(s), and is left out."
            )
    for area, dates in _by_area(is_lacking):
        if (values[area].last_valid_index() - dates[-1]).days < RECENT_DAYS:
            grid.warn(
                f"'{name}' has no usable denominator on {len(dates):,} date(s), the last of them "
                f"{dates[-1].date()}. Those values are left out",
                area,
            )
