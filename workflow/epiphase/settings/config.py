"""The whole config, checked before any job starts."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from epiphase.base.documents import PlacedError
from epiphase.base.names import area_key
from epiphase.settings.alternatives import Alternatives, check_left_out
from epiphase.settings.comparisons import Comparison, check_dated
from epiphase.settings.data import COLUMN_PER_AGE, Data
from epiphase.settings.estimate import Input, Observed, readings_of
from epiphase.settings.forecast import EARLY_ORIGIN, Backtest, Forecast
from epiphase.settings.names import CURVES, TAKEN_BY_RESULT
from epiphase.settings.phases import MOST_DAYS, Phase, PhaseSearch
from epiphase.settings.pooling import Pooling
from epiphase.settings.priors import Name
from epiphase.settings.scenarios import PastScenarios, Scenarios
from epiphase.settings.series import Series
from epiphase.settings.sources import Download
from epiphase.settings.study import (
    StudySettings,
    check_backtest,
    check_teaching_areas,
    teaching_areas,
)
from epiphase.settings.units import is_level
from epiphase.settings.variants import Variants

MOST_AREAS = 1000
# The report knows these by name, so no series of a config may have them, fitted or not.
RESERVED = ["infections", "r_initial", *CURVES]
AreaLabel = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]


class Config(StudySettings):
    """The whole config of a study, as the pipeline reads it.

    Attributes:
        seed: The seed of all random numbers. Each job's own seed follows from this one and the
            job's name.
        offline: Whether the run must do without the network.
        mirrors: Folders in which a file is looked for before it is downloaded. A study's own files
            are looked for there too.
        sources: The ledger, which is a YAML file that lists the address and the checksum of each
            outside file by name.
        download: How patiently files are downloaded.
        title: The title of the report.
        figure_formats: The formats in which each figure is saved for print, besides SVG.
        data: The files of counts, and the populations.
        areas: The areas to study. By default they are those under `data.populations`.
        area_labels: A name for each area's code, which the report and its figures show in place of
            the code.
        observed: The series of the study by name. There may be 20 before they are split by age.
        inputs: Series that drive the model, such as mobility or vaccine doses, by name.
        estimate_phases: Lets the data choose the dates of the phases. It stands in place of
            `phases`.
        pooling: The quantities that the areas learn from one another.
        model: The name of a built-in model in config/models, or the path of a model file. The
            models `covid`, `covid_mortality` and `respiratory` bring priors of their own.
        forecast: Asks for a forecast of the weeks after the study's last day. `{}` takes the
            defaults.
        scenarios: Changes to try out in the weeks ahead. They imply a forecast.
        past_scenarios: Counterfactuals of your own. They are written as `scenarios` are, with dates
            within the study.
        backtest: Tests the forecast from past origins.
        compare_series: Whether each area is fitted again without each series, and to each series
            alone, to show what each one adds.
        alternatives: Further fits with fewer data or other priors, whose headline results are shown
            beside the study's.
        variants: Other models or priors, which are ranked by how well they predict the counts.
        comparisons: Published figures to show beside the estimates.
        simulated_outbreaks: The number of outbreaks that the target `coverage` simulates for each
            area.
        papers: Whether the run includes the five papers and their audit. The default study of Italy
            sets it.
    """

    hints = {"process": "It belongs under 'estimate', as in 'estimate: {process: stochastic}'."}

    seed: int
    offline: bool
    mirrors: list[str]
    sources: str
    download: Download

    title: str = "An outbreak, estimated"
    figure_formats: list[Literal["pdf", "png"]] = []
    data: Data
    areas: list[str] = Field([], max_length=MOST_AREAS)
    area_labels: dict[str, AreaLabel] = {}
    observed: dict[Name, Observed] = Field(min_length=1, max_length=20)
    inputs: dict[Name, Input] = Field({}, max_length=20)
    estimate_phases: PhaseSearch | None = None
    pooling: Pooling | None = None
    model: str = "covid"
    forecast: Forecast | None = None
    scenarios: Scenarios = []
    past_scenarios: PastScenarios = []
    backtest: Backtest | None = None
    compare_series: bool = False
    alternatives: Alternatives = []
    variants: Variants = []
    comparisons: list[Comparison] = []
    simulated_outbreaks: int = Field(20, ge=1, le=10_000)

    papers: bool = False

    @property
    def area_names(self) -> list[str]:
        return self.areas or self.data.named_areas

    @property
    def first_phases(self) -> list[Phase]:
        """The phases as given, or evenly spaced until their dates are estimated."""
        return self.estimate_phases.evenly() if self.estimate_phases else self.phases or []

    @property
    def pooled_areas(self) -> list[str]:
        """The areas whose data the pooling learns from."""
        total = self.data.population_file.total if self.data.population_file else None
        return teaching_areas(self.pooling, self.area_names, total)

    @property
    def study(self) -> StudySettings:
        """Phases whose dates are to be estimated are evenly spaced in it."""
        return StudySettings(**self.study_keys() | {"phases": self.first_phases or None})

    @property
    def series(self) -> dict[str, Series]:
        """The way in which each observed series and input is read."""
        return readings_of(self.observed, self.inputs)

    @property
    def read_areas(self) -> list[str]:
        """The areas as the files have them, before any are coupled."""
        return self.places.areas if self.places else self.area_names

    def with_places(self, areas: Sequence[str]) -> Self:
        """The config whose only area is the whole of these places. Each has its own forecasts."""
        coupled = super().with_places(areas)
        if not (places := coupled.places):
            return self
        changes: dict[str, Any] = {"areas": [places.name]}
        if forecast := self.forecast:
            capacities = coupled.capacities_by_place(forecast.capacities)
            series = coupled.forecast_names(forecast.series)
            changes["forecast"] = forecast.model_copy(
                update={"series": series, "capacities": capacities}
            )
        if self.backtest:
            series = coupled.forecast_names(self.backtest.series)
            changes["backtest"] = self.backtest.model_copy(update={"series": series})
        return coupled.model_copy(update=changes)

    @property
    def filled_forecast(self) -> Forecast | None:
        """The forecast's settings. Scenarios imply a forecast, and a backtest a quick one."""
        if not (self.forecast or self.scenarios):
            return None
        observed = self.total_series | self.observed
        return (self.forecast or Forecast()).filled(observed, is_tested=bool(self.backtest))

    def filled(self) -> dict[str, Any]:
        """Return plain values, with the areas, phases and forecast that other keys imply."""
        phases = [phase.plain() for phase in self.first_phases]
        forecast = self.filled_forecast.plain() if self.filled_forecast else None
        return self.plain() | {"areas": self.area_names, "phases": phases, "forecast": forecast}

    def for_jobs(self) -> dict[str, Any]:
        """The `filled` values, the `study` as a whole, and the part of it that `sampling` needs."""
        study = self.study
        named = self.filled_forecast.series if self.filled_forecast else []
        return self.filled() | {
            "study": study.study_keys(),
            "sampling": study.sampling_keys(),
            "dated_comparisons": [
                each.model_dump(mode="json", include={"area", "quantity", "start", "end"})
                for each in self.comparisons
                if each.end
            ],
            # The forecast names these compartments and counters, so they are estimated too.
            "implied": [name for name in named if name not in self.observed],
        }

    @model_validator(mode="after")
    def _check(self) -> Self:
        self._check_areas()
        self._check_area_labels()
        self._check_phases()
        self._check_series()
        self._check_ages()
        self._check_coupling()
        self._check_forecasts()
        check_left_out(self.alternatives, self.fitted)
        check_dated(self.comparisons, [n for n in self.modelled if not is_level(self.observed[n])])
        return self

    def _check_areas(self) -> None:
        if not (self.area_names or (self.places and self.data.population_file)):
            raise PlacedError(("areas",), "list the areas, or give them under data > populations.")
        for area in self.areas:
            if self.areas.count(area) > 1:
                raise PlacedError(("areas",), f"'{area}' is listed twice.")
        check_teaching_areas(self.pooling, self.area_names, self.pooled_areas)

    def _check_area_labels(self) -> None:
        """Areas outside the study may have labels, so that one config serves any choice of them."""
        labels: dict[str, str] = {}
        for area, label in self.area_labels.items():
            if area_key(area) in labels:
                raise PlacedError(("area_labels", area), "this area has a label already.")
            labels[area_key(area)] = label
        shown: dict[str, str] = {}
        for area in self.area_names:
            name = labels.get(area_key(area), area)
            if (other := shown.setdefault(name, area)) != area:
                blamed = area if area_key(area) in labels else other
                message = f"the areas '{other}' and '{area}' would both be shown as '{name}'."
                raise PlacedError(("area_labels", blamed), message)
        if self.forecast and len(shown) > 1 and self.forecast.total in shown:
            message = f"the area '{shown[self.forecast.total]}' has this name. Choose another."
            raise PlacedError(("forecast", "total"), message)

    def _check_ages(self) -> None:
        people = self.data.population_file
        if self.ages and not (people and people.has_ages):
            raise PlacedError(
                ("ages",),
                "the groups' sizes come from a file. Give data > population_file, with its "
                f"'age_column'. {COLUMN_PER_AGE}",
            )
        if self.data.contact_files and not self.ages:
            message = "a contact matrix needs groups, as in 'ages: {groups: [0, 20, 65]}'."
            raise PlacedError(("data", "contact_files"), message)

    def _check_coupling(self) -> None:
        if not self.places:
            if self.data.travel_file:
                message = "say how it couples the areas, as in 'places: {coupling: travel}'."
                raise PlacedError(("data", "travel_file"), message)
            return
        if self.places.areas:
            raise PlacedError(("places", "areas"), "list them under the config's own 'areas'.")
        if self.pooling:
            message = (
                "coupled places are one fit. To share parameters, give 'places: {shared: […]}'."
            )
            raise PlacedError(("pooling",), message)
        forecast = self.forecast or Forecast()
        for key in ("signals", "hub"):
            if getattr(forecast, key) != getattr(Forecast(), key):
                raise PlacedError(
                    ("forecast", key), "this is for separate areas, not for 'places'."
                )
        for name in forecast.capacities.keys() - self.observed.keys():
            message = "each place has its own, so give this series under 'observed'."
            raise PlacedError(("forecast", "capacities", name), message)

    def _check_phases(self) -> None:
        if self.phases and self.estimate_phases:
            message = (
                "phases are given too. To refine given dates, set 'estimate: {dates: estimated}'."
            )
            raise PlacedError(("estimate_phases",), message)
        if self.estimate_phases and self.period:
            raise PlacedError(("period",), "the phases already say which days to fit.")
        if self.measures and self.estimate_phases:
            message = "measures are given too. A walk finds the changes that they do not explain."
            raise PlacedError(("estimate_phases",), message)
        if sum(phase.days for phase in self.first_phases) > MOST_DAYS:
            raise PlacedError(("phases",), f"a study may span at most {MOST_DAYS:,} days.")

    def _check_series(self) -> None:
        sums = {each.part_of for each in self.observed.values() if each.model and each.part_of}
        for name in sorted(set(RESERVED) & {*self.observed, *sums}):
            raise PlacedError(("observed", name), TAKEN_BY_RESULT)
        wholes = {self.observed[name].part_of or name for name in self.fitted}
        if self.compare_series and len(wholes) < 2:
            raise PlacedError(("compare_series",), "this needs two fitted series or more.")

    def _check_forecasts(self) -> None:
        if forecast := self.filled_forecast:
            forecast.check_against(self.observed, self.area_names)
        if self.backtest is None:
            return
        check_backtest(self.backtest, forecast, self.observed)
        first = self.first_phases[0] if self.first_phases else self.period
        if first and first.start and not self.backtest.follows(first.start):
            raise PlacedError(("backtest", "first"), EARLY_ORIGIN)
