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
from epiphase.inference.sampling.sampler import sample
from epiphase.inference.variables import variables
from epiphase.settings.estimate import Estimate
from portable import Portable

PEER_CHAINS, PEER_WARMUP, PEER_DRAWS = 4, 250, 500
OWN_RUNS = 5
# The peers' warm-up begins with this standard deviation for every scale.
FIRST_SCALE_SD = 0.3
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
    """Peers sample in coordinates that Laplace's approximation makes standard.

    A walk's steps are centred. Non-centred, they cost NumPyro six times as much.
    """

    def __init__(self, posterior: Posterior, settings: Estimate) -> None:
        self.posterior, self.settings, self.portable = posterior, settings, Portable(posterior)
        mode = find_mode(posterior, np.random.default_rng(0))
        self.centre = np.append(mode.point, mode.standard_scales)
        scale_sds = FIRST_SCALE_SD * np.eye(len(mode.log_scales))
        self.cholesky = block_diag(mode.covariance_cholesky, scale_sds)

    def positions(self, standard: Array) -> Array:
        return self.centre + standard @ self.cholesky.T

    def check(self, peer: str, gradient: Callable[[Array], Array]) -> None:
        """Check that a peer has the same posterior, by its gradient in all unknowns and scales."""
        trial = np.random.default_rng(1).normal(size=len(self.centre)) / 3
        own = Potential(self.posterior, 1).gradient(self.positions(trial)[:, None])[:, 0]
        own = own @ self.cholesky
        if not np.abs(gradient(trial) - own).max() < GRADIENT_AGREEMENT * np.abs(own).max():
            raise InputError(f"{peer} does not have the same posterior.")


def epiphase_runs(problem: Problem) -> Iterator[Outcome]:
    posterior, settings = problem.posterior, problem.settings
    began = time.perf_counter()
    potential = Potential(posterior, settings.chains)
    compiling = time.perf_counter() - began
    position = np.tile(problem.centre[:, None], settings.chains)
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
