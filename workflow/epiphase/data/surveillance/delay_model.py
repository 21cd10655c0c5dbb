"""Infer from a reporting triangle how much of each count is still to come.

U(t, v) is −log of the share of date t's final count that vintage v holds. It is a baseline for the
delay v − t, plus the change that the speed of reporting makes, plus noise at each later step of the
delay. The speed is a sum of normal random effects on the log cumulative hazard of report.

Given a count, that of the vintage before has the mean count · exp(U − U before), whatever the
epidemic does, so these ratios can be fitted by themselves. That is done by penalised
quasi-likelihood, with the variances by restricted maximum likelihood.
docs/reference/nowcasts.md says more.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, lapack

from epiphase.base.arrays import Array
from epiphase.data.surveillance.vintages import Triangle
from epiphase.settings.priors import WEEK

FEWEST_VINTAGES, FEWEST_EVENTS = 3, 10
# Delays in one band, which begins at one of these steps, have the same variance of their noise.
BANDS = np.array([0, 1, 2, 3, 5, 8, 12, 18, 27, 41, 62])
# Delays are modelled up to where all later changes, up or down, come to this share of a count.
NEGLIGIBLE_CHANGE = 0.001
# The first guesses of the effects' standard deviations. A drift's is for a week, and that of a band
# is a part of the band's growth.
DRIFT_SD, BAND_SD, WEEKDAY_SD, VINTAGE_SD, DATE_SD = 0.03, 0.05, 0.2, 0.15, 0.05
LAST_SPEED_SD = 0.3
# That of a step's noise, and its baseline's prior, as parts of the step's mean absolute change.
NOISE_SD, BASELINE_SD = 0.5, 5.0
# Each first guess weighs as much as so many observations.
PRIOR_WEIGHT = 2.0
# The noise's variance falls with this power of the count, as it does when reports come in batches.
NOISE_POWER = 0.5
# A change beyond so many standard deviations, and so many events, is given less weight.
OUTLIER_SDS, OUTLIER_EVENTS = 3.0, 2
# A band of delays that changes a count by less than this share has no drift of its own.
LEAST_DRIFTING = 0.01
# An earlier count that should be this large has a safe logarithm. A smaller one is taken as at most
# LARGEST_SURPRISE times what it should be, which keeps the first rounds from overshooting.
LARGE_COUNT, LARGEST_SURPRISE = 30, 10
FIRST_ROUNDS, ROUNDS, LONGEST_STEP = 3, 6, 1.0
# A count is expected to fall by at most so many times the usual downward changes.
MOST_FALL = 2
LEAST_VARIANCE = 1e-8


def predict_log_shares(triangle: Triangle) -> tuple[Array, Array] | None:
    """Return the mean and covariance of each date's log share in the last vintage.

    The result is None if there are too few vintages or events.
    """
    steps, dates = _Steps(triangle), len(triangle.dates)
    vintages = triangle.report_times[-1] - triangle.report_times[0] + 1
    if min(vintages, len(triangle.days) + 1) < FEWEST_VINTAGES or not steps.have_enough_events:
        return None
    means, covariance = np.zeros(dates), np.zeros((dates, dates))
    if steps.longest:
        recent = np.flatnonzero((triangle.delays[-1] >= 0) & (triangle.delays[-1] <= steps.longest))
        means[recent], covariance[np.ix_(recent, recent)] = _Model(triangle, steps).predict(recent)
    return -means, covariance


class _Steps:
    """Each count's change from one vintage to the next, which spans the delays `first` to `last`.

    Attributes:
        vintages, dates: The later vintage's row of the triangle, and the count's column.
        counts, ratios: The later count, and the earlier one divided by it.
        changes: The mean absolute change of a count's logarithm after each delay, pooled by band.
        falls: The same for the downward changes alone.
        longest: The delay from which counts no longer change, or else the longest that was seen.
        is_cut_short: Whether counts still changed at the longest delay that could have been seen.
    """

    def __init__(self, triangle: Triangle) -> None:
        before, after, delays = triangle.counts[:-1], triangle.counts[1:], triangle.delays
        is_step = (before >= 0) & (after > 0)
        is_step &= (delays[:-1] >= 0) & (delays[:-1] < triangle.longest_delay)
        events = np.where(is_step, after, 0).max(axis=0, initial=0).sum()
        self.have_enough_events = bool(events >= FEWEST_EVENTS)
        first, last = delays[:-1][is_step], delays[1:][is_step].clip(max=triangle.longest_delay)
        seen = int(last.max(initial=0))
        moves, sizes = (after - before)[is_step], (after + before)[is_step] / 2
        self.changes = _mean_changes(np.abs(moves), sizes, first, last, seen)
        self.falls = _mean_changes((-moves).clip(0), sizes, first, last, seen)
        self.longest = int((self.changes[::-1].cumsum() > NEGLIGIBLE_CHANGE).sum())
        self.is_cut_short = self.longest == seen < triangle.longest_delay
        is_step &= delays[:-1] < self.longest
        earlier, self.dates = np.nonzero(is_step)
        self.vintages, self.counts = earlier + 1, after[is_step]
        self.first, self.last = delays[:-1][is_step], delays[1:][is_step].clip(max=self.longest)
        self.ratios, self.changes = before[is_step] / self.counts, self.changes[: self.longest]


def _mean_changes(moves: Array, sizes: Array, first: Array, last: Array, longest: int) -> Array:
    """A move over the mean of its two counts is finite, and near the change of their logarithm."""
    lengths, spans = last - first, _by_band(first, last)
    changed = moves / lengths @ spans
    exposed = sizes @ spans
    means = changed / np.maximum(exposed, 1e-300)
    # Nothing is known of the delays before the first that was seen.
    means[: np.argmax(exposed > 0)] = means.max()
    return means[BANDS.searchsorted(np.arange(longest), "right") - 1]


def _by_band(first: Array, last: Array | int) -> Array:
    """Return how many steps of each span of delays lie in each band."""
    ends = np.minimum(np.reshape(last, (-1, 1)), np.append(BANDS[1:], np.inf))
    return (ends - np.maximum(first[:, None], BANDS)).clip(0)


@dataclass
class _Effect:
    """A term of U or of the speed, whose values have the prior precision `structure` / sd².

    `design` is by [point, value], for the points at which U is needed. Without a first `guess`,
    the sd is 1 and is not estimated.
    """

    design: sparse.csr_array
    structure: Array
    guess: float | None = None

    def __post_init__(self) -> None:
        self.variance = (self.guess or 1.0) ** 2

    def update(self, values: Array, covariance: Array) -> None:
        """Take Schall's step: the sum of squares over the effective number of values."""
        if self.guess:
            effective = len(values) - (self.structure * covariance).sum() / self.variance
            squares = values @ self.structure @ values + PRIOR_WEIGHT * self.guess**2
            self.variance = squares / (max(effective, 0) + PRIOR_WEIGHT)


class _Model:
    """The fitted model. U is needed before each step, after it, and at each date's last count."""

    def __init__(self, triangle: Triangle, steps: _Steps) -> None:
        self.triangle, self.steps, dates = triangle, steps, np.arange(len(triangle.dates))
        last = np.full(len(dates), len(triangle.days) - 1)
        self._vintages = np.concatenate([steps.vintages - 1, steps.vintages, last])
        self._dates = np.concatenate([steps.dates, steps.dates, dates])
        self._delays = triangle.delays[self._vintages, self._dates].clip(0, steps.longest)
        self._usual_count = float(np.median(steps.counts))
        self._spans = self._noise_weights(steps.first, steps.last, steps.counts)
        self._band_changes = steps.changes[BANDS.clip(max=steps.longest - 1)]
        self._noise = self._noise_guesses = (NOISE_SD * self._band_changes) ** 2
        changed = np.append(0, steps.changes.cumsum())
        self._growths = changed[steps.last] - changed[steps.first]
        self._weights = np.ones(len(steps.counts))
        # The baseline alone gives the usual U, on which a change of speed then acts.
        self._usual, self._speeds = np.zeros((2, len(self._delays)))
        baseline = self._baseline()
        self._fit([baseline], [], [np.inf] * FIRST_ROUNDS)
        sizes = np.abs(np.append(self._values, 0))
        self._usual = np.maximum.accumulate(sizes[::-1])[::-1][self._delays]
        limits = [np.inf] * FIRST_ROUNDS + [OUTLIER_SDS] * ROUNDS
        self._fit([baseline, *self._band_drifts()], list(self._speed_effects()), limits)

    def predict(self, dates: Array) -> tuple[Array, Array]:
        """Return the mean and covariance of U for these dates in the last vintage."""
        steps, rows = self.steps, 2 * len(self.steps.counts) + dates
        design = self._design[rows].toarray()
        # A sudden rise must not pass for an error that will be undone, unless counts do fall.
        falls = np.append(steps.falls[::-1].cumsum()[::-1], 0)[self._delays[rows]]
        means = np.maximum(self._offsets[rows] + design @ self._values, -MOST_FALL * falls)
        counts = np.nan_to_num(self.triangle.counts[-1, dates]).clip(1) * np.exp(means)
        noise = self._noise_weights(self._delays[rows], steps.longest, counts) @ self._noise
        covariance = design @ self._covariance @ design.T + np.diag(noise)
        if steps.is_cut_short:
            # The delays that nobody has yet seen are taken to add as much as the last that was.
            tail = self._values[steps.longest - 1]
            means, covariance = means + tail, covariance + tail**2
        return means, covariance

    def _fit(self, terms: list[_Effect], speeds: list[_Effect], outlier_sds: list[float]) -> None:
        """Take a Gauss–Newton step for each of the `outlier_sds`, and update the variances."""
        count, effects = len(self.steps.counts), [*terms, *speeds]
        ends = np.cumsum([len(effect.structure) for effect in effects])
        plain = sparse.hstack([effect.design for effect in effects], "csr")
        is_speed = np.arange(ends[-1]) >= ends[len(terms) - 1]
        points = np.repeat(np.arange(plain.shape[0]), np.diff(plain.indptr))
        for limit in outlier_sds:
            changes, slopes = _at_speed(self._usual, self._speeds)
            self._offsets, self._design = changes - slopes * self._speeds, plain.copy()
            self._design.data *= np.where(is_speed[plain.indices], slopes[points], 1)
            design = self._design[:count] - self._design[count : 2 * count]
            offsets = self._offsets[:count] - self._offsets[count : 2 * count]
            working, variances = self._working_growths() - offsets, self._variances()
            precisions = self._weights / variances
            weighted = design.multiply(precisions[:, None]).T.tocsr()
            prior = block_diag(*(effect.structure / effect.variance for effect in effects))
            self._covariance = _inverse((weighted @ design).toarray() + prior)
            self._values = self._covariance @ (weighted @ working)
            fitted = design @ self._values
            self._growths += (fitted + offsets - self._growths).clip(-LONGEST_STEP, LONGEST_STEP)
            moves = plain @ (self._values * is_speed) - self._speeds
            self._speeds += moves.clip(-LONGEST_STEP, LONGEST_STEP)
            for effect, end in zip(effects, ends, strict=True):
                own = slice(end - len(effect.structure), end)
                effect.update(self._values[own], self._covariance[own, own])
            leverages = precisions * design.multiply(design @ self._covariance).sum(axis=1)
            self._update_noise(working - fitted, variances, leverages, limit)

    def _working_growths(self) -> Array:
        """Each step's growth of the logarithm, linearised where the earlier count may well be 0."""
        steps, growths = self.steps, self._growths
        linear = growths + 1 - (steps.ratios * np.exp(growths)).clip(max=LARGEST_SURPRISE)
        is_large = (steps.counts * np.exp(-growths) >= LARGE_COUNT) & (steps.ratios > 0)
        return np.where(is_large, -np.log(np.where(is_large, steps.ratios, 1)), linear)

    def _variances(self) -> Array:
        """The binomial variance of each growth, given the later count, and that of its noise."""
        steps = self.steps
        counting = np.maximum(np.expm1(self._growths), steps.changes[steps.first] / 2)
        return counting / steps.counts + self._spans @ self._noise + LEAST_VARIANCE

    def _noise_weights(self, first: Array, last: Array | int, counts: Array) -> Array:
        return _by_band(first, last) * (self._usual_count / counts[:, None]) ** NOISE_POWER

    def _update_noise(
        self, residuals: Array, variances: Array, leverages: Array, outlier_sds: float
    ) -> None:
        slack = OUTLIER_EVENTS * np.exp(self._growths) / self.steps.counts
        scores = (np.abs(residuals) - slack).clip(0) / np.sqrt(variances)
        self._weights = np.maximum(scores / outlier_sds, 1) ** -2
        squares = self._noise**2 * ((self._weights * residuals**2 / variances**2) @ self._spans)
        effective = self._noise * (((1 - leverages).clip(0) / variances) @ self._spans)
        self._noise = (squares + PRIOR_WEIGHT * self._noise_guesses) / (effective + PRIOR_WEIGHT)

    def _baseline(self) -> _Effect:
        """U at each delay, whose steps have a wide prior. At the longest delay it is 0."""
        longest = self.steps.longest
        differences = np.eye(longest) - np.eye(longest, k=1)
        differences /= BASELINE_SD * self.steps.changes[:, None] + NEGLIGIBLE_CHANGE
        design = _indicators(self._delays, np.ones(len(self._delays)), longest + 1)
        return _Effect(design[:, :longest], differences.T @ differences)

    def _band_drifts(self) -> Iterator[_Effect]:
        """The growth within each band of delays may drift, which alters the delay's shape."""
        bands = _by_band(self._delays, self.steps.longest) * self._band_changes
        if parts := [self._drift(band) for band in bands.T if band.max() > LEAST_DRIFTING]:
            design = sparse.hstack([part.design for part in parts], "csr")
            yield _Effect(design, block_diag(*(part.structure for part in parts)), BAND_SD)

    def _speed_effects(self) -> Iterator[_Effect]:
        triangle, delays = self.triangle, self._delays
        is_open = (self._usual > 0).astype(float)
        # One day's reporting is an ever smaller part of all that an older count has had.
        newest = is_open / np.maximum(_hazards(self._usual), 1)
        # The drift is 0 in the last vintage, whose speed may differ from the usual one.
        yield _Effect(_indicators(0 * delays, is_open, 1), np.eye(1) / LAST_SPEED_SD**2)
        yield self._drift(is_open)
        yield _independent(self._vintages, newest, VINTAGE_SD)
        yield _independent(self._dates, newest, DATE_SD)
        weekdays = triangle.days.day_of_week.to_numpy()
        if triangle.period <= 2 * WEEK and len(set(weekdays)) > 1:
            yield _independent(weekdays[self._vintages], newest, WEEKDAY_SD)
        if triangle.period == 1:
            own = triangle.dates.day_of_week.to_numpy()[self._dates]
            yield _independent(own, newest, WEEKDAY_SD)
            yield _independent(own + WEEK * delays.clip(max=2 * WEEK), newest, WEEKDAY_SD)

    def _drift(self, loadings: Array) -> _Effect:
        """A random walk through the vintages, linear between its knots, and 0 at the last."""
        triangle = self.triangle
        spacing = max(WEEK, 2 * triangle.period)
        ages = (triangle.report_times[-1] - triangle.report_times) * triangle.period / spacing
        knots, parts = np.divmod(ages[self._vintages], 1)
        knots, size = knots.astype(int), int(ages.max()) + 2
        design = _indicators(knots, (1 - parts) * loadings, size)
        design += _indicators(knots + 1, parts * loadings, size)
        differences = np.eye(size - 1) - np.eye(size - 1, k=-1)
        return _Effect(design[:, 1:], differences.T @ differences * WEEK / spacing, DRIFT_SD)


def _inverse(precision: Array) -> Array:
    """Invert by the Cholesky factor, in a third of the time, unless rounding has spoilt it."""
    factor, has_failed = lapack.dpotrf(precision, lower=True)
    if has_failed:
        return np.linalg.inv(precision)
    triangle = lapack.dpotri(factor, lower=True)[0]
    return triangle + np.tril(triangle, -1).T


def _hazards(remaining: Array) -> Array:
    """The cumulative hazard of report, −log(1 − share), where the share is exp(−remaining)."""
    return -np.log(-np.expm1(-remaining.clip(1e-12)))


def _at_speed(usual: Array, speeds: Array) -> tuple[Array, Array]:
    """Return U's change if the cumulative hazard is exp(speed) times as high, and its slope."""
    hazards = (_hazards(usual) * np.exp(speeds)).clip(1e-12, 100)
    is_open = usual > 0
    return is_open * (_hazards(hazards) - usual), is_open * -hazards / np.expm1(hazards)


def _independent(labels: Array, loadings: Array, guess: float) -> _Effect:
    distinct, columns = np.unique(np.where(loadings > 0, labels, labels[0]), return_inverse=True)
    return _Effect(_indicators(columns, loadings, len(distinct)), np.eye(len(distinct)), guess)


def _indicators(columns: Array, values: Array, width: int) -> sparse.csr_array:
    return sparse.csr_array((values, (np.arange(len(columns)), columns)), (len(columns), width))
