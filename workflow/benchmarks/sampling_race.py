"""Effective draws per second on one posterior, in epiphase and in its peers.

A run's time holds all that a user waits for but compiling: the warm-up, the draws, and for
epiphase the search for the mode and its checks of convergence. The peers are given that mode and
its covariance for nothing.
"""

import time
import timeit
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.inference.mode_search import find_mode
from epiphase.inference.posterior import Posterior
from epiphase.inference.reverse_mode import Potential
from epiphase.inference.sampling.convergence import diagnostics
from epiphase.inference.sampling.sampler import FIRST_SCALE_SD, sample
from epiphase.inference.variables import variables
from epiphase.settings.estimate import Estimate
from portable import Portable

PEER_CHAINS, PEER_WARMUP, PEER_DRAWS = 4, 250, 500
OWN_RUNS = 5
GRADIENT_AGREEMENT = 1e-6


@dataclass(frozen=True)
class Outcome:
    """One run. `positions` are by [chain, draw, coordinate], as `Potential` takes them."""

    form: str
    compile_seconds: float
    gradient_seconds: float
    seconds: float
    positions: Array


class Problem:
    """A walk's steps are `centred` as in `Potential`, or else multiples of their width."""

    def __init__(self, posterior: Posterior, settings: Estimate) -> None:
        self.posterior, self.settings, self.portable = posterior, settings, Portable(posterior)
        self.mode = find_mode(posterior, np.random.default_rng(0))
        self.parameterisations = (
            {"centred": True, "non-centred": False} if posterior.walks else {"": True}
        )

    def laplace(self, centred: bool) -> tuple[Array, Array]:
        """The mode, and a square root of the covariance around it."""
        mode = self.mode
        stretch = np.sqrt(self.posterior.prior_precisions(mode.log_scales)) ** (not centred)
        cholesky = stretch[:, None] * mode.covariance_cholesky
        scale_sds = FIRST_SCALE_SD * np.eye(len(mode.log_scales))
        return np.append(stretch * mode.point, mode.standard_scales), block_diag(
            cholesky, scale_sds
        )

    def as_centred(self, positions: Array, centred: bool) -> Array:
        posterior, flat = self.posterior, positions.reshape(-1, positions.shape[-1]).T.copy()
        widths = posterior.walk_widths(posterior.scales.values(flat[posterior.size :]))
        for walk, width in zip(posterior.walks, widths, strict=True):
            flat[walk] *= 1 if centred else width
        return flat.T.reshape(positions.shape)

    def check(self, peer: str, gradient: Callable[[Array], Array], centred: bool) -> None:
        """That a peer has the same posterior, by its gradient in all unknowns and scales."""
        centre, cholesky = self.laplace(centred)
        trial = centre + cholesky @ np.random.default_rng(1).normal(size=len(centre)) / 3
        position = self.as_centred(trial, centred)
        own = Potential(self.posterior, 1).gradient(position[:, None])[:, 0]
        for index, walk in enumerate([] if centred else self.posterior.walks):
            by_log_width = own[walk] @ position[walk] - len(own[walk])
            own[self.posterior.size + index] += by_log_width * self.posterior.scales.sds[index]
            own[walk] *= position[walk] / trial[walk]
        if not np.abs(gradient(trial) - own).max() < GRADIENT_AGREEMENT * np.abs(own).max():
            raise InputError(f"{peer} does not have the same posterior.")


def epiphase_runs(problem: Problem) -> Iterator[Outcome]:
    posterior, settings = problem.posterior, problem.settings
    began = time.perf_counter()
    potential = Potential(posterior, settings.chains)
    compiling = time.perf_counter() - began
    position = np.tile(problem.laplace(centred=True)[0][:, None], settings.chains)
    gradient = seconds_of(partial(potential.gradient, position)) / settings.chains
    # Imports and the first calls are not what is timed.
    diagnostics({"any": np.arange(8.0).reshape(2, 4)})
    for seed in range(OWN_RUNS):
        random, began = np.random.default_rng(seed), time.perf_counter()
        draws = sample(posterior, find_mode(posterior, random), settings, random)
        seconds = time.perf_counter() - began
        yield Outcome("default settings", compiling, gradient, seconds, draws.positions)


def race(
    problem: Problem, entrants: dict[str, Callable[[Problem], Iterator[Outcome]]]
) -> pd.DataFrame:
    """A row for each run. Its effective draws are the bulk ones of the slowest variable."""
    posterior, rows, reference = problem.posterior, [], None
    for name, runs in entrants.items():
        for outcome in runs(problem):
            flat = outcome.positions.reshape(-1, outcome.positions.shape[-1])
            table = diagnostics(variables(posterior, outcome.positions))
            reference = flat if reference is None else reference
            distances = (flat.mean(axis=0) - reference.mean(axis=0)) / reference.std(axis=0)
            rows.append(
                {"implementation": name}
                | {key: value for key, value in vars(outcome).items() if key != "positions"}
                | {"draws": len(flat), "effective_draws": table["ess_bulk"].min()}
                | {"r_hat": table["r_hat"].max(), "largest_difference_sd": np.abs(distances).max()}
            )
    return pd.DataFrame(rows).assign(unknowns=flat.shape[1])


def fastest(runs: pd.DataFrame) -> pd.DataFrame:
    """Each implementation's best form. Runs of one form are pooled."""
    keys = ["problem", "implementation"]
    means = ["gradient_seconds", "compile_seconds", "seconds", "effective_draws", "unknowns"]
    forms = runs.groupby([*keys, "form"], sort=False, as_index=False)[means].mean()
    forms.insert(
        2, "effective_draws_per_second", rates := forms["effective_draws"] / forms["seconds"]
    )
    best = forms.loc[rates.groupby([forms[key] for key in keys], sort=False).idxmax()]
    own = best.groupby("problem")["effective_draws_per_second"].transform("first")
    return best.assign(times_slower=own / best["effective_draws_per_second"])


def seconds_of(call: Callable[[], object]) -> float:
    """The median of five rounds."""
    timer = timeit.Timer(call)
    repeats = timer.autorange()[0]
    return float(np.median(timer.repeat(5, repeats))) / repeats
