"""Sample a posterior, its scales included, until the draws can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from epiphase.base.arrays import Array, in_blocks
from epiphase.base.errors import InputError
from epiphase.inference.mode_search import Mode
from epiphase.inference.posterior import Posterior
from epiphase.inference.sampling.adaptation import mean_acceptance, warm_up
from epiphase.inference.sampling.choice import choose_coordinates
from epiphase.inference.sampling.convergence import (
    FEWEST_EFFECTIVE_DRAWS,
    diagnostics,
    has_converged,
    is_quick_look,
)
from epiphase.inference.sampling.hamiltonian import Chains
from epiphase.inference.sampling.rescaling import Rescaled
from epiphase.inference.variables import variables
from epiphase.settings.estimate import Estimate

MOST_DOUBLINGS = 4
TARGET_ACCEPTANCE, CAREFUL_ACCEPTANCE = 0.88, 0.95
# More divergent trajectories call for shorter steps. Many more, or fewer effective draws, call for
# a second warm-up.
TOLERATED_DIVERGENT_SHARE, SHORTER = 0.015, 0.75
MOST_DIVERGENT_SHARE, SLUGGISH = 0.04, 60
# Beyond this many draws of all chains, a longer run keeps only every other one.
ENOUGH_DRAWS = 2000
MOST_SHRINKINGS = 100
# A scale's standard deviation is first taken to be at most this share of its prior's.
FIRST_SCALE_SD = 0.3
DIFFERENCE_STEP = 0.01


@dataclass(frozen=True)
class Draws:
    """The sampler's result.

    `positions`, as `Potential` takes them, and the `variables` are by [chain, draw, ...].
    `tuning` holds what a particle filter chose for itself.
    """

    positions: Array
    variables: dict[str, Array]
    diagnostics: pd.DataFrame
    energy_errors: Array
    gradients: int
    tuning: dict[str, float] = field(default_factory=dict)

    @property
    def acceptance(self) -> float:
        return mean_acceptance(self.energy_errors)

    @property
    def divergent_share(self) -> float:
        return float(np.isinf(self.energy_errors).mean())


@np.errstate(all="ignore")
def sample(
    posterior: Posterior,
    mode: Mode,
    settings: Estimate,
    random: np.random.Generator,
    is_enough: Callable[[pd.DataFrame], bool] = has_converged,
) -> Draws:
    """Sample from a mode. Until the draws have converged, the effort is doubled, if that can help.

    The chains go on for as long again, with shorter steps if they often diverge. Ones that barely
    move first get a longer and more careful warm-up, and start afresh.
    """
    target = choose_coordinates(posterior, mode, settings.chains, random)
    cholesky = block_diag(target.covariance_cholesky, np.diag(_first_scale_sds(target)))
    chains = Chains(target, _overdispersed_start(target, cholesky, settings.chains, random), random)
    tuning = warm_up(chains, cholesky, settings.warmup, TARGET_ACCEPTANCE)
    record, length, is_retuned = Record(), settings.draws, False
    is_trial = is_quick_look(settings.chains, settings.draws)

    def advance() -> tuple[Array, Array]:
        return chains.advance(tuning), chains.position

    for doublings_left in reversed(range(1 if is_trial else MOST_DOUBLINGS + 1)):
        record.extend(advance, length)
        draws = _named(target, record, chains.leapfrog_steps)
        if is_enough(draws.diagnostics):
            break
        effective = draws.diagnostics["ess_bulk"].min()
        is_ill_tuned = draws.divergent_share > MOST_DIVERGENT_SHARE or effective < SLUGGISH
        if is_ill_tuned and not is_retuned and doublings_left:
            tuning = warm_up(chains, tuning.cholesky, 2 * settings.warmup, CAREFUL_ACCEPTANCE)
            record, is_retuned = Record(), True
        elif effective * 2**doublings_left >= FEWEST_EFFECTIVE_DRAWS:
            length *= 2
            tuning.step_size *= SHORTER if draws.divergent_share > TOLERATED_DIVERGENT_SHARE else 1
        else:
            break
    return draws


class Record:
    """Every iteration's energy errors, and the positions that are kept."""

    def __init__(self) -> None:
        self.positions: list[Array] = []
        self.energy_errors: list[Array] = []
        self._thinning = 1

    def extend(self, advance: Callable[[], tuple[Array, Array]], iterations: int) -> None:
        """`advance` iterates once, and gives the errors, and positions by [coordinate, chain]."""
        if self.positions and len(self.positions) * self.positions[0].shape[1] >= ENOUGH_DRAWS:
            self.positions, self._thinning = self.positions[1::2], 2 * self._thinning
        while len(self.energy_errors) < iterations:
            errors, position = advance()
            self.energy_errors.append(errors)
            if len(self.energy_errors) % self._thinning == 0:
                self.positions.append(position)


def _first_scale_sds(target: Rescaled) -> Array:
    """Each scale's standard deviation by the energy's curvature. Many counts make it small."""
    size, dimension = target.posterior.size, len(target.centre)
    points = target.centre[:, None] + DIFFERENCE_STEP * np.eye(
        dimension, dimension - size + 1, -size
    )
    gradients = np.hstack([*map(target.gradient, in_blocks(points, target.chains))])[size:]
    curvatures = (gradients.diagonal() - gradients[:, dimension - size]) / DIFFERENCE_STEP
    return np.fmax(curvatures, FIRST_SCALE_SD**-2) ** -0.5


def _overdispersed_start(
    target: Rescaled, cholesky: Array, chains: int, random: np.random.Generator
) -> Array:
    """Draws from Laplace's approximation, each pulled in if it lies beyond a bend."""

    def energy(offsets: Array) -> Array:
        target.gradient(target.centre[:, None] + offsets)
        return target.energy()

    offsets = cholesky @ random.normal(size=(len(cholesky), chains))
    highest = energy(0 * offsets) + 2 * len(cholesky)
    if not np.isfinite(highest).all():
        raise InputError("the model cannot be solved at the best fit. Run `epiphase check`.")
    for _ in range(MOST_SHRINKINGS):
        if (is_near := energy(offsets) < highest).all():
            break
        offsets[:, ~is_near] /= 1.5
    return target.centre[:, None] + offsets


def _named(target: Rescaled, record: Record, gradients: int) -> Draws:
    kept, errors = np.array(record.positions), np.array(record.energy_errors)
    length, dimension, chains = kept.shape
    columns = np.hstack([target.positions(chain) for chain in kept.transpose(2, 1, 0)])
    positions = np.ascontiguousarray(columns.T).reshape(chains, length, dimension)
    named = variables(target.posterior, positions)
    return Draws(positions, named, diagnostics(named), errors, chains * gradients)
