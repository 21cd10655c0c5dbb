"""What an observation reads off the model: an expression, and the delay with which it shows.

A `Reading` says what is read on each day. A `Reader` applies readings to the windows of their
counts. States are by [day and state, draw], and parameter values are those of `Courses`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from itertools import filterfalse
from typing import Any, Self

import numpy as np
import sympy
from scipy import sparse

from epiphase.base.arrays import Array
from epiphase.base.units import COUNT, Unit
from epiphase.model.expressions import symbol
from epiphase.model.time_units import START_YEAR
from epiphase.observations.convolution import Convolved
from epiphase.observations.delays import AnyDelay, Delay, EstimatedDelay
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.stages import (
    ELAPSED_DAYS,
    Evaluated,
    Formula,
    Known,
    Parameter,
    Point,
    Recording,
    Stage,
    States,
    Summed,
    Weighted,
)
from epiphase.parameters.courses import Courses
from epiphase.settings.priors import WEEK
from epiphase.solvers.tape import Linear, Node


@dataclass(frozen=True)
class Reporting:
    """How a day's value gets into the reports.

    It is delayed, and then multiplied by the factor of the weekday on which it shows. `weekday` is
    that factor's name among the parameters. With a `stay`, the day's value is a number of events,
    and each of them is part of a stock for that long, after its delay.
    """

    delay: AnyDelay = field(default_factory=Delay)
    weekday: str | None = None
    stay: AnyDelay | None = None

    @property
    def delays(self) -> list[AnyDelay]:
        return [self.delay, self.stay] if self.stay else [self.delay]

    @property
    def parameters(self) -> list[sympy.Symbol]:
        """The parameters of the lag and of the stay."""
        estimated = [each for each in self.delays if isinstance(each, EstimatedDelay)]
        return [name for each in estimated for name in each.parameters]

    def spread_at(self, values: Mapping[str, float]) -> Delay:
        """The weights of the lag and the stay together, where the parameters have these values."""
        shares = reduce(np.convolve, [np.array(each.at(values).shares) for each in self.delays])
        return Delay(tuple(shares.tolist()))


# A linear term has a weight, which is an expression of parameters and inputs, and is reported in
# some way. Its array says how much of each state it holds.
TermKey = tuple[sympy.Expr, Reporting]
Terms = dict[TermKey, Array]
# Gives the stage that has a value for each of some days.
Daily = Callable[[Array], Stage]


@dataclass(frozen=True)
class Reading:
    """A sum of terms that are linear in the states, and of formulas that are not.

    Attributes:
        is_stock: Whether it gives a level on each day, or else events that add up over the days.
        outputs: The names of the compartments and counters that are read.
        terms: The linear terms.
        opening: Linear terms in the states of day 0, which are added on every day.
        formulas: The other terms.
        period_days: If this is given, the formulas are applied once to the totals and means of a
            period, and not day by day. The result is a level, such as a share. The period is a
            count's own window, or else these days up to the day that is read. With 0 days, it is
            the end of that day. With 1, the days of a count, or of the week up to the day that is
            read, are averaged.
        unit: The unit of what is read.
    """

    is_stock: bool
    outputs: list[str]
    terms: Terms = field(default_factory=dict)
    opening: Terms = field(default_factory=dict)
    formulas: tuple[tuple[Formula, Reporting], ...] = ()
    period_days: int | None = None
    unit: Unit = COUNT

    @classmethod
    def sum_of(cls, parts: Sequence[Self]) -> Self:
        return cls(
            parts[0].is_stock,
            [name for part in parts for name in part.outputs],
            collect_terms(term for part in parts for term in part.terms.items()),
            collect_terms(term for part in parts for term in part.opening.items()),
            tuple(formula for part in parts for formula in part.formulas),
            parts[0].period_days,
            parts[0].unit,
        )

    @property
    def states_read(self) -> Array:
        """For each state a number that is positive if the state is read, and otherwise 0."""
        arguments = [formula.states_read for formula, _ in self.formulas]
        return np.abs([*self.terms.values(), *self.opening.values(), *arguments]).sum(axis=0)

    @property
    def names(self) -> set[str]:
        """The parameters and inputs that the expression and its delays use."""
        weights = [weight for weight, _ in (*self.terms, *self.opening)]
        names = {str(name) for weight in weights for name in weight.free_symbols}
        names |= {str(name) for reporting in self.reportings for name in reporting.parameters}
        return names | {str(name) for formula, _ in self.formulas for name in formula.parameters}

    @property
    def may_be_negative(self) -> bool:
        """Whether a factor or a difference could take it below zero, where it cannot be."""
        if self.unit.least < 0:
            return False
        return bool(self.names) or any(states.min() < 0 for states in self.terms.values())

    @property
    def uses_time(self) -> bool:
        """Whether it depends on t, other than through the calendar."""
        timed = [formula for formula, _ in self.formulas if ELAPSED_DAYS in formula.symbols]
        return any(symbol(START_YEAR) not in formula.symbols for formula in timed)

    @property
    def reportings(self) -> list[Reporting]:
        """The distinct ways in which the terms are reported. Only a sum of series has several."""
        return list(dict.fromkeys(reporting for _, reporting in (*self.terms, *self.formulas)))

    @property
    def sums_read(self) -> list[Array]:
        """The weighted sums of states that are read, each as its weights by [state]."""
        arguments = [each for formula, _ in self.formulas for each in formula.arguments.values()]
        return [*self.terms.values(), *self.opening.values(), *arguments]

    def days_back(self, counts: Counts) -> float:
        """The most days by which what a count reads precedes its end, apart from the `opening`."""
        delays = [each for reporting in self.reportings for each in reporting.delays]
        spread = sum(len(each.shares) - 1 if isinstance(each, Delay) else np.inf for each in delays)
        # The events that begin a stay, and a formula's, are differences from the day before.
        spread += bool(self.formulas) or any(reporting.stay for reporting in self.reportings)
        period = 0 if self.period_days is None else max(self.period_days, WEEK)
        return float((counts.ends - counts.begins).max() + period + spread)

    def of_sums(self, sums: Array) -> Self:
        """The same reading of a run whose states are some `sums`, among them its `sums_read`."""

        def picked(weights: Array) -> Array:
            return (sums == weights).all(axis=1).astype(float)

        def rewritten(formula: Formula) -> Formula:
            arguments = {name: picked(each) for name, each in formula.arguments.items()}
            return replace(formula, arguments=arguments, state_count=len(sums))

        terms, opening = (
            {key: picked(weights) for key, weights in own.items()}
            for own in (self.terms, self.opening)
        )
        formulas = tuple((rewritten(formula), how) for formula, how in self.formulas)
        return replace(self, terms=terms, opening=opening, formulas=formulas)

    def times(self, factor: sympy.Expr) -> Self:
        """The reading multiplied by a number, or by an expression of parameters."""
        terms, opening = (
            collect_terms(((factor * weight, how), states) for (weight, how), states in own.items())
            for own in (self.terms, self.opening)
        )
        formulas = tuple((formula.times(factor), how) for formula, how in self.formulas)
        return replace(self, terms=terms, opening=opening, formulas=formulas)

    def in_unit(self, unit: Unit) -> Self:
        """The reading as a series of that unit shows it, such as a share in per cent."""
        scaled = self.times(sympy.Integer(unit.factor))
        formulas = tuple((replace(each, least=unit.least), how) for each, how in scaled.formulas)
        return replace(scaled, unit=unit, formulas=formulas)

    def reported(self, reporting: Reporting) -> Self:
        """The same expression with another delay and another effect of the weekday."""
        terms, opening = (
            collect_terms(((weight, reporting), states) for (weight, _), states in own.items())
            for own in (self.terms, self.opening)
        )
        formulas = tuple((formula, reporting) for formula, _ in self.formulas)
        return replace(self, terms=terms, opening=opening, formulas=formulas)

    def within(self, states: Array) -> Self | None:
        """The part of the reading that is due to the states at which a mask is not 0.

        Returns None if that part is empty. It also does if the part is not defined, because a
        formula reads both these states and others, or reads none at all.
        """
        is_own, formulas = np.asarray(states) != 0, []
        for formula, reporting in self.formulas:
            if not formula.arguments:
                return None
            if formula.states_read[is_own].any():
                if formula.states_read[~is_own].any():
                    return None
                formulas.append((formula, reporting))
        if not self.states_read[is_own].any():
            return None
        terms, opening = (
            {key: amounts * is_own for key, amounts in own.items()}
            for own in (self.terms, self.opening)
        )
        return replace(self, terms=terms, opening=opening, formulas=tuple(formulas))


def collect_terms(parts: Iterable[tuple[TermKey, Array]]) -> Terms:
    """Add up like terms. A weight that is a number goes into its states."""
    terms: Terms = {}
    for (weight, reporting), states in parts:
        number, rest = (float(weight), sympy.S.One) if weight.is_number else (1, weight)
        terms[rest, reporting] = terms.get((rest, reporting), 0) + number * states
    return terms


class Reader:
    """Computes from a run what each count should be, for several observations in a row.

    Attributes:
        matrix: The terms that are linear and need no parameter, as one product with the states.
        stages: Each other term, with the rows of the counts that it adds to.
    """

    def __init__(self, series: Iterable[tuple[Reading, Counts]], courses: Courses) -> None:
        self.stages: list[tuple[slice, Stage]] = []
        blocks, first = [], 0
        for reading, counts in series:
            layout = _Layout(reading, counts, courses)
            rows = slice(first, first := first + len(counts.ends))
            blocks.append(layout.constant_matrix())
            self.stages += [(rows, stage) for stage in layout.stages()]
        self.matrix = sparse.vstack(blocks, "csr")

    def expected(self, states: Array, parameter_values: Array) -> Array:
        """The expected counts by [count, draw].

        Raises:
            ConfigError: A nonlinear formula is negative or not finite in one of the draws.
        """
        return self.expected_at(Point(states, parameter_values, is_checked=True))

    def expected_of(self, runs: Array, parameter_values: Array) -> Array:
        """`expected` by [draw, count], from states by [draw, day, state]."""
        return self.expected(runs.reshape(len(runs), -1).T, parameter_values).T

    def expected_at(self, point: Point) -> Array:
        expected = self.matrix @ point.states
        for rows, stage in self.stages:
            expected[rows] += stage.values(point)
        return expected

    def push(self, point: Point, tangents: Array, directions: Array) -> Array:
        """The counts' derivatives for one draw, from those of its states and parameter values."""
        derivatives = (self.matrix @ tangents)[:, : directions.shape[1]]
        for rows, stage in self.stages:
            derivatives[rows] += stage.push(point, tangents, directions)
        return derivatives

    def record(self, recording: Recording) -> Node:
        """Put all the counts on a tape, for reverse mode."""
        tape = recording.tape
        expected = tape.computed(Linear({recording.states: self.matrix}))
        for rows, stage in self.stages:
            tape.add(stage.record(recording), Node(expected.values[rows], expected.by_values[rows]))
        return expected


class _Layout:
    """Lays one reading out over the days of a run and the windows of its counts."""

    def __init__(self, reading: Reading, counts: Counts, courses: Courses) -> None:
        self.reading, self.counts, self.courses = reading, counts, courses
        self.last_day, self.last_shown = len(courses.indices), int(counts.ends.max(initial=0))
        self.keys = list(dict.fromkeys([*reading.opening, *reading.terms]))

    def constant_matrix(self) -> Any:
        shape = len(self.counts.ends), (self.last_day + 1) * len(self.reading.states_read)
        matrix = sparse.csr_array(shape)
        for key in filter(_is_constant, self.keys):
            lag, stay = key[1].delay, key[1].stay
            assert isinstance(lag, Delay)
            picks = lag.matrix(self.last_shown, self.last_day)
            if isinstance(stay, Delay):
                increases = self._single_days(np.arange(self.last_day + 1), is_increase=True)
                picks = stay.matrix(self.last_shown, self.last_shown) @ picks @ increases
            matrix += self._term_matrix(key, self.counts.expected(picks))
        return matrix

    def stages(self) -> Iterator[Stage]:
        for key in filterfalse(_is_constant, self.keys):
            weight, reporting = key
            if reporting.delay != Delay() or reporting.stay:
                yield self._reported(partial(self._term, key, weight, {}), reporting, self.counts)
                continue
            # Without a delay, the weekday and the reported share are factors of the same day.
            weight *= symbol(reporting.weekday) if reporting.weekday else 1
            daily = partial(self._term, key, weight, self.counts.shares)
            yield self._reported(daily, Reporting(), replace(self.counts, shares={}))
        for formula, reporting in self.reading.formulas:
            if self.reading.period_days is None:
                daily = partial(self._daily_formula, formula, reporting)
                yield self._reported(daily, reporting, self.counts)
            elif self.reading.period_days == 1:
                yield self._mean_of_days(formula, reporting)
            else:
                yield self._formula_of_periods(formula, reporting, self.reading.period_days)

    def _reported(self, daily: Daily, reporting: Reporting, counts: Counts) -> Stage:
        """Pass the values that `daily` gives for some days through delay, weekday and window."""
        window = counts.window(self.last_shown)
        if not (weekday := reporting.weekday):
            return self._delayed(window, reporting.delays, daily)

        def shown(days: Array) -> Stage:
            delayed = self._delayed(self._picks(days), reporting.delays, daily)
            return Weighted(delayed, symbol(weekday), days, self.courses)

        return Summed.over(window, shown)

    def _delayed(self, weights: Any, delays: Sequence[AnyDelay], daily: Daily) -> Stage:
        """The sums with `weights` by [row, day shown] of daily values after some `delays`."""
        if not delays:
            return Summed.over(weights @ Delay().matrix(self.last_shown, self.last_day), daily)
        *earlier, last = delays
        if isinstance(last, Delay):
            matrix = last.matrix(self.last_shown, self.last_shown)
            return self._delayed(weights @ matrix, earlier, daily)
        days = np.arange(self.last_shown + 1)
        source = self._delayed(self._picks(days), earlier, daily)
        wanted, days = np.unique(weights.nonzero()[1]), days.clip(max=self.last_day)
        return Summed(weights, Convolved(source, last, days, self.courses, wanted))

    def _term(
        self, key: TermKey, weight: sympy.Expr, shares: dict[int, float], days: Array
    ) -> Stage:
        is_increase = bool(key[1].stay) or not self.reading.is_stock
        states = States(self._term_matrix(key, self._single_days(days, is_increase, shares)))
        return states if weight == 1 else Weighted(states, weight, days, self.courses)

    def _daily_formula(self, formula: Formula, reporting: Reporting, days: Array) -> Stage:
        spans_days = bool(reporting.stay) or not self.reading.is_stock
        sources = {name: self._daily(formula, name, spans_days, days) for name in formula.symbols}
        return Evaluated(sources, formula, days)

    def _formula_of_periods(self, formula: Formula, reporting: Reporting, period: int) -> Stage:
        """Apply a formula once to each period's totals of events, and its means of all else."""
        counts, sources = self.counts, {}
        begins = counts.ends - max(period, 1) if counts.is_stock else counts.begins
        totals = _periods(begins, counts.ends, self.last_shown)
        means = sparse.diags_array(1 / totals.sum(axis=1)) @ totals
        if reporting.weekday:
            formula = formula.times(symbol(reporting.weekday))
        for name in formula.symbols:
            is_amount = name in formula.arguments
            is_events = is_amount and name not in formula.levels and bool(period or reporting.stay)
            daily = partial(self._daily_from_first, formula, name, bool(period or is_events))
            is_lagged = is_amount and name not in formula.steady
            delays = reporting.delays if is_events else [reporting.delay] * is_lagged
            sources[name] = self._delayed(totals if is_events else means, delays, daily)
        evaluated = Evaluated(sources, formula, counts.ends)
        if not counts.shares:
            return evaluated
        shares = [counts.shares.get(day, 1.0) for day in range(self.last_shown + 1)]
        return Summed(sparse.diags_array(means @ np.array(shares)), evaluated)

    def _mean_of_days(self, formula: Formula, reporting: Reporting) -> Stage:
        """Apply a formula to each day by itself, and take the mean with the counts' `shares`."""
        counts = self.counts
        begins = counts.ends - WEEK if counts.is_stock else counts.begins
        totals = _periods(begins, counts.ends, self.last_shown)
        shares = [counts.shares.get(day, 1.0) for day in range(self.last_shown + 1)]
        means = sparse.diags_array(1 / totals.sum(axis=1)) @ totals @ sparse.diags_array(shares)

        def daily(days: Array) -> Stage:
            layout = _Layout(self.reading, Counts.days(True, days), self.courses)
            return layout._formula_of_periods(formula, reporting, 1)

        return Summed.over(means, daily)

    def _daily_from_first(
        self, formula: Formula, name: sympy.Symbol, spans_days: bool, days: Array
    ) -> Stage:
        """Day 0 has no events, and so no ratio of them. The first day stands in for it."""
        return self._daily(formula, name, spans_days, days.clip(min=int(spans_days)))

    def _daily(self, formula: Formula, name: sympy.Symbol, spans_days: bool, days: Array) -> Stage:
        """What a name stands for at the end of some days, or else over the span of each."""
        if name == ELAPSED_DAYS:
            return Known((days - spans_days / 2).clip(min=0))
        if name not in formula.arguments:
            return Parameter(name, days, self.courses)
        picks = self._single_days(days, spans_days and name not in formula.levels)
        if spans_days and name in formula.levels:
            picks = (picks + self._single_days((days - 1).clip(min=0), is_increase=False)) / 2
        return States(_of_states(picks, formula.arguments[name]))

    def _term_matrix(self, key: TermKey, picks: Any) -> Any:
        reading = self.reading
        matrix = _of_states(picks, reading.terms.get(key, 0 * reading.states_read))
        if key in reading.opening:
            first_day = np.outer(picks.sum(axis=1), np.arange(self.last_day + 1) == 0)
            matrix += _of_states(sparse.csr_array(first_day), reading.opening[key])
        return matrix

    def _single_days(
        self, days: Array, is_increase: bool, shares: dict[int, float] | None = None
    ) -> Any:
        """The matrix that takes from a curve its value on these days, or its increase."""
        single = replace(Counts.days(not is_increase, days), shares=shares or {})
        return single.expected(sparse.eye_array(self.last_day + 1, format="csr"))

    def _picks(self, days: Array) -> Any:
        return sparse.eye_array(self.last_shown + 1, format="csr")[days]


def _is_constant(key: TermKey) -> bool:
    """Whether a term needs no parameter, so that it is a constant matrix times the states."""
    weight, reporting = key
    return weight == 1 and not (reporting.weekday or reporting.parameters)


def _periods(begins: Array, ends: Array, last_day: int) -> Any:
    """How often each day is in each period, where day 0 stands for all the days before it."""
    spans = [
        np.arange(min(begin + 1, end), end + 1) for begin, end in zip(begins, ends, strict=True)
    ]
    rows = np.repeat(np.arange(len(spans)), [len(span) for span in spans])
    days = np.concatenate([np.zeros(0, int), *spans]).clip(min=0)
    return sparse.csr_array((np.ones(len(days)), (rows, days)), (len(spans), last_day + 1))


def _of_states(picks: Any, states: Array) -> Any:
    """From weights by [row, day] and by [state], the matrix by [row, day and state]."""
    return sparse.csr_array(sparse.kron(picks, sparse.csr_array(states[None]), "csr"), dtype=float)
