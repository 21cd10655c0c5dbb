"""The base of distributions whose counts are independent, which derives all from a log density.

A new distribution is one small class, and one line in `registry.py`:

    class Gamma(Independent):
        title = "gamma"
        scale_priors = {"shape": Scale(range=(1, 1000))}

        @staticmethod
        def log_density(value, mean, shape):
            ratio = shape * value / mean
            return shape * log(ratio) - ratio - log(value) - loggamma(shape)

        @staticmethod
        def draw(random, mean, shape):
            return random.gamma(shape, mean / shape)

Unless a method says otherwise, its arrays are by [count, chain] and by [scale, chain].
"""

from collections.abc import Callable
from copy import copy
from functools import cache, partial
from typing import Self

import numpy as np
import sympy
from scipy.special import digamma, expit

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.observations.likelihoods.compiled_gradient import compiled_gradient
from epiphase.observations.likelihoods.count_by_count import CountByCount
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.interface import (
    ChainArrays,
    ChainGradient,
    Distribution,
    InexactCounts,
    Residuals,
)
from epiphase.parameters.marginals import Marginal, Marginals
from epiphase.settings.estimate import Observed
from epiphase.settings.priors import Scale
from epiphase.solvers.special_functions import can_evaluate

# Added to every mean, so that a count on a day when the model has nobody is merely very unlikely.
LEAST_MEAN = 1e-6
# A reported share with a smaller coefficient of variation is lost in the noise of its count.
NEGLIGIBLE_CV = 0.01
# The mean that suits a count best is sought from here to this many times the count.
LEAST_BEST_MEAN, MOST_BEST_RATIO, BISECTIONS = 1e-15, 1e6, 60
# The rounding error of an energy, relative to its size.
ROUNDING = 1e-12


class Independent(Distribution):
    """A subclass gives `title`, `log_density` and `draw`, and any `scale_priors`.

    `log_density(value, mean, ...)` returns a SymPy expression. It must be smooth in the mean and
    have one maximum there. `draw(random, mean, ...)` returns a NumPy array like `mean`. Both get
    the scales by name, and so too what is `known` of each count, such as a number of trials. A
    distribution on the whole numbers sets `needs_whole_counts`, and one that is not for counts
    alone says what it `suits`.

    A subclass may replace a derived method by a closed form that is quicker.
    """

    log_density: Callable[..., sympy.Expr]
    draw: Callable[..., Array]
    scale_priors: dict[str, Scale] = {}
    is_independent = True

    def __init__(self, counts: Counts, **known: Array) -> None:
        self.counts, self.known = counts, known
        self.loose_scales = self._loose_scales()

    @classmethod
    def of(cls, counts: Counts, observed: Observed, correlation_range: float) -> Self:
        return cls(counts).with_priors(cls.listed_priors(observed))

    @classmethod
    def listed_priors(cls, observed: Observed) -> dict[str, Scale]:
        return {name: observed.scales.get(name, own) for name, own in cls.scale_priors.items()}

    def with_priors(self, priors: dict[str, Scale]) -> Self:
        other = super().with_priors(priors)
        other.loose_scales = other._loose_scales()
        return other

    def for_counts(self, counts: Counts) -> Self:
        other = copy(self)
        other.counts = counts
        return other

    def for_rows(self, rows: Array) -> Self:
        other = super().for_rows(rows)
        other.known = {name: values[rows] for name, values in self.known.items()}
        return other

    @property
    def largest_means(self) -> Array:
        """For each count, a bound on its mean."""
        return MOST_BEST_RATIO * (self.counts.values + 1)

    def means(self, expected: Array) -> Array:
        """What the model expects, moved to where the distribution is defined."""
        return np.maximum(expected, 0) + LEAST_MEAN

    def log_densities(self, log_scales: Array, expected: Array) -> Array:
        return -self._evaluate("energy", self.means(expected.T), log_scales.T)[0].T

    def energy(self, means: Array, log_scales: Array) -> Array:
        """The energy of all counts by [chain], up to a constant."""
        return self._evaluate("energy", means, log_scales)[0].sum(axis=0)

    def gradient(self, means: Array, log_scales: Array) -> tuple[Array, Array]:
        """The energy's derivatives by the means, and by the logarithms of the scales."""
        derivatives = self._evaluate("gradient", means, log_scales)
        return derivatives[0], derivatives[1:].sum(axis=1)

    def information(self, means: Array, log_scales: Array) -> Array:
        """The energy's curvature if each count were its mean.

        For an exponential family this is Fisher's information, and the inverse of the variance.
        """
        return self._evaluate("curvature", means, log_scales, values=means)[0]

    def for_chains(self, arrays: ChainArrays) -> ChainGradient:
        return _Chains(self, arrays)

    def count_by_count(self) -> CountByCount:
        return _SingleCounts(self)

    def deviance(self, log_scales: Array, expected: Array, spread: Array) -> float:
        at = self.means(expected[:, None]), log_scales[:, None]
        return float(
            2 * self.energy(*at)[0] + self.information(*at)[:, 0] @ (spread**2).sum(axis=1)
        )

    def residuals(self, log_scales: Array) -> Residuals:
        """The deviance residuals, ±√(2 (energy − least energy))."""
        best = self.best_means(log_scales[:, None])
        return partial(self._deviance_residuals, log_scales[:, None], best)

    def best_means(self, log_scales: Array) -> Array:
        """The mean under which each count is most likely, by bisection of its logarithm."""
        high = np.log(self.largest_means[:, None]) - ROUNDING
        low = np.full_like(high, np.log(LEAST_BEST_MEAN))
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            is_above = self._evaluate("gradient", np.exp(middle), log_scales)[0] > 0
            low, high = np.where(is_above, low, middle), np.where(is_above, middle, high)
        return np.exp(low)

    def errors(self, log_scales: Array, expected: Array) -> tuple[Array, Array]:
        terms = self.residuals(log_scales)(expected, np.zeros((len(expected), 0)))[0]
        return terms, terms

    def extra_variances(self, log_scales: Array, expected: Array) -> Array:
        means = self.means(expected[:, None])
        variances = 1 / self.information(means, log_scales[:, None])
        return np.maximum(variances - self.counts.unit.counting_variance(means), 0)[:, 0]

    def simulate(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        return self._draw(random, expected[:, None], log_scales[:, None])[:, 0]

    def predict(self, log_scales: Array, expected: Array, random: np.random.Generator) -> Array:
        """A week's report is the sum or the mean of its counts, which are drawn with like means.

        If a week holds no whole number of counts, the noise of the nearest number is rescaled.
        """
        parts, summed = self.counts.in_a_week, self.counts.summed_in_a_week
        drawn, single = max(round(parts), 1), expected.T / summed
        total = sum(self._draw(random, single, log_scales.T) for _ in range(drawn))
        noise = (total - drawn * single).T * np.sqrt(parts / drawn) * (summed / parts)
        reports = self.counts.unit.bounded(expected + noise)
        return reports.round() if self.needs_whole_counts else reports

    @property
    def is_inexact(self) -> Array:
        return super().is_inexact | (self.counts.share_cvs > NEGLIGIBLE_CV)

    def inexact(self, rows: Array) -> InexactCounts:
        return _Integrated(self.for_rows(rows))

    def nodes(self, row: int) -> tuple[Array, Array]:
        """The values and weights that integrate over the interval of one count."""
        lower, upper = (bound[row] for bound in self.counts.bounds)
        return _interval_nodes(lower, upper, self.counts.unit.step, self.needs_whole_counts)

    def _loose_scales(self) -> Array:
        """One prior standard deviation above each scale's median."""
        priors = Marginals([Marginal.of(prior) for prior in self.scale_priors.values()])
        return priors.values(np.ones(len(self.scale_priors)))

    def _draw(self, random: np.random.Generator, expected: Array, log_scales: Array) -> Array:
        named = dict(zip(self.scale_priors, np.exp(log_scales), strict=True))
        named |= {name: values[:, None] for name, values in self.known.items()}
        return np.asarray(self.draw(random, self.means(expected), **named), float)

    def _evaluate(
        self, what: str, means: Array, log_scales: Array, values: Array | None = None
    ) -> Array:
        """One of `_derived`'s lists, by [entry, count, chain], for the first few counts."""
        rows = slice(len(means))
        values = self.counts.values[rows, None] if values is None else values
        function = _derived(type(self).log_density, (*self.scale_priors,), (*self.known,))[what]
        known = [column[rows, None] for column in self.known.values()]
        results = function(values, means, *np.exp(log_scales), *known)
        return np.array(np.broadcast_arrays(means, *results)[1:])

    @np.errstate(divide="ignore", invalid="ignore")
    def _deviance_residuals(
        self, log_scales: Array, best: Array, expected: Array, derivatives: Array
    ) -> tuple[Array, Array]:
        def at(what: str, means: Array) -> Array:
            return self._evaluate(what, means, log_scales)[0]

        means, best = self.means(expected[:, None]), best[: len(expected)]
        excess, least = means - best, at("varying", best)
        squares = 2 * (at("varying", means) - least)
        # Near an exact fit, rounding would decide the deviance, and Taylor's series equals it.
        series = excess * np.sqrt(np.abs(at("curvature", best + excess / 3)))
        is_near = (squares <= 0) | (np.abs(squares - series**2) < ROUNDING * (1 + np.abs(least)))
        terms = np.where(is_near, series, np.copysign(np.sqrt(squares), excess))
        curvature = np.abs(at("curvature", best + 2 * excess / 3))
        slopes = np.where(is_near, np.sqrt(curvature), at("gradient", means) / terms)
        return terms[:, 0], slopes * derivatives


@cache
def _expressions(
    log_density: Callable[..., sympy.Expr], scales: tuple[str, ...], known: tuple[str, ...]
) -> tuple[list[sympy.Symbol], dict[str, list[sympy.Expr]]]:
    """The symbols of the value, the mean, the scales and what is known, and their expressions."""
    value, mean = sympy.Dummy(real=True), sympy.Dummy(positive=True)
    named = {name: sympy.Dummy(positive=True) for name in (*scales, *known)}
    energy = -log_density(value, mean, **named)
    return [value, mean, *named.values()], {
        "energy": [energy],
        # The terms without the mean would only add to the rounding of a difference.
        "varying": [energy.as_independent(mean, as_Add=True)[1]],
        "gradient": [energy.diff(mean), *(named[n] * energy.diff(named[n]) for n in scales)],
        "curvature": [energy.diff(mean, 2)],
    }


@cache
def _derived(
    log_density: Callable[..., sympy.Expr], scales: tuple[str, ...], known: tuple[str, ...]
) -> dict[str, Callable[..., list[Array]]]:
    """The `_expressions` as NumPy functions of their symbols."""
    symbols, lists = _expressions(log_density, scales, known)
    # SciPy's digamma is much quicker than its polygamma of order 0.
    quick, order = sympy.Function("quick_digamma"), sympy.Wild("argument")
    return {
        what: sympy.lambdify(
            symbols,
            [each.replace(sympy.polygamma(0, order), quick(order)) for each in expressions],
            modules=[{"quick_digamma": digamma}, "scipy", "numpy"],
            cse=True,
        )
        for what, expressions in lists.items()
    }


class _Chains(ChainGradient):
    """The gradient is machine code, unless it holds a function that only NumPy or SciPy has."""

    def __init__(self, likelihood: Independent, arrays: ChainArrays) -> None:
        self._likelihood, self._arrays = likelihood, arrays
        self._means = aligned_zeros(*arrays.expected.shape)
        self._fill: Callable[[], None] = self._fill_by_numpy
        scales, known = tuple(likelihood.scale_priors), likelihood.known
        (value, mean, *others), lists = _expressions(
            type(likelihood).log_density, scales, (*known,)
        )
        if all(map(can_evaluate, lists["gradient"])):
            constants = {value: likelihood.counts.values}
            constants |= zip(others[len(scales) :], known.values(), strict=True)
            self._fill = compiled_gradient(
                lists["gradient"], mean, others[: len(scales)], constants, self._means, arrays
            )

    def differentiate(self) -> None:
        self._means[:] = self._likelihood.means(self._arrays.expected)
        self._fill()

    def energy(self) -> Array:
        return self._likelihood.energy(self._means, self._arrays.log_scales)

    def _fill_by_numpy(self) -> None:
        arrays = self._arrays
        gradient = self._likelihood.gradient(self._means, arrays.log_scales)
        arrays.by_expected[:], arrays.by_log_scales[:] = gradient


class _SingleCounts(CountByCount):
    def __init__(self, likelihood: Independent) -> None:
        rows = np.arange(len(likelihood.counts.ends))
        self._singles = [likelihood.for_rows(row) for row in rows[:, None]]

    def log_density(self, row: int, expected: Array, kept: Array) -> Array:
        # The one count broadcasts, so what depends on the scales alone is computed once a chain.
        single, log_scales = self._singles[row], self._log_scales.T[..., None]
        return -single._evaluate("energy", single.means(expected), log_scales)[0]


class _Integrated(InexactCounts):
    """Integrates the density over a count's interval, and over the error of its reported share.

    Each count has nodes of quadrature. A node has a value, a factor on the mean, and a weight.
    """

    def __init__(self, likelihood: Independent) -> None:
        counts, nodes = likelihood.counts, []
        for row, cv in enumerate(counts.share_cvs):
            values, widths = likelihood.nodes(row)
            factors, chances = _share_nodes(cv)
            pairs = np.reshape(np.meshgrid(values, factors), (2, -1))
            nodes.append(np.vstack([pairs, np.log(np.outer(chances, widths)).ravel()]))
        lengths = np.array([each.shape[1] for each in nodes])
        self._starts, self._owners = (
            lengths.cumsum() - lengths,
            np.arange(len(nodes)).repeat(lengths),
        )
        self._values, self._factors, self._log_weights = np.hstack(nodes)[..., None]
        self._likelihood, self._at_nodes = likelihood, likelihood.for_rows(self._owners)

    def __call__(self, expected: Array, log_scales: Array) -> tuple[Array, Array, Array]:
        starts, owners, nodes = self._starts, self._owners, self._at_nodes
        at = nodes.means(expected[owners] * self._factors), log_scales, self._values
        logs = self._log_weights - nodes._evaluate("energy", *at)[0]
        largest = np.maximum.reduceat(logs, starts)
        weights = np.exp(logs - largest[owners])
        total = np.add.reduceat(weights, starts)
        derivatives = weights / total[owners] * nodes._evaluate("gradient", *at)
        by_expected = np.add.reduceat(derivatives[0] * self._factors, starts)
        return -largest - np.log(total), by_expected, derivatives[1:].sum(axis=1)

    def least_energies(self, log_scales: Array) -> Array:
        """A density may exceed 1, but a mixture of densities never exceeds the highest of them."""
        likelihood, scales = self._likelihood, log_scales[:, None]
        least = likelihood._evaluate("energy", likelihood.best_means(scales), scales)[0, :, 0]
        return np.where(likelihood.counts.margins > 0, 0, np.minimum(least, 0))


def _interval_nodes(lower: float, upper: float, unit: float, is_whole: bool) -> tuple[Array, Array]:
    """The values and weights for a suppressed count, which was rounded to a whole `unit`."""
    if is_whole:
        values = np.arange(round(lower), round(upper) + 1.0)
        return values, np.ones(len(values))
    if lower == upper:
        return np.array([lower]), np.ones(1)
    # Tanh-sinh quadrature, whose nodes crowd toward the ends, where a density may be steep.
    lower, upper, (steps, step) = (
        max(lower - unit / 2, 0),
        upper + unit / 2,
        np.linspace(-3, 3, 121, retstep=True),
    )
    shares = expit(np.pi * np.sinh(steps))
    weights = step * np.pi * np.cosh(steps) * shares * shares[::-1]
    return lower + (upper - lower) * shares, (upper - lower) * weights


def _share_nodes(cv: float) -> tuple[Array, Array]:
    """The factors and weights of a lognormal error with the mean 1."""
    if cv <= NEGLIGIBLE_CV:
        return np.ones(1), np.ones(1)
    scores, sd = np.linspace(-5, 5, 201), np.sqrt(np.log1p(cv**2))
    weights = np.exp(-(scores**2) / 2)
    return np.exp(sd * scores - sd**2 / 2), weights / weights.sum()
