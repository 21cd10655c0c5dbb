"""Sample a posterior, its scales included, until the draws can be trusted."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.inference.mode_search import Mode
from epiphase.inference.posterior import Posterior
from epiphase.inference.reverse_mode import Potential
from epiphase.inference.sampling.adaptation import mean_acceptance, warm_up
from epiphase.inference.sampling.convergence import (
    FEWEST_EFFECTIVE_DRAWS,
    diagnostics,
    has_converged,
)
from epiphase.inference.sampling.hamiltonian import Chains
from epiphase.inference.sampling.rescaling import Rescaled
from epiphase.inference.variables import variables
from epiphase.settings.estimate import Estimate

MOST_DOUBLINGS = 4
# Beyond this many draws of all chains, a longer run keeps only every other one.
ENOUGH_DRAWS = 2000
MOST_SHRINKINGS = 100
FIRST_SCALE_SD = 0.3


@dataclass(frozen=True)
class Draws:
    """`positions`, as `Potential` takes them, and the `variables` are by [chain, draw, ...]."""

    positions: Array
    variables: dict[str, Array]
    diagnostics: pd.DataFrame
    energy_errors: Array
    gradients: int

    @property
    def acceptance(self) -> float:
        return mean_acceptance(self.energy_errors)

    @property
    def divergent_share(self) -> float:
        return float(np.isinf(self.energy_errors).mean())


@np.errstate(all="ignore")
def sample(
    posterior: Posterior, mode: Mode, settings: Estimate, random: np.random.Generator
) -> Draws:
    """While the draws have not converged, the chains go on for as long again, if that can help."""
    target = Rescaled(Potential(posterior, settings.chains), mode)
    scale_sds = FIRST_SCALE_SD * np.eye(len(mode.log_scales))
    cholesky = block_diag(target.covariance_cholesky, scale_sds)
    chains = Chains(target, _overdispersed_start(target, cholesky, settings.chains, random), random)
    tuning = warm_up(chains, cholesky, settings.warmup)
    kept: list[Array] = []
    errors: list[Array] = []
    thinning = 1
    # Whoever asks for too few draws to meet the targets wants a quick look.
    is_trial = settings.chains * settings.draws < FEWEST_EFFECTIVE_DRAWS
    for doubling in range(1 if is_trial else MOST_DOUBLINGS + 1):
        if settings.chains * len(kept) >= ENOUGH_DRAWS:
            kept, thinning = kept[1::2], 2 * thinning
        while len(errors) < settings.draws * 2**doubling:
            errors.append(chains.advance(tuning))
            if len(errors) % thinning == 0:
                kept.append(chains.position)
        draws = _named(posterior, target, np.array(kept), np.array(errors), chains.leapfrog_steps)
        within_reach = draws.diagnostics["ess_bulk"].min() * 2 ** (MOST_DOUBLINGS - doubling)
        if has_converged(draws.diagnostics) or within_reach < FEWEST_EFFECTIVE_DRAWS:
            break
    return draws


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


def _named(
    posterior: Posterior, target: Rescaled, kept: Array, errors: Array, gradients: int
) -> Draws:
    """`kept` is by [draw, coordinate, chain]."""
    length, dimension, chains = kept.shape
    columns = target.position(kept.transpose(1, 2, 0).reshape(dimension, -1))
    positions = np.ascontiguousarray(columns.T).reshape(chains, length, dimension)
    named = variables(posterior, positions)
    return Draws(positions, named, diagnostics(named), errors, chains * gradients)
