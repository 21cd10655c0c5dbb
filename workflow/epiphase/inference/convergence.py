"""Whether chains agree, and how many independent draws they are worth.

Both statistics use split chains and rank normalisation (Vehtari and others, 2021).
"""

import numpy as np
from scipy.special import ndtri

from epiphase.base.arrays import Array


def r_hat(draws: Array) -> Array:
    """Split R̂ on normal scores, for draws by [chain, draw, quantity]. 1 is perfect."""
    within, pooled = _variances(_split_scores(draws))
    return np.sqrt(pooled / within)


def effective_sample_size(draws: Array) -> Array:
    """The bulk effective sample size, by Geyer's initial monotone sequence."""
    scores = _split_scores(draws)
    chains, length, _ = scores.shape
    within, pooled = _variances(scores)
    spectrum = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length, axis=1)
    covariance = np.fft.irfft(np.abs(spectrum) ** 2, axis=1)[:, :length].mean(axis=0) / length
    correlation = 1 - (within - covariance) / pooled
    pairs = correlation[: length // 2 * 2].reshape(length // 2, 2, -1).sum(axis=1)
    autocorrelation_time = 2 * np.minimum.accumulate(pairs).clip(min=0).sum(axis=0) - 1
    return chains * length / np.maximum(autocorrelation_time, 0.5)


def _split_scores(draws: Array) -> Array:
    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, half : 2 * half]])
    flat = halves.reshape(-1, draws.shape[-1])
    ranks = flat.argsort(axis=0, kind="stable").argsort(axis=0)
    return ndtri((ranks + 0.5) / len(flat)).reshape(halves.shape)


def _variances(scores: Array) -> tuple[Array, Array]:
    length = scores.shape[1]
    within = scores.var(axis=1, ddof=1).mean(axis=0)
    return within, (length - 1) / length * within + scores.mean(axis=1).var(axis=0, ddof=1)
