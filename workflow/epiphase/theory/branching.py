"""Model an epidemic's start as a branching process, on a network or among well-mixed people."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from scipy.optimize import brentq
from scipy.special import bdtr, betaincinv, gammaln, xlogy

from epiphase.base.arrays import Array

# A simulated chain counts as an epidemic once a generation is this large, or this late.
ESTABLISHED = 1000
MOST_GENERATIONS = 10_000


@dataclass(frozen=True)
class Distribution:
    """The chances of 0, 1, 2, … contacts, or of as many new cases."""

    chances: Array

    @classmethod
    def of(cls, weights: Mapping[int, float]) -> "Distribution":
        chances = np.bincount(list(weights), list(weights.values()))
        return cls(chances / chances.sum())

    @classmethod
    def poisson(cls, mean: float) -> "Distribution":
        """Return a Poisson distribution, cut off where its tail is lost in rounding."""
        counts = np.arange(int(mean + 9 * np.sqrt(mean) + 15))
        chances = np.exp(xlogy(counts, mean) - mean - gammaln(counts + 1))
        return cls(chances / chances.sum())

    @property
    def generating(self) -> Polynomial:
        return Polynomial(self.chances)

    @property
    def mean(self) -> float:
        return float(np.arange(len(self.chances)) @ self.chances)

    def excess(self) -> "Distribution":
        """Return the distribution of the other contacts of a person who is reached along a contact.

        Its generating function is G₁(z) = G₀′(z) / G₀′(1).
        """
        return Distribution((np.arange(len(self.chances)) * self.chances)[1:] / self.mean)

    def thinned(self, transmissibility: float) -> "Distribution":
        """Return the distribution of new cases, if each contact transmits with this chance."""
        counts = np.arange(len(self.chances))
        at_most = bdtr(np.minimum.outer(counts, counts), counts, transmissibility)
        return Distribution(np.diff(at_most, axis=0, prepend=0) @ self.chances)

    def extinction(self) -> float:
        """Return the chance that a chain of these offspring dies out: G(z) = z's least root."""
        if self.chances[0] == 0:
            return 0.0
        # Dividing out the root at 1 leaves a rising function, which has one root at most.
        # Coefficient k is the probability of more than k.
        tail_sums = np.flip(np.flip(self.chances[1:]).cumsum())
        beyond = Polynomial(np.append(tail_sums, 0))
        if beyond(1) <= 1:
            return 1.0
        return 0.0 if beyond(0) >= 1 else brentq(lambda z: beyond(z) - 1, 0, 1, xtol=1e-14)

    def extinct_by(self, generations: int) -> Array:
        """Return the chance that the chain has died out after 0, 1, 2, … generations."""
        chances = [0.0]
        for _ in range(generations):
            chances.append(self.generating(chances[-1]))
        return np.array(chances)

    def draw_totals(self, people: Array, random: np.random.Generator) -> Array:
        """Return, for each number of `people`, the sum of that many independent draws."""
        counts = np.flatnonzero(self.chances)
        return random.multinomial(people, self.chances[counts]) @ counts


def critical_transmissibility(contacts: Distribution) -> float:
    return 1 / contacts.excess().mean


def epidemic_chance(contacts: Distribution, transmissibility: float) -> float:
    """Return the chance that one random case starts an epidemic.

    It is also the share of a large network that an epidemic reaches.
    """
    dies_out = contacts.excess().thinned(transmissibility).extinction()
    return 0.0 if dies_out == 1 else 1 - contacts.thinned(transmissibility).generating(dies_out)


def well_mixed_extinction(reproduction: float, cases: int) -> float:
    """Return the chance that the chains of all `cases` die out, which is min(1, 1/R)^cases.

    This holds for exponential infectious periods, whose offspring are geometric.
    """
    return min(1.0, 1 / reproduction) ** cases


def count_epidemics(
    contacts: Distribution, transmissibility: float, runs: int, random: np.random.Generator
) -> int:
    """Simulate chains from one random case each, and count those that become established."""
    cases, offspring, later, established = np.ones(runs, int), contacts, contacts.excess(), 0
    for _ in range(MOST_GENERATIONS):
        cases = random.binomial(offspring.draw_totals(cases, random), transmissibility)
        established += int((cases >= ESTABLISHED).sum())
        cases, offspring = cases[(cases > 0) & (cases < ESTABLISHED)], later
        if not len(cases):
            break
    return established + len(cases)


def simulated_share(count: int, runs: int, level: float) -> dict[str, float]:
    """Return the share count / runs, with Clopper and Pearson's exact interval."""
    tail = (1 - level) / 2
    return {
        "simulated": count / runs,
        "lower": betaincinv(count, runs - count + 1, tail) if count else 0.0,
        "upper": betaincinv(count + 1, runs - count, 1 - tail) if count < runs else 1.0,
    }
