"""The separate cycles of transmission in a model, such as strains, and the R of each.

A cycle is a set of infected states that infect, or turn into, one another. Its R is counted from
person to person, so that a passage through mosquitoes or water is part of one generation.
docs/reference/strains.md and docs/reference/vectors.md have the formulas.
"""

from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Self

import numpy as np
from scipy.sparse.csgraph import connected_components

from epiphase.base.arrays import Array
from epiphase.model.next_generation import next_generation, spectral_radius
from epiphase.model.system import Model

ROUNDING = 1e-9


@dataclass(frozen=True)
class Transmission:
    """What each cycle does at some moments. Every array is by [..., cycle].

    Attributes:
        numbers: The reproduction number from person to person.
        infections: The people who are being infected in a unit of time.
        infectors: Those of the `infections` that the cycle causes itself, divided by its number.
            This is the total infectiousness of the renewal equation.
        infected: The people in the cycle's states.
        is_self_sustained: Whether other species would keep the cycle going without people. There is
            then no finite R from person to person, and the number is that of a single generation.
    """

    numbers: Array
    infections: Array
    infectors: Array
    infected: Array
    is_self_sustained: Array

    @classmethod
    def joined(cls, parts: list[Self], axis: int) -> Self:
        names = [field.name for field in fields(cls)]
        return cls(*(np.concatenate([getattr(p, name) for p in parts], axis) for name in names))

    def reshaped(self, *shape: int) -> Self:
        return type(self)(*(getattr(self, field.name).reshape(shape) for field in fields(self)))

    def of(self, cycles: Array | list[int]) -> Self:
        """The transmission of some of the cycles alone."""
        return type(self)(*(getattr(self, field.name)[..., cycles] for field in fields(self)))

    @property
    def overall(self) -> Array:
        """R of all the cycles together: all new infections, over all infectiousness."""
        mean, total = self.mean(self.numbers, self.infectors), self.infectors.sum(axis=-1)
        if self.numbers.shape[-1] == 1:
            return mean
        return np.where(total > 0, self.infections.sum(axis=-1) / np.where(total, total, 1), mean)

    def overall_growth(self, rates: Array) -> Array:
        """The growth rate of all the cycles together, from their own. It has the sign of R − 1.

        A cycle's time scale is (R − 1) / rate. The overall rate is the overall R − 1, divided by
        the mean of those time scales.
        """
        if rates.shape[-1] == 1:
            return rates[..., 0]
        with np.errstate(divide="ignore", invalid="ignore"):
            times = (self.numbers - 1) / rates
            # Where R is 1 but for rounding, a cycle's time scale is taken from the others.
            is_known = (np.abs(self.numbers - 1) > ROUNDING) & (times > 0) & np.isfinite(times)
            time = self.mean(np.where(is_known, times, 0), self.infectors)
            time /= self.mean(is_known.astype(float), self.infectors)
            growth = (self.overall - 1) / time
        has_infected = (self.infectors + self.infected).any(axis=-1)
        return np.where(
            has_infected & np.isfinite(growth), growth, self.mean(rates, self.infectors)
        )

    def mean(self, values: Array, weights: Array) -> Array:
        """Average the cycles' values. Before anyone transmits, the weights are the infected.

        If nobody is infected, it is the largest value, which decides whether an infection invades.
        """
        if values.shape[-1] == 1:
            return values[..., 0]
        weights = np.where(weights.sum(axis=-1, keepdims=True) > 0, weights, self.infected)
        total = weights.sum(axis=-1)
        means = (weights * values).sum(axis=-1) / np.where(total, total, 1)
        return np.where(total > 0, means, values.max(axis=-1))


class Cycles:
    """The cycles in which people are infected. A model always has at least one.

    Attributes:
        members: Each cycle's states, as positions among the model's infected states.
        names: Each cycle's compartments.
    """

    def __init__(self, model: Model) -> None:
        self._generation = generation = next_generation(model)
        owners = np.array([name for name in model.infected for _ in model.stages[name]])
        self._is_person = ~np.isin(owners, model.others)
        infects, moves = _links(model)
        labels = connected_components(infects | moves, connection="strong")[1]
        is_own_infection = (infects & (labels == labels[:, None])).any(axis=1) & self._is_person
        found = [np.flatnonzero(labels == label) for label in dict.fromkeys(labels)]
        self.members = [each for each in found if is_own_infection[each].any()]
        self.members = self.members or [np.flatnonzero(self._is_person)]
        self.names = [list(dict.fromkeys(owners[each].tolist())) for each in self.members]
        self._masks = np.array([np.isin(range(len(owners)), each) for each in self.members]).T
        self._entries = [np.flatnonzero(np.isin(generation.entries, m)) for m in self.members]

    def transmission(self, states: Array, parameters: Array, times: Array) -> Transmission:
        """Take states, parameters and times by [row, ...], and give arrays by [row, cycle]."""
        batches = self._generation.batches(len(states))
        parts = [self._batch(states[rows], parameters[rows], times[rows]) for rows in batches]
        return Transmission.joined(parts, axis=0)

    def growth_rates(self, states: Array, parameters: Array, times: Array) -> Array:
        """The leading eigenvalue of each cycle's F − V, by [row, cycle]."""
        new, moving = self._generation.dense_matrices(states, parameters, times)
        blocks = ((new - moving)[:, each[:, None], each] for each in self.members)
        return np.column_stack([np.linalg.eigvals(each).real.max(axis=-1) for each in blocks])

    def _batch(self, states: Array, parameters: Array, times: Array) -> Transmission:
        generation = self._generation
        new, moving = generation.matrices(states, parameters, times)
        offspring = generation.offspring(new, moving)
        is_person = self._is_person[generation.entries]
        pairs = (
            _person_to_person(offspring[:, each[:, None], each], is_person[each])
            for each in self._entries
        )
        numbers, is_self_sustained = map(np.column_stack, zip(*pairs, strict=True))
        infected = states[:, generation.infected].clip(min=0)
        people = self._masks & self._is_person[:, None]
        by_source = new @ (infected[..., None] * self._masks)
        # The infections by [row, cycle that they join, cycle that causes them].
        caused = (people[generation.entries].T @ by_source).clip(min=0)
        infectors = caused.diagonal(0, 1, 2) / np.where(numbers > 0, numbers, np.inf)
        return Transmission(
            numbers, caused.sum(axis=2), infectors, infected @ people, is_self_sustained
        )


cycles_of = lru_cache(maxsize=64)(Cycles)


def _person_to_person(offspring: Array, is_person: Array) -> tuple[Array, Array]:
    """Return the type reproduction number of people, and where there is none that is finite.

    With p for people and o for the others, it is the spectral radius of
    K(p, p) + K(p, o) (1 − K(o, o))⁻¹ K(o, p), after Roberts and Heesterbeek (2003).
    """
    is_endless = np.zeros(len(offspring), bool)
    if is_person.all():
        return spectral_radius(offspring), is_endless
    people, others = np.flatnonzero(is_person), np.flatnonzero(~is_person)

    def block(rows: Array, columns: Array) -> Array:
        return offspring[:, rows[:, None], columns]

    is_endless = spectral_radius(block(others, others)) >= 1
    escaping = np.eye(len(others)) - block(others, others) * ~is_endless[:, None, None]
    returning = block(people, others) @ np.linalg.solve(escaping, block(others, people))
    numbers = spectral_radius(block(people, people) + returning)
    numbers[is_endless] = spectral_radius(offspring[is_endless])
    return numbers, is_endless


def _links(model: Model) -> tuple[Array, Array]:
    """Return by [infected state, infected state] whether the latter infects or joins the former.

    A link that vanishes when nobody is infected, as when fear of one strain slows another, is none.
    """
    generation, random = next_generation(model), np.random.default_rng(0)
    states = np.tile(random.uniform(1, 2, len(model.states)), (2, 1))
    states[1, generation.infected] = 0
    with np.errstate(all="ignore"):
        gradients = generation.gradients(1, states, random.uniform(0.2, 0.8, len(model.parameters)))
    infects, moves = np.zeros((2, len(generation.infected), len(generation.infected)), bool)
    for (source, target), (columns, values) in zip(generation.ends, gradients, strict=True):
        some, none = np.broadcast_to(values, (2, len(columns)))
        if target is not None:
            links = infects if source is None else moves
            links[target, columns[(none != 0) | (some == 0)]] = True
    return infects, moves
