"""A study: a model, its priors, phases, measures and inputs, and what is observed of it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from typing import Any, Self

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.base.origins import ConfigError
from epiphase.inference.doses import Rollout, every_turn
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.inputs import (
    check_cover,
    check_dose_kind,
    check_dose_total,
    check_effect,
    daily_values,
    running_total,
    was_known,
)
from epiphase.inference.likelihoods.correlated import CorrelatedErrors
from epiphase.inference.likelihoods.counts import Counts, read_counts
from epiphase.inference.likelihoods.discrete import IndependentCounts
from epiphase.inference.likelihoods.inexact import allowing_for_inexact
from epiphase.inference.likelihoods.interface import SeriesLikelihood
from epiphase.inference.likelihoods.survey import SurveyLikelihood
from epiphase.inference.pooling.messages import BorrowedPrior, Factor
from epiphase.inference.posterior import Posterior
from epiphase.inference.readings import Reading
from epiphase.inference.unknowns import Scaling, Step, Timeline
from epiphase.model.mixing import Mixing
from epiphase.model.stratification import contacts_in
from epiphase.model.stratified import Stratified
from epiphase.model.system import Model
from epiphase.model.time_units import START_YEAR, calendar_year
from epiphase.settings.ages import Ages
from epiphase.settings.data import entry_for
from epiphase.settings.estimate import Estimate, Input, Observed
from epiphase.settings.measures import Measure, measures_of
from epiphase.settings.phases import Phase
from epiphase.settings.priors import Priors
from epiphase.settings.surveys import Survey
from epiphase.settings.vaccination import Vaccination

LONGEST_CORRELATION_RANGE = 28


class NoCountsError(InputError):
    """Raised when the study's days lack the counts, or the inputs, that a fit needs."""


@dataclass(frozen=True)
class Study:
    """Day d of a run is the end of `dates[d]`, when that date's counts are read.

    A study that was given no phases has one, which holds all its days. Its `area` picks the days of
    the `listed_measures` and the surveys' results. `borrowed` is what the other areas teach it.
    With `last_days`, it is a window that moves with the origin. Its `sums` are made of series that
    are `part_of` them, and are not fitted. With `ages`, each area has a `mixing` of its own.
    """

    model: Model
    priors: Priors
    observed: dict[str, Observed]
    readings: dict[str, Reading]
    phases: list[Phase]
    inputs: dict[str, Input] = field(default_factory=dict)
    settings: Estimate = field(default_factory=Estimate)
    listed_measures: list[Measure] = field(default_factory=list)
    surveys: list[tuple[Survey, Reading]] = field(default_factory=list)
    fits_surveys: bool = True
    area: str | None = None
    borrowed: Factor | None = None
    priors_without_measures: Priors | None = None
    last_days: int | None = None
    sums: dict[str, Observed] = field(default_factory=dict)
    ages: Ages | None = None
    mixing: Mapping[str, Mixing] = field(default_factory=dict)
    vaccination: Vaccination | None = None

    @property
    def series(self) -> dict[str, Observed]:
        """All that have a reading."""
        return self.observed | self.sums

    @property
    def acted_on(self) -> list[str]:
        """The parameters that measures move."""
        scaled = [contacts_in(each.setting) for each in self.listed_measures if each.setting]
        return list(dict.fromkeys([*(self.priors.interventions or []), *scaled]))

    @property
    def dose_series(self) -> list[str]:
        return self.vaccination.series_among(self.inputs) if self.vaccination else []

    @property
    def measures(self) -> dict[int, Measure]:
        """By their index in a `Scenario`. Unless some are listed, they begin the phases."""
        return dict(enumerate(self.listed_measures)) or measures_of(self.phases)

    @property
    def has_counterfactuals(self) -> bool:
        return bool(self.acted_on and self.timeline().measure_days)

    @property
    def place(self) -> str:
        """The area, which only a study that is the same everywhere may lack."""
        by_area = [each.areas for each in self.listed_measures] + [
            s.results for s, _ in self.surveys
        ]
        if self.area is None and any(by_area):
            raise InputError("the measures or the surveys are given by area, so name the 'area'.")
        return self.area or ""

    @property
    def eve(self) -> date:
        return self.phases[0].start - timedelta(days=self.settings.lead_days + 1)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.date_range(self.eve, self.phases[-1].end, name="date")

    @property
    def days(self) -> pd.DatetimeIndex:
        """The dates that are fitted and shown: all but the lead."""
        return self.dates[self.settings.lead_days + 1 :]

    @property
    def correlation_range(self) -> float:
        """Days over which errors are correlated."""
        return self.settings.error_days or min(LONGEST_CORRELATION_RANGE, len(self.days) / 3)

    def day(self, when: date) -> int:
        return (when - self.eve).days

    def in_area(self, area: str) -> Self:
        model = self.model
        if self.mixing and isinstance(model, Stratified):
            if not (mixing := entry_for(area, self.mixing, None)):
                raise ConfigError(
                    ("data", "population_file"),
                    f"it has no ages for '{area}', or that area has no contact matrix.",
                )
            if mixing is not model.strata.mixing:
                model = Stratified(model.base, replace(model.strata, mixing=mixing))
        return replace(self, area=area, model=model)

    def steps(self) -> tuple[Step, ...]:
        """In the order of time.

        A measure that no count precedes is left out, as it would get all that went on unseen.
        """
        begun = {} if self.listed_measures else {index + 2: index for index in self.measures}
        steps = [
            Step(self.day(phase.start) - 1, number, begun.get(number))
            for number, phase in enumerate(self.phases[1:], start=2)
        ]
        steps += self._listed_steps().values()
        first, last = self.settings.lead_days, self.day(self.phases[-1].end)
        come = [step for step in steps if first < step.day < last]
        return tuple(sorted(come, key=lambda step: step.day))

    def scalings(self) -> tuple[Scaling, ...]:
        """A known factor needs no earlier counts. If it has none, no counterfactual removes it."""
        steps = {
            index: step if step.day > self.settings.lead_days else replace(step, measure=None)
            for index, step in self._listed_steps().items()
            if step.day < self.day(self.phases[-1].end)
        }
        measures = self.listed_measures
        return tuple(
            Scaling(
                step, tuple(steps[i] for i in steps if measures[index].name in measures[i].lifts)
            )
            for index, step in steps.items()
            if step.factor is not None
        )

    def with_easings(self, removed: Iterable[int]) -> tuple[int, ...]:
        """These measures, and the easings that would have nothing left to lift."""
        gone, present = set(removed), set(self.timeline().measure_days)
        for index, measure in self.measures.items():
            lifted = {i for i, m in self.measures.items() if i < index and m.name in measure.lifts}
            if lifted & gone and lifted & present <= gone:
                gone.add(index)
        return tuple(sorted(gone))

    def survey_days(self, survey: Survey) -> Array:
        """The days that it reflects. Those after the study's end are taken to be like its last."""
        first, last = map(self.day, survey.days_seen)
        return np.minimum(np.arange(first, last + 1), self.day(self.phases[-1].end))

    def with_settings(self, **changes: Any) -> Self:
        return replace(self, settings=self.settings.model_copy(update=changes))

    def until(self, origin: date) -> Self:
        """As it would have been set up on `origin`, to which its last phase is cut or drawn out.

        It knows no later phase or measure. Nor any survey or other area, whose results came later.
        """
        *earlier, last = self.phases[:1] + [
            each for each in self.phases[1:] if each.start <= origin
        ]
        start = origin - timedelta(days=self.last_days - 1) if self.last_days else last.start
        phases = [*earlier, last.model_copy(update={"start": start, "end": origin})]
        starts = [measure.start_in(self.place) for measure in self.listed_measures]
        has_begun = any(start and start <= origin for start in starts)
        priors = self.priors if has_begun else self.priors_without_measures or self.priors
        return replace(self, priors=priors, phases=phases, surveys=[], borrowed=None)

    def known(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of a table by date up to the study's last day, with those before its first."""
        return table.loc[: self.days[-1]]

    def posterior(self, table: pd.DataFrame, population: float) -> Posterior:
        """From a table indexed by date."""
        last = self.phases[-1].end
        known, since, eve = self.known(table), self.days[0], self.dates[0]
        counts = {n: read_counts(known, n, each, since, eve) for n, each in self.observed.items()}
        series = {n: self._likelihood(n, c) for n, c in counts.items() if len(c.values)}
        if not series:
            raise NoCountsError(f"there are no counts to fit by {last}.")
        epidemic = self.epidemic(table, population)
        surveys = [
            (reading, SurveyLikelihood(self.survey_days(survey), result, population))
            for survey, reading in self.surveys
            if (result := survey.result_in(self.place)) and self.fits_surveys
        ]
        borrowed = BorrowedPrior(self.borrowed, epidemic.unknowns) if self.borrowed else None
        return Posterior(epidemic, series, surveys, borrowed)

    def epidemic(self, table: pd.DataFrame, population: float, ahead: int = 0) -> Epidemic:
        """Running `ahead` days past the study's end, on which no later input is known."""
        last = self.phases[-1].end
        dates = pd.date_range(self.eve, last + timedelta(days=ahead))[1:]
        inputs, earlier, origin = {}, {}, len(dates) - ahead
        table = table.reindex(columns=list(self.inputs))
        for name, given in self.inputs.items():
            known = table[name].loc[: pd.Timestamp(last)] if ahead else table[name]
            if name in self.dose_series:
                totals = running_total(known, given, dates)
                earlier[name], inputs[name] = totals[0], np.diff(totals)
                continue
            if known.isna().all() and not given.counts_events:
                raise ConfigError(("inputs", name), f"it has no value by {last}.")
            inputs[name] = daily_values(known, given, dates)
            inputs[name][:origin] = daily_values(table[name], given, dates[:origin])
        if self.model.declaration.uses_calendar:
            inputs[START_YEAR] = np.full(len(dates), calendar_year(dates[0].date()))
        rollout = self._rollout(earlier, population)
        return Epidemic(
            self.model,
            self.priors,
            self.readings,
            replace(self.timeline(), days=len(dates), inputs=inputs, ahead=ahead, rollout=rollout),
            population,
            self.settings.steps_per_day,
            [reading for _, reading in self.surveys],
        )

    def timeline(self) -> Timeline:
        """Without its inputs."""
        settings, days = self.settings, self.day(self.phases[-1].end)
        date_sd = settings.date_sd_days if settings.dates == "estimated" else None
        return Timeline(
            self.eve,
            settings.lead_days,
            days,
            self.steps(),
            date_sd,
            is_window=bool(self.last_days),
            scalings=self.scalings(),
        )

    def check_inputs(
        self, table: pd.DataFrame, population: float, area: str, *, is_past: bool = False
    ) -> None:
        """Check that the inputs cover the study's days, and that their sizes are plausible.

        The whole series were judged before any backtest. So at an origin that `is_past` nothing is
        refused, and NoCountsError says that an input was too little known for a forecast.
        """
        days, table = self.days, table.reindex(columns=list(self.inputs))
        if is_past:
            for name, settings in self.inputs.items():
                if not was_known(table[name], settings, days):
                    raise NoCountsError(f"'{name}' is not known up to {days[-1].date()}.")
            return
        for name, settings in self.inputs.items():
            check_cover(name, table[name], settings, days, area)
            values = daily_values(table[name], settings, days)
            for parameter, prior in self.priors.parameters.items():
                if effect := prior.effects.get(name):
                    check_effect(("priors", parameter, "effects", name), effect, values, area)
        if self.vaccination and (rollout := self._rollout({}, population)):
            sizes = dict(zip(rollout.groups, rollout.sizes, strict=True))
            for name, turns in rollout.turns.items():
                check_dose_kind(name, table[name], self.inputs[name], days, area)
                people = sum(sizes[group] for turn in turns for group in turn)
                doses = running_total(table[name], self.inputs[name], days)[-1]
                is_capped = self.vaccination.cap_at_population
                check_dose_total(name, self.inputs[name], doses, people, area, is_capped=is_capped)

    def _listed_steps(self) -> dict[int, Step]:
        return {
            index: Step(
                self.day(start) - 1,
                None,
                index,
                measure.change,
                measure.setting and contacts_in(measure.setting),
                measure.multiply,
            )
            for index, measure in enumerate(self.listed_measures)
            if (start := measure.start_in(self.place))
        }

    def _rollout(self, earlier: dict[str, float], population: float) -> Rollout | None:
        if not (self.vaccination and isinstance(self.model, Stratified)):
            return None
        mixing = self.model.strata.mixing
        turns = {
            name: [self.ages.within(str(ages))]
            if (ages := self.inputs[name].ages) and self.ages
            else every_turn(self.vaccination.order, mixing.groups)
            for name in self.dose_series
        }
        sizes = population * mixing.shares
        return Rollout(mixing.groups, sizes, turns, earlier, self.vaccination.coverage)

    def _likelihood(self, name: str, counts: Counts) -> SeriesLikelihood:
        observed = self.observed[name]
        if observed.likelihood == "correlated":
            make = partial(
                CorrelatedErrors, correlation_range=self.correlation_range, knee=observed.log_above
            )
            return allowing_for_inexact(make, counts)
        return allowing_for_inexact(
            partial(IndependentCounts, overdispersion=observed.overdispersion_prior), counts
        )
