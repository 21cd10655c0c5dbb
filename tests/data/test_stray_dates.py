"""A mistyped date is named and sets no study's span, while a true sparse tail is kept."""

import numpy as np
import pandas as pd
import pytest

from epiphase.base.errors import InputError
from reading import by_day, read

DAYS = pd.date_range("2021-03-01", periods=56)
WEEKS = pd.date_range("2021-03-07", periods=14, freq="7D")
LISTED = {"layout": "line_list", "series_name": "cases", "date": "date"}
SHARE = "cases.reported_share"


def days(number):
    return pd.Timedelta(days=number)


def table(dates=DAYS):
    return pd.DataFrame({"date": dates, "cases": 20 + np.arange(len(dates))})


def events():
    return pd.DataFrame({"date": DAYS.repeat(table()["cases"])})


def with_row(rows, **cells):
    return pd.concat([rows, pd.DataFrame([cells])], ignore_index=True)


def span(reading):
    return tuple(reading.observations["date"].iloc[[0, -1]])


def warnings_of(reading):
    return " ".join(reading.warnings["warning"])


@pytest.mark.parametrize("shift", [-35, -21, 10, 21, 35, 365])
def test_one_event_far_from_the_others_is_named_and_left_out(shift):
    stray = DAYS[0 if shift < 0 else -1] + days(shift)
    rows = with_row(events(), date=stray)
    reading = read(rows, **LISTED)
    assert by_day(reading) == by_day(read(table()))
    assert f"counts, line {len(rows) + 1}: the date, {stray.date()}," in warnings_of(reading)
    kept = read(rows, stray_dates="keep", **LISTED)
    assert stray in span(kept)
    assert kept.warnings.empty


def test_several_strays_go_even_if_their_rows_are_not_selected():
    rows = events().assign(kind="used")
    for shift, kind in ((21, "used"), (30, "other"), (-90, "used")):
        rows = with_row(rows, date=DAYS[-1] + days(shift), kind=kind)
    assert by_day(read(rows, where={"kind": "used"}, **LISTED)) == by_day(read(table()))


@pytest.mark.parametrize("keys", [{}, {"absent": "zero"}])
@pytest.mark.parametrize(("dates", "kind"), [(DAYS, "daily"), (WEEKS, "weekly")])
@pytest.mark.parametrize(("row", "shift"), [(-1, 21), (-2, 28), (0, -21), (1, -35)])
def test_a_mistyped_row_of_a_table_sets_no_span(keys, dates, kind, row, shift):
    rows = table(dates)
    rows.loc[rows.index[row], "date"] += days(shift)
    reading = read(rows, {"kind": kind}, **keys)
    others = dates.delete(row)
    assert span(reading) == (others[0], others[-1])
    assert f"line {rows.index[row] + 2}: the date" in warnings_of(reading)


def test_only_the_area_with_the_stray_row_is_warned():
    town = with_row(table(DAYS[:28]), date=DAYS[-1], cases=40).assign(area="Town")
    reading = read(pd.concat([town, table().assign(area="City")]), area="area")
    assert list(reading.warnings["area"]) == ["Town"]
    assert reading.observations.groupby("area")["date"].max().tolist() == [DAYS[-1], DAYS[27]]


def test_the_sparse_tail_of_a_small_outbreak_is_kept():
    counts = [1, 0, 0, 2, 1, 3, 2, 5, 4, 6, 5, 7, 4, 5, 3, 4, 2, 2, 1, 2, 0, 1, 0, 0, 1, 0, 0, 1]
    rows = with_row(pd.DataFrame({"date": DAYS[:28].repeat(counts)}), date=DAYS[27] + days(24))
    reading = read(rows, **LISTED)
    assert reading.observations["cases"].sum() == sum(counts) + 1
    assert reading.warnings.empty


def test_a_late_case_after_a_point_source_is_kept():
    rows = with_row(pd.DataFrame({"date": DAYS[:6].repeat([3, 30, 45, 12, 4, 1])}), date=DAYS[26])
    assert span(read(rows, **LISTED)) == (DAYS[0], DAYS[26])


@pytest.mark.parametrize(
    ("rows", "series", "keys"),
    [
        (table(DAYS[:28].append(DAYS[-2:])), {}, {}),
        (
            pd.concat(table(DAYS[:28].append(DAYS[-1:])).assign(area=area) for area in "AB"),
            {},
            {"area": "area"},
        ),
        (with_row(table(DAYS[:28]), date=DAYS[-1], cases=90), {"kind": "total"}, {}),
    ],
    ids=["two days", "two areas", "a total that has grown"],
)
def test_reporting_may_resume_after_a_pause(rows, series, keys):
    reading = read(rows, series, **keys)
    assert span(reading) == (DAYS[0], DAYS[-1])
    assert reading.warnings.empty


def reported_events():
    rows = events()
    rows["reported"] = rows["date"] + pd.to_timedelta(np.arange(len(rows)) % 6, "D")
    return rows[rows["reported"] <= DAYS[-1]].reset_index(drop=True)


def vintages():
    return pd.concat(
        table().assign(as_of=DAYS + days(lag), cases=10 * (lag + 1)) for lag in range(4)
    ).query("as_of <= @DAYS[-1]")


def test_a_late_date_of_report_keeps_its_event_and_the_delay():
    rows = reported_events()
    sound = read(rows, as_of="reported", **LISTED).observations
    rows.loc[len(rows) - 40, "reported"] += days(28)
    reading = read(rows, as_of="reported", **LISTED)
    assert list(reading.observations["cases"]) == list(sound["cases"])
    np.testing.assert_allclose(reading.observations[SHARE], sound[SHARE], atol=0.01)
    assert f"line {len(rows) - 38}: the date in 'reported'" in warnings_of(reading)


@pytest.mark.parametrize(
    ("date", "as_of", "named"),
    [
        (-1, 28, "the date in 'as_of', 2021-05-23"),
        (28, 0, "2021-05-23 comes after the last report"),
    ],
)
def test_a_stray_row_among_vintages_changes_nothing(date, as_of, named):
    rows = with_row(vintages(), date=DAYS[-1] + days(date), as_of=DAYS[-1] + days(as_of), cases=20)
    reading = read(rows, as_of="as_of")
    pd.testing.assert_frame_equal(
        reading.observations, read(vintages(), as_of="as_of").observations
    )
    assert named in warnings_of(reading)


def test_a_report_before_its_event_is_named():
    rows = with_row(vintages(), date=DAYS[40], as_of=DAYS[12], cases=40)
    assert "2021-04-10 is reported on 2021-03-13" in warnings_of(read(rows, as_of="as_of"))


def test_a_final_vintage_may_come_late():
    rows = pd.concat([vintages(), table().assign(as_of=DAYS[-1] + days(30), cases=40)])
    reading = read(rows, as_of="as_of")
    assert set(reading.observations["cases"]) == {40}
    assert "mistyped" not in warnings_of(reading)


def by_calendar_year(first, last):
    """One event a day, with the week's number beside the year of the day itself."""
    dates = pd.date_range(first, last)
    return pd.DataFrame({"year": dates.year, "week": dates.isocalendar().week.to_numpy()})


WEEKLY = {"date": ["year", "week"], "weeks": "iso"}


@pytest.mark.parametrize(
    ("first", "last", "shuffled"),
    [
        ("2024-11-04", "2025-02-02", True),
        ("2021-11-01", "2022-02-06", True),
        ("2024-01-01", "2025-02-02", False),
    ],
)
def test_days_around_new_year_go_to_the_week_that_was_meant(first, last, shuffled):
    rows = by_calendar_year(first, last)
    rows = rows.sample(frac=1, random_state=0) if shuffled else rows
    reading = read(rows, {"kind": "weekly"}, **LISTED | WEEKLY)
    assert by_day(reading) == {str(day.date()): 7 for day in pd.date_range(first, last, freq="W")}
    assert "seems to be a year off" in warnings_of(reading)


def test_two_rows_for_the_week_of_new_year_are_added_only_if_asked():
    rows = by_calendar_year("2024-11-04", "2025-02-02").value_counts().sort_index()
    rows = rows.rename("cases").reset_index()
    with pytest.raises(InputError, match=r"line 2: .* a year off.* 'duplicates: sum'"):
        read(rows, {"kind": "weekly"}, **WEEKLY)
    assert set(by_day(read(rows, {"kind": "weekly"}, duplicates="sum", **WEEKLY)).values()) == {7}


def test_a_part_of_a_last_week_is_left_out():
    reading = read(
        by_calendar_year("2024-11-04", "2024-12-31"), {"kind": "weekly"}, **LISTED | WEEKLY
    )
    assert list(by_day(reading).values()) == 8 * [7]


def test_whole_years_of_weeks_raise_no_alarm():
    weeks = pd.DataFrame({"year": 2024, "week": range(1, 53), "cases": 5})
    rows = pd.concat(weeks.assign(age=age, cases=n) for age, n in (("young", 5), ("old", 50)))
    reading = read(rows, {"kind": "weekly"}, duplicates="sum", **WEEKLY)
    assert list(by_day(reading).values()) == 52 * [55]
    assert reading.warnings.empty


def test_a_day_of_a_week_moves_with_it():
    dates = pd.date_range("2024-12-01", "2025-01-20")
    rows = pd.DataFrame({"date": dates.strftime("%Y-W%V-%u"), "cases": 3})
    assert list(by_day(read(rows, date_format="%G-W%V-%u"))) == list(dates.astype(str))
