"""Define what is to be forecast and how, and the past origins from which that is tested."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Annotated, Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.base.errors import suggest
from epiphase.base.names import area_key
from epiphase.base.origins import Location
from epiphase.settings.data import entry_for
from epiphase.settings.estimate import Observed
from epiphase.settings.hub import Hub
from epiphase.settings.phases import MOST_DAYS
from epiphase.settings.priors import WEEK
from epiphase.settings.seasons import SeasonDays
from epiphase.settings.units import unit_of

EARLY_ORIGIN = "the first origin needs a week of counts before it."
MOST_WEEKS, MOST_TREND_WEEKS = 52, 8
# A backtest follows these keys of a forecast. The model's own forecasts depend on the first ones.
MODEL_KEYS = ("posterior", "fitted_days", "growth_half_life_days", "samples", "season")
METHOD_KEYS = (*MODEL_KEYS, "trend_weight", "learn_weights", "signals", "total")


class Forecast(Document):
    """A forecast of what will be reported in the weeks after the study's last day.

    Attributes:
        weeks: The number of weeks. With a `trend_weight` above 0, it may be at most 8.
        series: The series to forecast. By default they are all that have a `model`. The name of a
            compartment or a counter adds a series that nobody observes.
        capacities: A limit for each series, or a limit for each area. The report gives the chance
            of passing it.
        posterior: Whether the forecast uses the sampler's draws, or quick ones from a normal
            approximation. The default is `sampled`, or `approximate` beside a backtest or
            `fitted_days`.
        fitted_days: Fits the forecast's model anew to so many last days. The study must have a
            `period.last_days` that is no longer than this.
        growth_half_life_days: Lets R move toward 1, and halves its logarithm in so many days. It
            needs a parameter that walks.
        trend_weight: The weight of the statistical trend in the forecast. The model gets the rest.
        learn_weights: Whether the backtest's earlier origins may move that weight, and the width of
            the intervals.
        signals: Observed series, fitted or not, from which the trend learns about past seasons and
            the present week.
        samples: The number of whole trajectories.
        season: The days of the season whose peak and total are forecast.
        total: The name of the sum of all areas.
        hub: The files for a forecast hub.
    """

    weeks: int = Field(4, ge=1, le=MOST_WEEKS)
    series: list[str] = []
    capacities: dict[str, dict[str, PositiveFloat] | PositiveFloat] = {}
    posterior: Literal["sampled", "approximate"] | None = None
    fitted_days: int | None = Field(None, ge=14, le=MOST_DAYS)
    growth_half_life_days: float | None = Field(None, ge=1)
    trend_weight: float = Field(0, ge=0, le=1)
    learn_weights: bool = False
    signals: list[str] = []
    samples: int = Field(500, ge=20, le=5000)
    season: SeasonDays | None = None
    total: str = Field("All areas", min_length=1, max_length=100)
    hub: Hub = Hub()

    @property
    def horizons(self) -> list[int]:
        return [WEEK * week for week in range(1, self.weeks + 1)]

    def days_ahead(self, origin: date, least: int) -> int:
        """Return how far trajectories reach: the `least` days, or to the season's last week."""
        weeks = (self.season.around(origin)[1] - origin).days // WEEK if self.season else 0
        return max(least, WEEK * weeks)

    def capacity(self, series: str, area: str) -> float | None:
        given = self.capacities.get(series)
        return entry_for(area, given, None) if isinstance(given, dict) else given

    def filled(self, observed: Mapping[str, Observed], is_tested: bool = False) -> Self:
        """Return these settings with the default `series` and `posterior` filled in."""
        series = list(dict.fromkeys(self.series)) or [
            n for n, own in observed.items() if own.model and has_weeks(own)
        ]
        series += [name for name in self.capacities if name not in (*series, *_taken(observed))]
        posterior = self.posterior or (
            "approximate" if is_tested or self.fitted_days else "sampled"
        )
        return self.model_copy(update={"series": series, "posterior": posterior})

    def check_against(self, observed: Mapping[str, Observed], areas: list[str]) -> None:
        place = ("forecast",)
        if not self.series:
            raise PlacedError(place, "weeks are forecast, and no series has counts of single ones.")
        # Any other name may be a compartment or a counter, which only the model can tell.
        given = [name for name in self.series if name in _taken(observed)]
        check_series(given, observed, (*place, "series"), needs_counts=False)
        self.check_signals(observed)
        if len(areas) > 1 and area_key(self.total) in map(area_key, areas):
            message = f"'{self.total}' is an area of the study, so the sum needs another name."
            raise PlacedError((*place, "total"), message)
        named = [("capacities", name) for name in self.capacities]
        for *keys, name in [*named, *(("hub", "targets", name) for name in self.hub.targets)]:
            if name not in self.series:
                hint = suggest(name, self.series)
                raise PlacedError((*place, *keys, name), f"'{name}' is not forecast. {hint}")
        for name, by_area in self.capacities.items():
            limits = by_area.values() if isinstance(by_area, dict) else [by_area]
            if name in observed:
                _check_within_unit(limits, name, observed[name], (*place, "capacities", name))
            for area in by_area if isinstance(by_area, dict) else []:
                if area_key(area) not in map(area_key, areas):
                    message = f"'{area}' is no area of the study. {suggest(area, areas)}"
                    raise PlacedError((*place, "capacities", name, area), message)

    def check_signals(self, observed: Mapping[str, Observed]) -> None:
        known = [name for name, series in observed.items() if series.is_observed]
        for name in self.signals:
            if name not in known:
                message = f"'{name}' is no observed series. {suggest(name, known)}"
                raise PlacedError(("forecast", "signals"), message)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.fitted_days and self.posterior == "sampled":
            message = "the sampler's draws are of the study's own days. Leave out 'posterior'."
            raise PlacedError(("fitted_days",), message)
        for key in ("learn_weights", "signals"):
            if getattr(self, key) and not self.trend_weight:
                raise PlacedError((key,), "this needs the trend, so give a 'trend_weight' above 0.")
        if self.trend_weight and self.weeks > MOST_TREND_WEEKS:
            raise PlacedError(
                ("weeks",), f"a trend reaches at most {MOST_TREND_WEEKS} weeks ahead."
            )
        if len(set(self.hub.targets.values())) < len(self.hub.targets):
            raise PlacedError(("hub", "targets"), "two series have the same target.")
        return self


class Backtest(Document):
    """A test of the forecast from past origins, which lie a week apart.

    Attributes:
        first: The first origin.
        last: No origin is later than this day.
        series: The series that are forecast and scored.
        horizons: The days ahead that are scored.
        publication_days: Each origin also sees the vintages that were published up to so many days
            after it.
    """

    first: date
    last: date
    series: list[str] = Field(min_length=1)
    horizons: list[Annotated[int, Field(ge=1, le=56)]] = Field([7, 14], min_length=1)
    publication_days: int = Field(0, ge=0, le=WEEK - 1)

    @property
    def is_weekly(self) -> bool:
        return all(horizon % WEEK == 0 for horizon in self.horizons)

    def origins(self, last_count: date) -> list[date]:
        days = (min(self.last, last_count) - self.first).days
        return [self.first + timedelta(days=day) for day in range(0, days + 1, WEEK)]

    def method(self, forecast: Forecast | None) -> Forecast:
        """Return the study's own forecast settings, applied to the series that are to be tested."""
        given = forecast or Forecast(posterior="approximate")
        return given.model_copy(update={"series": list(dict.fromkeys(self.series))})

    def follows(self, start: date) -> bool:
        return (self.first - start).days >= WEEK

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.last < self.first:
            raise PlacedError(("last",), "the last origin comes before the first.")
        return self


def has_weeks(series: Observed) -> bool:
    """Return whether the series has a value for each single week, which a forecast needs."""
    return series.kind != "monthly" and series.days in (None, 1, WEEK)


def _check_within_unit(
    limits: Iterable[float], name: str, series: Observed, place: Location
) -> None:
    unit = unit_of(series)
    if max(limits, default=0) >= unit.largest:
        raise PlacedError(place, unit.beyond_reach(name))


def _taken(observed: Mapping[str, Observed]) -> set[str]:
    return {*observed, *(series.part_of for series in observed.values() if series.part_of)}


def check_series(
    names: Iterable[str],
    observed: Mapping[str, Observed],
    place: Location,
    *,
    needs_counts: bool = True,
) -> None:
    fitted = [
        n for n, own in observed.items() if own.model and (own.is_observed or not needs_counts)
    ]
    for name in names:
        if name not in fitted:
            raise PlacedError(place, f"'{name}' is not fitted. {suggest(name, fitted)}")
        if not has_weeks(observed[name]):
            message = f"weeks are forecast, and '{name}' has no counts of single weeks."
            raise PlacedError(place, message)
