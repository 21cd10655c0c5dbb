"""What an observation reads off the model: an expression, and the delay with which it shows.

A `Reading` says what is read on each day. A `Reader` applies readings to the windows of their
counts. States are by [day and state, draw], and parameter values are those of `Courses`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np
import sympy
from scipy import sparse

from epiphase.base.arrays import Array
from epiphase.model.expressions import symbol
from epiphase.observations.delays import Delay
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.stages import (
    Evaluated,
    Formula,
    Point,
    Stage,
    States,
    Summed,
    Weighted,
)
from epiphase.parameters.courses import Courses


@dataclass(frozen=True)
class Reporting:
    """How a day's value gets into the reports.

    It is delayed, and then multiplied by the factor of the weekday on which it shows. `weekday` is
    that factor's name among the parameters.
    """

    delay: Delay = field(default_factory=Delay)
    weekday: str | None = None


# A linear term has a weight, which is an expression of parameters and inputs, and is reported in
# some way. Its array says how much of each state it holds.
TermKey = tuple[sympy.Expr, Reporting]
Terms = dict[TermKey, Array]


@dataclass(frozen=True)
class Reading:
    """A sum of terms that are linear in the states, and of formulas that are not.

    Attributes:
        is_stock: Whether a state stands for its value at the end of a day, or else for its
            increase during the day.
        outputs: The names of the compartments and counters that are read.
        terms: The linear terms.
        opening: Linear terms in the states of day 0, which are added on every day.
        formulas: The nonlinear terms.
    """

    is_stock: bool
    outputs: list[str]
    terms: Terms = field(default_factory=dict)
    opening: Terms = field(default_factory=dict)
    formulas: tuple[tuple[Formula, Reporting], ...] = ()

    @classmethod
    def sum_of(cls, parts: Sequence[Self]) -> Self:
        return cls(
            parts[0].is_stock,
            [name for part in parts for name in part.outputs],
            collect_terms(term for part in parts for term in part.terms.items()),
            collect_terms(term for part in parts for term in part.opening.items()),
            tuple(formula for part in parts for formula in part.formulas),
        )

    @property
    def states_read(self) -> Array:
        """For each state a number that is positive if the state is read, and otherwise 0."""
        arguments = [formula.states_read for formula, _ in self.formulas]
        return np.abs([*self.terms.values(), *self.opening.values(), *arguments]).sum(axis=0)

    @property
    def names(self) -> set[str]:
        """The parameters and inputs that the expression uses."""
        weights = [weight for weight, _ in (*self.terms, *self.opening)]
        names = {str(name) for weight in weights for name in weight.free_symbols}
        return names | {str(name) for formula, _ in self.formulas for name in formula.parameters}

    @property
    def reportings(self) -> list[Reporting]:
        """The distinct ways in which the terms are reported. Only a sum of series has several."""
        return list(dict.fromkeys(reporting for _, reporting in (*self.terms, *self.formulas)))

    def times(self, factor: sympy.Expr) -> Self:
        """The reading multiplied by a number, or by an expression of parameters."""
        terms, opening = (
            collect_terms(((factor * weight, how), states) for (weight, how), states in own.items())
            for own in (self.terms, self.opening)
        )
        formulas = tuple((formula.times(factor), how) for formula, how in self.formulas)
        return replace(self, terms=terms, opening=opening, formulas=formulas)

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
        nonlinear formula reads both these states and others.
        """
        is_own, formulas = np.asarray(states) != 0, []
        for formula, reporting in self.formulas:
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
        self.add_stages(point, expected)
        return expected

    def add_stages(self, point: Point, expected: Array) -> None:
        """Add to `expected` all that `matrix` leaves out."""
        for rows, stage in self.stages:
            expected[rows] += stage.values(point)

    def push(self, point: Point, tangents: Array, directions: Array) -> Array:
        """The counts' derivatives for one draw, from those of its states and parameter values."""
        derivatives = (self.matrix @ tangents)[:, : directions.shape[1]]
        for rows, stage in self.stages:
            derivatives[rows] += stage.push(point, tangents, directions)
        return derivatives

    def pull_stages(self, point: Point, by_expected: Array, gradient: Point) -> None:
        """Add to a number's `gradient` what comes through all that `matrix` leaves out."""
        for rows, stage in self.stages:
            stage.pull(point, by_expected[rows], gradient)


class _Layout:
    """Lays one reading out over the days of a run and the windows of its counts."""

    def __init__(self, reading: Reading, counts: Counts, courses: Courses) -> None:
        self.reading, self.counts, self.courses = reading, counts, courses
        self.last_day, self.last_shown = len(courses.indices), int(counts.ends.max(initial=0))
        self.keys = list(dict.fromkeys([*reading.opening, *reading.terms]))

    def constant_matrix(self) -> Any:
        shape = len(self.counts.ends), (self.last_day + 1) * len(self.reading.states_read)
        matrix = sparse.csr_array(shape)
        for weight, reporting in self.keys:
            if weight == 1 and not reporting.weekday:
                picks = self.counts.expected(self._delay(reporting))
                matrix += self._term_matrix((weight, reporting), picks)
        return matrix

    def stages(self) -> Iterator[Stage]:
        for key in self.keys:
            weight, reporting = key
            if weight == 1 and not reporting.weekday:
                continue
            if reporting.delay != Delay():
                yield self._reported(partial(self._term, key, weight, {}), reporting, self.counts)
                continue
            # Without a delay, the weekday and the reported share are factors of the same day.
            weight *= symbol(reporting.weekday) if reporting.weekday else 1
            daily = partial(self._term, key, weight, self.counts.shares)
            yield self._reported(daily, Reporting(), replace(self.counts, shares={}))
        for formula, reporting in self.reading.formulas:
            yield self._reported(partial(self._formula, formula), reporting, self.counts)

    def _reported(
        self, daily: Callable[[Array], Stage], reporting: Reporting, counts: Counts
    ) -> Stage:
        """Pass the values that `daily` gives for some days through delay, weekday and window."""
        window, delay = counts.window(self.last_shown), self._delay(reporting)
        if not (weekday := reporting.weekday):
            return Summed.over(window @ delay, daily)

        def shown(days: Array) -> Stage:
            return Weighted(Summed.over(delay[days], daily), symbol(weekday), days, self.courses)

        return Summed.over(window, shown)

    def _term(
        self, key: TermKey, weight: sympy.Expr, shares: dict[int, float], days: Array
    ) -> Stage:
        states = States(self._term_matrix(key, self._single_days(days, shares)))
        return states if weight == 1 else Weighted(states, weight, days, self.courses)

    def _formula(self, formula: Formula, days: Array) -> Stage:
        picks = self._single_days(days, {})
        arguments = [States(_of_states(picks, states)) for states in formula.arguments.values()]
        return Evaluated(arguments, formula, days, self.courses)

    def _term_matrix(self, key: TermKey, picks: Any) -> Any:
        reading = self.reading
        matrix = _of_states(picks, reading.terms.get(key, 0 * reading.states_read))
        if key in reading.opening:
            first_day = np.outer(picks.sum(axis=1), np.arange(self.last_day + 1) == 0)
            matrix += _of_states(sparse.csr_array(first_day), reading.opening[key])
        return matrix

    def _single_days(self, days: Array, shares: dict[int, float]) -> Any:
        """The matrix that takes from a curve its value on these days, or its increase."""
        single = replace(Counts.days(self.reading.is_stock, days), shares=shares)
        return single.expected(sparse.eye_array(self.last_day + 1, format="csr"))

    def _delay(self, reporting: Reporting) -> Any:
        return reporting.delay.matrix(self.last_shown, self.last_day)


def _of_states(picks: Any, states: Array) -> Any:
    """From weights by [row, day] and by [state], the matrix by [row, day and state]."""
    return sparse.csr_array(sparse.kron(picks, sparse.csr_array(states[None]), "csr"), dtype=float)
