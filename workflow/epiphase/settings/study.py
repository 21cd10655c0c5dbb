"""The settings of a study, which a config file and a call in Python both give."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import model_validator

from epiphase.base.documents import PlacedError
from epiphase.base.errors import suggest
from epiphase.base.names import area_key, is_among
from epiphase.base.origins import ConfigError, Location
from epiphase.settings.ages import ByAge
from epiphase.settings.derived import DerivedQuantities
from epiphase.settings.estimate import Estimate, Input, Observed
from epiphase.settings.forecast import Backtest, Forecast, check_series
from epiphase.settings.introduction import Introduction
from epiphase.settings.lags import priors_in_place
from epiphase.settings.measures import Measures, check_beside_phases
from epiphase.settings.names import check_names
from epiphase.settings.phases import Period, Phases
from epiphase.settings.places import LONGEST_NAME, TRAVEL, Places, in_one_place, split_by_place
from epiphase.settings.pooling import Pooling
from epiphase.settings.priors import Prior, Priors
from epiphase.settings.strains import Strains
from epiphase.settings.surveys import Surveys
from epiphase.settings.vaccination import Vaccination

_DESCRIPTIONS = ("label", "tag", "source")
# Under these keys, users' own names stand for plain values, so one may well be "source".
_NAMED_BY_USERS = ("where", "areas", "groups", "other_orders")


class StudySettings(ByAge, Priors):
    """All that decides an area's estimate, apart from the model and the data themselves.

    Attributes:
        vaccination: Adds vaccine doses to the model.
        strains: Splits the model by strain.
        places: Couples the areas by travel or commuting, and fits them together.
        period: The days to fit, in a study without `phases`.
        phases: Up to 30 consecutive spans of days, at whose beginnings the parameters may change in
            a step. They must leave no gap, last at least 5 days each and at most 3,660 in all, and
            lie within the data.
        measures: Dated public-health measures, whose effects are estimated. Without this key, each
            phase after the first is taken to begin with a measure.
        surveys: Antibody or prevalence surveys, which are fitted or predicted.
        introduction: The day on which the first cases arrive. By default they are there as the run
            starts.
        derived: Further quantities for the summary, by name. Each is an expression, or has the keys
            of a derived quantity.
        estimate: The settings of the solver and the sampler.
    """

    vaccination: Vaccination | None = None
    strains: Strains | None = None
    places: Places | None = None
    period: Period | None = None
    phases: Phases | None = None
    measures: Measures = []
    surveys: Surveys = []
    introduction: Introduction | None = None
    derived: DerivedQuantities = {}
    estimate: Estimate = Estimate()

    @property
    def fitted(self) -> list[str]:
        return [name for name in self.modelled if self.observed[name].is_observed]

    @property
    def modelled(self) -> list[str]:
        """The series that are fitted, and those that are estimated but not observed."""
        return [name for name, series in self.observed.items() if series.model]

    @property
    def priors(self) -> Priors:
        """The priors as they were given, without those that the model supplies."""
        keys = {key: getattr(self, key) for key in Priors.model_fields}
        for name, series in self.observed.items():
            keys["parameters"] = priors_in_place(series.entry(name), series) | keys["parameters"]
        return Priors.model_construct(**keys)

    @property
    def place_totals(self) -> dict[str, list[str]]:
        """The sums over coupled places of the fitted counts, each with the series that it adds."""
        totals: dict[str, list[str]] = {}
        for name in self.fitted:
            series = self.observed[name]
            if series.place and series.part_of and series.is_count:
                totals.setdefault(series.part_of, []).append(name)
        return totals

    @property
    def total_series(self) -> dict[str, Observed]:
        """Each of the `place_totals` as a series of its own, which is forecast but not fitted."""
        parts = {whole: self.observed[names[0]] for whole, names in self.place_totals.items()}
        keys = {"model", "kind", "dated", "window_days"}
        return {whole: Observed(**part.model_dump(include=keys)) for whole, part in parts.items()}

    def forecast_names(self, names: Sequence[str]) -> list[str]:
        """Return some series' names as they were given, with each place's series for each."""
        if not self.places:
            return list(names)
        local, totals = self.in_one_place().observed, self.place_totals
        parts = self.places.parts_of(names, local)
        return [*(name for name in names if name in local and name in totals), *parts]

    def capacities_by_place(self, capacities: Mapping[str, Any]) -> dict[str, Any]:
        """Give each coupled place's series its capacity. One without areas holds in every place."""
        if not self.places:
            return dict(capacities)
        local, own = self.in_one_place().observed, {}
        for name, given in capacities.items():
            if name not in local:
                own[name] = given
                continue
            limits = given if isinstance(given, dict) else dict.fromkeys(self.places.areas, given)
            for area, limit in limits.items():
                if not (spelt := self.places.spelt(area)):
                    message = f"the study has no place '{area}'. {suggest(area, self.places.areas)}"
                    raise ConfigError(("forecast", "capacities", name), message)
                own[f"{name}_{self.places.labels[spelt]}"] = limit
        return own

    def with_places(self, areas: Sequence[str]) -> Self:
        """The settings in which these areas are coupled, and each has its own series."""
        if not self.places:
            return self
        if len(areas) < 2:
            raise ConfigError(("places",), "this needs two areas or more.")
        if is_among(self.places.name, areas):
            raise ConfigError(
                ("places", "name"), "one of the places has this name. Choose another."
            )
        places = Places(**self.places.plain() | {"areas": areas})
        longest = max(map(len, places.labels.values()))
        for key, entries in (("observed", self.observed), ("inputs", self.inputs)):
            for name in (name for name in entries if len(name) + longest >= LONGEST_NAME):
                raise ConfigError((key, name), "with a place's name after it, this is too long.")
        observed, inputs = (
            split_by_place(self.observed, places),
            split_by_place(self.inputs, places),
        )
        return self.model_copy(update={"places": places, "observed": observed, "inputs": inputs})

    def in_one_place(self) -> Self:
        """The settings that each of the coupled places would have by itself."""
        if not (self.places and self.places.areas):
            return self
        changes = {
            "places": None,
            "observed": in_one_place(self.observed, self.places),
            "inputs": in_one_place(self.inputs, self.places),
            "parameters": {name: p for name, p in self.parameters.items() if name != TRAVEL},
        }
        return self.model_copy(update=changes)

    def with_priors(self, priors: Mapping[str, Prior]) -> Self:
        """The same settings, with these priors in place of any of the same names."""
        return self.model_copy(update={"parameters": {**self.parameters, **priors}})

    def study_keys(self) -> dict[str, Any]:
        """The plain values of a study's keys, without those that a subclass adds."""
        return self.model_dump(mode="json", by_alias=True, include=set(StudySettings.model_fields))

    def sampling_keys(self) -> dict[str, Any]:
        """The plain values without those that only describe a fit or ask questions of it.

        A job that samples gets these alone, so that editing a label does not make it run again.
        """
        keys = _without_descriptions(self.study_keys())
        keys["observed"] = {name: keys["observed"][name] for name in self.modelled}
        del (
            keys["sensitivity"],
            keys["derived"],
            keys["estimate"]["shift_days"],
            keys["estimate"]["unprompted_share"],
        )
        if self.vaccination:
            del keys["vaccination"]["other_orders"]
        return keys

    @model_validator(mode="after")
    def _check_study(self) -> Self:
        phases = self.phases or []
        if phases and self.period:
            raise PlacedError(("period",), "the phases already say which days to fit.")
        if self.period and self.period.last_days:
            self._check_window()
        check_beside_phases(self.measures, phases)
        check_names(self.observed, self.inputs, self.ages, [*phases, *self.measures])
        for name in sorted(self.observed.keys() & self.inputs.keys()):
            raise PlacedError(("inputs", name), "this name is taken by a series; choose another.")
        if not self.fitted:
            raise PlacedError(("observed",), "give at least one series a 'model' to be fitted to.")
        if self.vaccination:
            self.vaccination.check_against(self.inputs, self.ages)
        self._check_places()
        return self

    def _check_places(self) -> None:
        entries: dict[Location, Observed | Input] = {
            ("inputs", n): e for n, e in self.inputs.items()
        }
        entries |= {("observed", name): series for name, series in self.observed.items()}
        for place, entry in entries.items():
            if entry.place and not (self.places and self.places.areas):
                message = "every series is read for each place. To couple the areas, give 'places'."
                raise PlacedError((*place, "place"), message)
        if self.places and self.vaccination and self.vaccination.other_orders:
            message = "doses are not reordered in coupled places. Leave this out."
            raise PlacedError(("vaccination", "other_orders"), message)

    def _check_window(self) -> None:
        """Refuse what needs an epidemic from its beginning."""
        message = "a window of 'last_days' begins in the middle of an epidemic. Give a 'start'."
        if self.introduction:
            raise PlacedError(("introduction",), message)
        if self.strains and self.strains.arrivals:
            remedy = "Give a 'start', or leave this out, so that every strain is there at once."
            raise PlacedError(("strains", "arrivals"), f"a window may begin after these. {remedy}")
        for name, series in self.observed.items():
            if series.errors_on == "totals":
                raise PlacedError(("observed", series.entry(name), "errors_on"), message)


def teaching_areas(
    pooling: Pooling | None, areas: list[str], total: str | None = None
) -> list[str]:
    """Return the areas that the others learn from. Their `total` would count each one twice."""
    if pooling is None:
        return []
    excluded = set(map(area_key, [*pooling.exclude, total or ""]))
    return [area for area in areas if area_key(area) not in excluded]


def check_teaching_areas(pooling: Pooling | None, areas: list[str], teaching: list[str]) -> None:
    if pooling is None:
        return
    for area in pooling.exclude:
        if area_key(area) not in map(area_key, areas):
            message = f"'{area}' is no area of the study. {suggest(area, areas)}"
            raise PlacedError(("pooling", "exclude"), message)
    if len(teaching) < 2:
        raise PlacedError(("pooling",), "this needs two areas or more, besides excluded ones.")


def check_backtest(
    backtest: Backtest, forecast: Forecast | None, observed: Mapping[str, Observed]
) -> None:
    check_series(backtest.series, observed, ("backtest", "series"))
    if forecast:
        forecast.check_signals(observed)
    if forecast and forecast.trend_weight and not backtest.is_weekly:
        raise PlacedError(("backtest", "horizons"), "with a trend, give whole weeks: 7, 14, …")


def _without_descriptions(value: Any) -> Any:
    """Remove each label, tag and source. A series or a parameter of such a name is kept."""
    if isinstance(value, list):
        return [_without_descriptions(entry) for entry in value]
    if not isinstance(value, dict):
        return value
    return {
        key: {name: _without_descriptions(each) for name, each in entry.items()}
        if key == "areas" and isinstance(entry, dict)
        else (entry if key in _NAMED_BY_USERS else _without_descriptions(entry))
        for key, entry in value.items()
        if key not in _DESCRIPTIONS or isinstance(entry, dict)
    }
