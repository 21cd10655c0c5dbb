"""The potential energy, −log posterior, and its gradient in reverse mode.

A position holds a point's unknowns and then its standard scales, by [coordinate, chain]. All chains
are computed at once, at a cost that is linear in the days.
"""

import numpy as np

from epiphase.base.arrays import Array, aligned_zeros
from epiphase.inference.posterior import Posterior
from epiphase.observations.likelihoods.interface import ChainArrays
from epiphase.observations.stages import Recording
from epiphase.solvers.adjoint import Adjoint
from epiphase.solvers.tape import Node, Tape


class Potential:
    """Solves forward in time, and then takes the derivatives back through every step."""

    def __init__(self, posterior: Posterior, chains: int) -> None:
        self.posterior, epidemic, reader = posterior, posterior.epidemic, posterior.reader
        self.dimension, self.chains = posterior.size + len(posterior.scale_priors), chains
        self._solver = solver = Adjoint(
            epidemic.solved_model,
            epidemic.read_states,
            epidemic.actual.solver_indices,
            epidemic.courses.size,
            epidemic.steps_per_day,
            chains,
        )
        states = Node(solver.states.reshape(-1, chains), solver.by_states.reshape(-1, chains))
        self._tape = Tape(chains)
        counts = reader.record(
            Recording(self._tape, states, Node(solver.parameters, solver.by_parameters))
        )
        self._expected, self._by_expected = counts.values, counts.by_values
        self._log_scales, self._by_log_scales = (
            aligned_zeros(len(posterior.scale_priors), chains) for _ in range(2)
        )
        # Likelihoods may share their scales, so each writes its derivatives to rows of its own.
        owners = [np.arange(scales.start, scales.stop) for scales in posterior.scale_rows]
        self._scale_sums = np.arange(len(self._log_scales))[:, None] == np.concatenate(owners)
        self._scale_sums = self._scale_sums.astype(float)
        self._by_own_scales = aligned_zeros(self._scale_sums.shape[1], chains)
        own_scales = np.split(self._by_own_scales, np.cumsum([len(each) for each in owners]))
        scratch: dict[tuple[int, ...], Array] = {}
        self._likelihoods = [
            likelihood.for_chains(
                ChainArrays(
                    self._expected[rows],
                    self._log_scales[scales],
                    self._by_expected[rows],
                    by_scales,
                    scratch,
                )
            )
            for (likelihood, rows, scales), by_scales in zip(
                posterior.parts(), own_scales, strict=False
            )
        ]

    def gradient(self, position: Array) -> Array:
        posterior, epidemic, solver = self.posterior, self.posterior.epidemic, self._solver
        point, standard_scales = position[: posterior.size], position[posterior.size :]
        values, slopes = epidemic.marginals.values_and_slopes(point)
        self._log_scales[:], scale_slopes = posterior.scales.values_and_slopes(standard_scales)
        course = epidemic.courses.at(values)
        solver.parameters[:], solver.states[0] = (
            course.parameter_values,
            epidemic.first_states(course),
        )
        solver.forward()
        if arrival := epidemic.arrival:
            times = course.parameter_values[arrival.row]
            with_waiting = arrival.hide(solver.states, times)

        self._tape.forward()
        if delays := posterior.delays:
            delays.apply(point, self._expected)
        for likelihood in self._likelihoods:
            likelihood.differentiate()
        np.matmul(self._scale_sums, self._by_own_scales, out=self._by_log_scales)
        if delays:
            by_delays = delays.pull(point, self._expected, self._by_expected)

        solver.by_states.fill(0)
        solver.by_parameters.fill(0)
        self._tape.backward()
        if arrival:
            solver.states[: len(with_waiting)] = with_waiting
            by_start, by_times = arrival.pull(solver.states[0], times, solver.by_states)
            solver.by_states[0] += by_start
            solver.by_parameters[arrival.row] += by_times
        solver.backward()
        by_values = epidemic.pull_to_values(course, solver.by_states[0], solver.by_parameters)

        self._position, gradient = position, position.copy()
        if delays:
            gradient[delays.unknowns] += by_delays
        for index, walk in enumerate(posterior.walks):
            gradient[walk] *= np.exp(2 * (posterior.scales.means[index] - self._log_scales[index]))
            squares = (gradient[walk] * point[walk]).sum(axis=0)
            self._by_log_scales[index] = walk.stop - walk.start - squares
        if borrowed := posterior.borrowed:
            gradient[borrowed.indices] = borrowed.whitening.T @ borrowed.residuals(point)
        gradient[: posterior.size] += by_values * slopes
        gradient[posterior.size :] += self._by_log_scales * scale_slopes
        return gradient

    def anchor(self) -> None:
        """Allow quicker gradients, which need be good only near the position of the last one."""
        for likelihood in self._likelihoods:
            likelihood.anchor()

    def energy(self) -> Array:
        """The potential energy at the position of the last gradient, up to a constant."""
        posterior, terms = self.posterior, self._position**2 / 2
        for walk, width in zip(
            posterior.walks, posterior.walk_widths(self._log_scales), strict=True
        ):
            terms[walk] = terms[walk] / width**2 + np.log(width)
        if borrowed := posterior.borrowed:
            terms[borrowed.indices] = borrowed.residuals(self._position) ** 2 / 2
        energy = terms.sum(axis=0) + sum(likelihood.energy() for likelihood in self._likelihoods)
        # The prior is cut off where there are more first cases than people.
        left = self._solver.states[0, posterior.epidemic.model.first_states].min(axis=0)
        return np.where(left >= 0, energy, np.inf)
