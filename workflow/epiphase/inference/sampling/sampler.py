"""Sample a posterior, its scales included, until the draws can be trusted."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.inference.mode_search import Mode
from epiphase.inference.posterior import Posterior
from epiphase.inference.sampling.adaptation import mean_acceptance, warm_up
from epiphase.inference.sampling.choice import choose_coordinates, first_cholesky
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

# A run is extended to these multiples of the draws that were asked for, until it has converged.
LENGTHS = (1, 1.5, 2, 3, 4, 6, 8, 12, 16)
TARGET_ACCEPTANCE, CAREFUL_ACCEPTANCE = 0.88, 0.95
# More divergent trajectories call for shorter steps. Many more, or fewer effective draws, call for
# a second warm-up.
TOLERATED_DIVERGENT_SHARE, SHORTER = 0.015, 0.87
MOST_DIVERGENT_SHARE, SLUGGISH = 0.04, 60
# Beyond this many draws of all chains, a longer run keeps no more, and spaces them evenly.
ENOUGH_DRAWS = 2000
MOST_SHRINKINGS = 100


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
    """Sample from a mode. Until the draws have converged, the run is extended, if that can help.

    The chains go on, with shorter steps if they often diverge. Ones that barely move first get a
    longer and more careful warm-up, and start afresh.
    """
    target = choose_coordinates(posterior, mode, settings.chains, random)
    cholesky = first_cholesky(target)
    chains = Chains(target, _overdispersed_start(target, cholesky, settings.chains, random), random)
    adapt = partial(warm_up, chains, anchor=target.potential.anchor)
    tuning = adapt(cholesky, settings.warmup, TARGET_ACCEPTANCE)
    record, is_retuned = Record(), False
    is_trial = is_quick_look(settings.chains, settings.draws)
    lengths = [round(each * settings.draws) for each in LENGTHS[: 1 if is_trial else None]]

    def advance() -> tuple[Array, Array]:
        return chains.advance(tuning), chains.position

    while True:
        record.extend(advance, lengths[0])
        draws = _named(target, record, chains.leapfrog_steps)
        if is_enough(draws.diagnostics) or len(lengths) == 1:
            break
        effective = draws.diagnostics["ess_bulk"].min()
        is_ill_tuned = draws.divergent_share > MOST_DIVERGENT_SHARE or effective < SLUGGISH
        if is_ill_tuned and not is_retuned:
            tuning = adapt(tuning.cholesky, 2 * settings.warmup, CAREFUL_ACCEPTANCE)
            # Its steps are shorter, so it may go on for only half as many iterations.
            record, is_retuned, lengths = Record(), True, lengths[:-2] or lengths[:1]
        elif effective * lengths[-1] / lengths.pop(0) >= FEWEST_EFFECTIVE_DRAWS:
            tuning.step_size *= SHORTER if draws.divergent_share > TOLERATED_DIVERGENT_SHARE else 1
        else:
            break
    return draws


class Record:
    """Every iteration's energy errors, and evenly spaced positions."""

    def __init__(self) -> None:
        self.energy_errors: list[Array] = []
        self._positions: list[Array] = []
        self._thinning, self._most_kept = 1, 0

    @property
    def kept(self) -> list[Array]:
        """All positions until they are enough, and from then on no more than that."""
        stored = len(self._positions)
        count = min(self._most_kept or stored, stored)
        return [self._positions[(index + 1) * stored // count - 1] for index in range(count)]

    def extend(self, advance: Callable[[], tuple[Array, Array]], iterations: int) -> None:
        """`advance` iterates once, and gives the errors, and positions by [coordinate, chain]."""
        if not self._most_kept and sum(each.shape[1] for each in self._positions) >= ENOUGH_DRAWS:
            self._most_kept = len(self._positions)
        if self._most_kept and iterations >= 2 * self._thinning * self._most_kept:
            self._positions, self._thinning = self._positions[1::2], 2 * self._thinning
        while len(self.energy_errors) < iterations:
            errors, position = advance()
            self.energy_errors.append(errors)
            if len(self.energy_errors) % self._thinning == 0:
                self._positions.append(position)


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
    kept, errors = np.array(record.kept), np.array(record.energy_errors)
    length, dimension, chains = kept.shape
    columns = np.hstack([target.positions(chain) for chain in kept.transpose(2, 1, 0)])
    positions = np.ascontiguousarray(columns.T).reshape(chains, length, dimension)
    named = variables(target.posterior, positions)
    return Draws(positions, named, diagnostics(named), errors, chains * gradients)
