"""A scenario's changes: on which days each is in force in each draw, and what it does there.

Arrays are by [day ahead, draw].
"""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.documents import PlacedError
from epiphase.base.errors import suggest
from epiphase.base.origins import ConfigError, Location
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.shares import share_names
from epiphase.inference.study import Study
from epiphase.model.stratification import AGAINST_INFECTION, AGAINST_SEVERE
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.readings import Reader
from epiphase.parameters.courses import LEAST_FACTOR, Scenario
from epiphase.parameters.inputs import check_effect, daily_values
from epiphase.parameters.marginals import inverse_link, link
from epiphase.parameters.unknowns import indices
from epiphase.settings.priors import WEEK
from epiphase.settings.scenarios import Change, Threshold
from epiphase.settings.vaccination import check_order


class Changes:
    """Checked against a study whose `epidemic` runs ahead. `place` is where they were given."""

    def __init__(
        self,
        given: Sequence[Change],
        place: Location,
        study: Study,
        table: pd.DataFrame,
        epidemic: Epidemic,
    ) -> None:
        self.place, self._study, self._epidemic = place, study, epidemic
        timeline = epidemic.timeline
        self._dates = pd.date_range(timeline.date_of(timeline.origin), periods=timeline.ahead)
        self._readers: dict[tuple[str, int], Reader] = {}
        # As published, before any lag or mean.
        self._inputs = {
            name: daily_values(
                table[name].loc[: pd.Timestamp(study.phases[-1].end)],
                settings.model_copy(update={"lag_days": 0, "mean_days": 1}),
                self._dates,
            )[:, None]
            for name, settings in study.inputs.items()
        }
        self._shares = share_names(study)
        self.given = []
        for index, change in enumerate(given):
            for part in self._by_age(change):
                self._check(part, (*place, index))
                self.given.append(part)

    @property
    def watches_series(self) -> bool:
        return any(change.when or change.until for change in self.given)

    def first_days(self, draws: int) -> Array:
        """By [change, draw]. One that waits for a threshold has none yet."""
        days = [np.inf if c.when else self._start(c) + c.delay_days for c in self.given]
        return np.outer(days, np.ones(draws))

    def switch(self, firsts: Array, day: int, states: Array, parameter_values: Array) -> None:
        """Move the first days as the thresholds ask. States are by [day and state, draw]."""
        for change, first in zip(self.given, firsts, strict=True):
            is_waiting = np.isinf(first)
            if change.until:
                first[(first < day) & self._is_met(change.until, day, states, parameter_values)] = (
                    np.inf
                )
            if change.when and day >= self._start(change):
                is_met = self._is_met(change.when, day, states, parameter_values)
                first[is_waiting & is_met] = day + change.delay_days

    def in_force(self, firsts: Array, days: Array) -> Array:
        """By [change, day, draw]."""
        lengths = np.array([change.days or np.inf for change in self.given])[:, None, None]
        since = days[:, None] - firsts[:, None]
        return (since >= 0) & (since < lengths)

    def apply(self, parameter_values: Array, values: Array, in_force: Array) -> Array:
        """Inputs come first, so that a parameter that is set stays so."""
        unchanged, parameter_values, inputs = (
            parameter_values,
            parameter_values.copy(),
            dict(self._inputs),
        )
        for change, is_on in zip(self.given, in_force, strict=True):
            if name := change.input:
                inputs[name] = np.where(is_on, self._altered(change, inputs[name]), inputs[name])
        for name in dict.fromkeys(change.input for change in self.given if change.input):
            self._follow_input(parameter_values, values, name, inputs[name] - self._inputs[name])
        self._follow_doses(parameter_values, in_force)
        for change, is_on in zip(self.given, in_force, strict=True):
            if name := change.parameter:
                rows = self._epidemic.indices_ahead(name)
                most = np.maximum(parameter_values[rows], 1) if name in self._shares else np.inf
                altered = np.minimum(self._altered(change, parameter_values[rows]), most)
                parameter_values[rows] = np.where(is_on, altered, parameter_values[rows])
            for step in self._steps(change):
                shift = (-1 if change.lift else 1) * values[step] * is_on
                shift_course(
                    self._epidemic, parameter_values, self._epidemic.unknowns[step].name, shift
                )
            for name, known in self._known_steps(change).items():
                shift_course(self._epidemic, parameter_values, name, known * is_on)
        self._follow_efficacy(parameter_values, unchanged)
        return parameter_values

    def _follow_efficacy(self, parameter_values: Array, unchanged: Array) -> None:
        """Raise the efficacy against severe illness to one against infection that overtakes it.

        It includes the infections that are prevented. Left behind, it would make the vaccinated
        who are already infected fall severely ill far more often than the unvaccinated.
        """
        study, ahead = self._study, self._epidemic.indices_ahead
        model = study.model
        if not (study.vaccination and study.vaccination.severe):
            return
        against_infection: dict[str, list[Array]] = {}
        for group in model.mixing.groups:
            severe, infection = (
                model.name_in(name, group) for name in (AGAINST_SEVERE, AGAINST_INFECTION)
            )
            against_infection.setdefault(severe, []).append(ahead(infection))
        for severe, rows in against_infection.items():
            least, before = (
                each[np.array(rows)].min(axis=0) for each in (parameter_values, unchanged)
            )
            floor = np.where(least > before, least, 0)
            parameter_values[ahead(severe)] = np.maximum(parameter_values[ahead(severe)], floor)

    def _by_age(self, change: Change) -> list[Change]:
        """One for each part of what it names. Events that it sets are shared out by size."""
        study, sizes = self._study, self._epidemic.group_sizes
        if change.parameter:
            names = study.model.variants(change.parameter)
            return [change.model_copy(update={"parameter": name}) for name in names]
        parts = {
            n: part
            for n, part in study.inputs.items()
            if change.input and part.part_of == change.input
        }
        people = {
            name: sum(sizes[group] for group in study.ages.within(str(part.ages)))
            if study.ages and part.ages
            else 1
            for name, part in parts.items()
        }
        changes = []
        for name, part in parts.items():
            share = people[name] / sum(people.values()) if part.counts_events else 1
            amounts = {
                "set": change.set and share * change.set,
                "course": {day: share * value for day, value in change.course.items()},
            }
            changes.append(change.model_copy(update={"input": name, **amounts}))
        return changes or [change]

    def _follow_doses(self, parameter_values: Array, in_force: Array) -> None:
        """An order applies to the doses that are given while it is in force."""
        epidemic, rollout = self._epidemic, self._epidemic.timeline.rollout
        if not (
            rollout and any(c.order is not None or c.input in rollout.turns for c in self.given)
        ):
            return
        origin, places = epidemic.timeline.origin, epidemic.courses.indices
        doses = {
            name: parameter_values[places[:, epidemic.names.index(name)]] for name in rollout.turns
        }
        before = origin + self._study.inputs[next(iter(doses))].lag_days
        orders = [
            (change.order, np.pad(is_on, [(before, 0), (0, 0)])[: len(places)])
            for change, is_on in zip(self.given, in_force, strict=True)
            if change.order is not None
        ]
        for name, rates in rollout.rates(doses, orders).items():
            parameter_values[epidemic.indices_ahead(name)] = rates[origin:]

    def _known_steps(self, change: Change) -> dict[str, float]:
        """How far its measures' known factors move the logarithm of each setting's contacts."""
        timeline, chosen = self._epidemic.timeline, self._measures(change)
        shifts: dict[str, float] = {}
        for scaling in timeline.scalings if chosen else ():
            name, factor = str(scaling.step.scales), max(scaling.step.factor or 0, LEAST_FACTOR)
            if change.lift:
                without, actual = (
                    s.log_factor(name, timeline) for s in (Scenario(chosen), Scenario())
                )
                shifts[name] = (without - actual)[-1]
            elif scaling.step.measure in chosen:
                shifts[name] = shifts.get(name, 0) + np.log(factor)
        return shifts

    def _measures(self, change: Change) -> tuple[int, ...]:
        """Those that came in this area. An easing goes with what it had lifted in part."""
        study, names = self._study, change.lift or change.impose
        measures = [
            index
            for index, measure in study.measures.items()
            if measure.name in names and measure.start_in(study.place)
        ]
        return study.with_easings(measures) if change.lift else tuple(measures)

    def _altered(self, change: Change, before: Array) -> Array:
        if change.multiply is not None:
            return change.multiply * before
        course = dict(sorted(change.course.items())) or {self._dates[0]: change.set or 0}
        given = (pd.to_datetime(list(course)) - self._dates[0]).days
        values = np.interp(np.arange(len(self._dates)), given, list(course.values()))[:, None]
        is_weekly = change.input and self._study.inputs[change.input].kind == "weekly"
        return values / WEEK if is_weekly else values

    def _follow_input(
        self, parameter_values: Array, values: Array, name: str, difference: Array
    ) -> None:
        epidemic, settings = self._epidemic, self._study.inputs[name]
        days = np.arange(len(difference))
        ages = days[:, None] - days - settings.lag_days
        felt = ((ages >= 0) & (ages < settings.mean_days)) @ difference / settings.mean_days
        parameter_values[epidemic.indices_ahead(name)] += felt
        for index in indices(epidemic.unknowns, "effect"):
            if (unknown := epidemic.unknowns[index]).part == name:
                shift_course(epidemic, parameter_values, unknown.name, values[index] * felt)

    def _steps(self, change: Change) -> list[int]:
        """The unknowns of its measures."""
        chosen = self._measures(change)
        return [
            index
            for index, unknown in enumerate(self._epidemic.unknowns)
            if unknown.step
            and unknown.step.measure in chosen
            and unknown.kind != "date"
            and unknown.name in self._study.acted_on
        ]

    def _start(self, change: Change) -> int:
        start = change.start or min(change.course, default=self._dates[0])
        return (pd.Timestamp(start) - self._dates[0]).days

    def _is_met(
        self, threshold: Threshold, day: int, states: Array, parameter_values: Array
    ) -> Array:
        epidemic, key = self._epidemic, (threshold.series, day)
        if key not in self._readers:
            reading, end = epidemic.readings[threshold.series], epidemic.timeline.origin + day
            counts = Counts.weeks(reading.is_stock, np.array([end]))
            self._readers[key] = Reader([(reading, counts)], epidemic.courses)
        level = self._readers[key].expected(states, parameter_values)[0]
        level *= threshold.per / epidemic.population if threshold.per else 1
        return level > threshold.above if threshold.above is not None else level < threshold.below

    def _check(self, change: Change, place: Location) -> None:
        study, days = self._study, len(self._dates)
        if not 0 <= self._start(change) < days - change.delay_days:
            raise ConfigError(
                (*place, "course" if change.course else "start" if change.start else "delay_days"),
                f"a change must begin within the forecast, from {self._dates[0].date()} to "
                f"{self._dates[-1].date()}.",
            )
        measure_days = study.timeline().measure_days if study.has_counterfactuals else {}
        estimated = [study.measures[index].name for index in measure_days]
        # Where a measure never came there is nothing to lift, but its effect there is unknown.
        absent = [each.name for each in study.measures.values() if not each.start_in(study.place)]
        listed = [each.name for each in study.listed_measures]
        wanted: list[tuple[Location, str | None, Collection[str], str]] = [
            (
                ("parameter",),
                change.parameter,
                study.priors.parameters,
                "the model has no parameter",
            ),
            (("input",), change.input, study.inputs, "under 'inputs' there is no series"),
            *(
                ((key, "series"), threshold.series, study.series, "there is no fitted series")
                for key, threshold in (("when", change.when), ("until", change.until))
                if threshold
            ),
            *(
                ((key,), name, known, f"{study.area or 'the fit'} has no estimated measure")
                for key, known in (("lift", estimated + absent), ("impose", estimated))
                for name in getattr(change, key)
            ),
        ]
        for keys, name, known, fault in wanted:
            if name and name not in known:
                hint = suggest(name, known) if known else ""
                if keys[0] in ("lift", "impose") and name in listed:
                    hint = (
                        "Its effect is known only where it begins within the study's days, "
                        "which 'period' sets. Otherwise change the 'parameter' that it acts on."
                    )
                raise ConfigError((*place, *keys), f"{fault} '{name}'. {hint}")
        self._check_amounts(change, (*place, "course" if change.course else "set"))
        if change.order is not None:
            if not study.vaccination:
                raise ConfigError((*place, "order"), "the study has no 'vaccination'.")
            try:
                check_order((*place, "order"), change.order, study.ages)
            except PlacedError as error:
                raise ConfigError(error.location, str(error)) from None

    def _check_amounts(self, change: Change, place: Location) -> None:
        study = self._study
        amounts = np.array([change.set] if change.set is not None else [*change.course.values()])
        is_level = change.input and not study.inputs[change.input].counts_events
        is_signed = change.parameter and study.priors.parameters[change.parameter].is_signed
        if not (is_level or is_signed) and (amounts < 0).any():
            raise ConfigError(place, "this cannot be negative.")
        if change.parameter in self._shares and (amounts > 1).any():
            raise ConfigError(
                place, f"{change.parameter} is a share, and a share lies between 0 and 1."
            )
        for prior in study.priors.parameters.values():
            if change.input and (effect := prior.effects.get(change.input)):
                course = self._altered(change, self._inputs[change.input])[:, 0]
                check_effect(place, effect, course, "this scenario")


@np.errstate(all="ignore")
def shift_course(epidemic: Epidemic, parameter_values: Array, name: str, shift: Array) -> None:
    """Add to a parameter on the days ahead, on its log or logit scale."""
    rows, prior = epidemic.indices_ahead(name), epidemic.priors.parameters[name]
    parameter_values[rows] = inverse_link(link(parameter_values[rows], prior) + shift, prior)
