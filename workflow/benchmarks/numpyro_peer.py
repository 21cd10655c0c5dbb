"""The posterior of the sampling race in JAX, under NumPyro's NUTS.

It samples in coordinates that Laplace's approximation makes standard, and adapts a diagonal mass
matrix there. Adapting a dense one from a warm-up's few draws is several times slower.
"""

import os
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import sympy
from numpyro.infer.hmc import hmc

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.banded import DEGREES_OF_FREEDOM, OFFSET
from portable import Portable
from sampling_race import PEER_CHAINS, PEER_DRAWS, PEER_WARMUP, Outcome, Problem, seconds_of

# XLA then compiles the solver's loop as one kernel, which makes it ten times as fast.
os.environ["XLA_FLAGS"] = (
    "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000"
)
jax.config.update("jax_enable_x64", True)
# Ways to write the solver: its state as one vector or as scalars, and whether the gradient
# computes each day again rather than store its stages.
SOLVERS = {
    f"{state}{', checkpointed' * again}": (state == "vector", again)
    for state in ("vector", "scalars")
    for again in (False, True)
}


def runs(problem: Problem) -> Iterator[Outcome]:
    """Sample with the form of the solver whose gradient is quickest."""
    start, timed = jnp.zeros(len(problem.centre)), []
    for solver, options in SOLVERS.items():
        energy = partial(_potential_energy, problem, *options)
        gradient = jax.jit(jax.grad(energy))
        problem.check("NumPyro", gradient)
        timed.append((seconds_of(partial(_waited_for, gradient, start)), solver, energy))
    gradient_seconds, solver, energy = min(timed)
    compiling, seconds, standard = _sample(energy, start)
    yield Outcome(solver, compiling, gradient_seconds, seconds, problem.positions(standard))


def _sample(energy: Callable[..., Any], start: Any) -> tuple[float, float, Array]:
    begin, advance = hmc(energy, algo="NUTS")

    def chain(key: Any) -> Any:
        first = begin(start, PEER_WARMUP, rng_key=key)
        steps = jax.lax.scan(
            lambda state, _: (new := advance(state), new.z), first, length=PEER_WARMUP + PEER_DRAWS
        )
        return steps[1][PEER_WARMUP:]

    keys, began = jax.random.split(jax.random.key(0), PEER_CHAINS), time.perf_counter()
    compiled = jax.jit(chain).lower(keys[0]).compile()
    compiling, began = time.perf_counter() - began, time.perf_counter()
    standard = np.array([compiled(key) for key in keys])
    return compiling, time.perf_counter() - began, standard


def _potential_energy(problem: Problem, as_vector: bool, again: bool, standard: Any) -> Any:
    portable, posterior, epidemic = problem.portable, problem.posterior, problem.posterior.epidemic
    position = problem.positions(standard)
    point = position[: posterior.size]
    log_scales = posterior.scales.means + posterior.scales.sds * position[posterior.size :]
    energy = position @ position / 2
    for index, walk in enumerate(posterior.walks):
        log_width, steps = log_scales[index] - posterior.scales.means[index], point[walk]
        energy += steps @ steps / 2 * jnp.expm1(-2 * log_width) + len(steps) * log_width
    values = epidemic.marginals.means + epidemic.marginals.sds * point
    natural = jnp.exp(portable.design @ values)
    parameter_values = jnp.concatenate(
        [natural / (1 + portable.is_share * natural), portable.known]
    )
    start = epidemic.unseeded + epidemic.seeds @ jnp.exp(values[epidemic.seeded])
    states = _solve(portable, parameter_values[portable.indices], start, as_vector, again).ravel()
    for series, scales in zip(portable.series, posterior.scale_rows, strict=True):
        entries, errors = series.reading.tocoo(), series.errors
        expected = jax.ops.segment_sum(
            entries.data * states[entries.col], entries.row, entries.shape[0]
        )
        transformed = 2 * jnp.arcsinh(
            jnp.sqrt((jnp.maximum(expected, 0) + OFFSET) / errors.log_threshold)
        )
        smooth, rough = jnp.exp(2 * log_scales[scales])
        factor = jnp.linalg.cholesky(
            smooth * series.smooth + rough * series.rough + np.diag(series.least_variance)
        )
        innovations = jax.scipy.linalg.solve_triangular(
            factor, transformed - errors.reported, lower=True
        )
        tails = (DEGREES_OF_FREEDOM + 1) / 2 * jnp.log1p(innovations**2 / DEGREES_OF_FREEDOM)
        energy += (tails + jnp.log(factor.diagonal())).sum()
    return energy


def _solve(portable: Portable, parameters: Any, start: Any, as_vector: bool, again: bool) -> Any:
    """Classical Runge–Kutta under `scan`. Returns the states by [day, state]."""
    steady, slopes = _function(*portable.steady), _function(*portable.slopes)
    kept = jnp.stack(jnp.broadcast_arrays(*steady(*parameters.T, *start)), axis=1)[portable.rows]
    pack, count = jnp.stack if as_vector else list, portable.epidemic.steps_per_day

    def moved(state: Any, change: Any, share: float) -> Any:
        return jax.tree.map(lambda value, slope: value + share / count * slope, state, change)

    def day(state: Any, rates: Any) -> tuple[Any, Any]:
        for _ in range(count):
            total = trial = state
            for weight, node in ((1 / 6, 0.5), (1 / 3, 0.5), (1 / 3, 1.0), (1 / 6, 0.0)):
                change = pack(slopes(*trial, *rates))
                total, trial = moved(total, change, weight), moved(state, change, node)
            state = total
        return state, jnp.stack(list(state))

    first = start[np.array(portable.carried)]
    later = jax.lax.scan(jax.checkpoint(day) if again else day, pack(list(first)), kept)[1]
    return jnp.vstack([first, later])


def _function(arguments: list[sympy.Symbol], steps: Any, results: list[sympy.Expr]) -> Any:
    return sympy.lambdify(arguments, results, "jax", cse=lambda wanted: (steps, wanted))


def _waited_for(function: Callable[[Any], Any], argument: Any) -> None:
    function(argument).block_until_ready()
