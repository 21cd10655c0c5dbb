"""Each routine of machine code in a gradient, against NumPy or SciPy."""

import numpy as np
import pytest
import sympy
from scipy import linalg, sparse, special

from epiphase.base.arrays import aligned_zeros
from epiphase.base.storage import MACHINE_CODE_VARIABLE
from epiphase.inference.sampling.hamiltonian import Chains, Tuning
from epiphase.inference.sampling.sampler import Record
from epiphase.observations.likelihoods.counts import Counts
from epiphase.observations.likelihoods.discrete import NegativeBinomial, Poisson
from epiphase.observations.likelihoods.independent import Independent
from epiphase.observations.likelihoods.interface import ChainArrays
from epiphase.observations.likelihoods.whitening import StudentResiduals
from epiphase.solvers import special_functions
from epiphase.solvers.kernel import Grid, integrate
from epiphase.solvers.many_runs import solve_days
from epiphase.solvers.quadratic import Quadratic, pairs_of
from epiphase.solvers.routines import Routine
from epiphase.solvers.tape import Linear, Node, Tape

SEASONAL = """
compartments: {S: {}, I: {infected: true}, R: {}}
parameters: {beta: {}, gamma: {}}
flows:
  - {from: S, to: I, rate: "beta * (1 + 0.5 * sin(t / 3)) * I / N"}
  - {from: I, to: R, rate: gamma}
"""


def applied(function, values):
    routine = Routine(4, {"rows": "count", "values": "lanes"})
    for row in routine.range(0, routine.count("rows")):
        routine.cells("values")[row] = function(routine.cells("values")[row])
    results = np.array(values, float)
    routine.compile().bind({"rows": len(results) // 4, "values": results})()
    return results


def test_the_special_functions_are_scipys():
    values = np.concatenate([np.geomspace(1e-300, 1e300, 2000), np.linspace(0.5, 30, 2000)])
    np.testing.assert_allclose(applied(special_functions.logarithm, values), np.log(values), 1e-15)
    assert np.isnan(applied(special_functions.logarithm, [0, -1, np.inf, np.nan])).all()
    ratios = applied(special_functions.log1p_ratio, values)
    np.testing.assert_allclose(ratios, np.log1p(values) / values, 1e-14)
    values = values[(values > 1e-12) & (values < 1e15)][-2080:]
    digammas = applied(special_functions.digamma, values)
    np.testing.assert_allclose(digammas, special.digamma(values), rtol=1e-14, atol=1e-14)


def test_machine_code_is_shared_only_for_the_same_instructions(tmp_path, monkeypatch):
    monkeypatch.setenv(MACHINE_CODE_VARIABLE, str(tmp_path))
    assert applied(lambda x: 2 * x, np.ones(4))[0] == 2
    (doubling,) = tmp_path.iterdir()
    assert applied(lambda x: 3 * x, np.ones(4))[0] == 3
    (tripling,) = set(tmp_path.iterdir()) - {doubling}
    # The file is what runs the next time.
    doubling.write_bytes(tripling.read_bytes())
    assert applied(lambda x: 2 * x, np.ones(4))[0] == 3
    monkeypatch.setenv(MACHINE_CODE_VARIABLE, str(tmp_path / "gone"))
    assert applied(lambda x: 2 * x, np.ones(4))[0] == 2


class Logistic(Independent):
    """Its gradient has a function that only NumPy knows."""

    @staticmethod
    def log_density(value, mean):
        return -2 * sympy.log(sympy.cosh((value - mean) / 2)) - sympy.log(4)


@pytest.mark.parametrize("distribution", [NegativeBinomial, Poisson, Logistic])
def test_the_gradient_of_counts_is_that_of_their_log_density(distribution):
    days, counts = np.arange(1, 7), np.array([0, 1, 3, 3, 250, 40_000.0])
    likelihood = distribution(Counts(False, days - 1, days, counts))
    scales = len(likelihood.scale_priors)
    arrays = ChainArrays(*(aligned_zeros(rows, 3) for rows in (6, scales, 6, scales)), {})
    arrays.expected[:] = counts[:, None] + [0.5, 2, 30]
    arrays.log_scales[:] = np.log([1e-4, 0.05, 2])
    likelihood.for_chains(arrays).differentiate()

    def slopes(by_mean, by_scale):
        above, below = (
            likelihood.log_densities(
                arrays.log_scales.T + sign * by_scale, arrays.expected.T + sign * by_mean
            ).T
            for sign in (1, -1)
        )
        return (below - above) / 2e-3

    np.testing.assert_allclose(arrays.by_expected, slopes(1e-3, 0), rtol=1e-5, atol=1e-6)
    for by_log_scale in arrays.by_log_scales:
        np.testing.assert_allclose(by_log_scale, slopes(0, 1e-3).sum(axis=0), rtol=1e-5, atol=1e-6)


@pytest.mark.parametrize(("counts", "width", "columns"), [(1, 1, 0), (30, 5, 7), (30, 12, 8)])
def test_students_residuals_are_those_of_the_dense_factor(counts, width, columns):
    random = np.random.default_rng(0)
    dense = np.triu(np.tril(random.uniform(0, 0.2, (counts, counts))), 1 - width) + np.eye(counts)
    band = np.array([np.pad(np.diagonal(dense, -lag), (0, lag)) for lag in range(width)])
    errors, derivatives = 5 * random.normal(size=counts), random.normal(size=(counts, columns))
    errors[0] = 0

    def terms(values):
        innovations = linalg.solve_triangular(dense, values, lower=True)
        return np.sign(innovations) * np.sqrt(9 * np.log1p(innovations**2 / 8))

    ours, slopes = StudentResiduals(band, np.zeros(counts), None)(errors, derivatives)
    np.testing.assert_allclose(ours, terms(errors), atol=1e-12)
    above, below = (terms(errors[:, None] + step * derivatives) for step in (1e-6, -1e-6))
    np.testing.assert_allclose(slopes, (above - below) / 2e-6, atol=1e-7)


@pytest.mark.parametrize("forms", [1, 8, 11])
def test_quadratic_forms_and_their_derivative(forms):
    random, (later, earlier) = np.random.default_rng(0), pairs_of(5)
    matrices = np.zeros((forms, 5, 5))
    matrices[:, later, earlier] = random.normal(size=(forms, 15))
    quadratic = Quadratic(matrices[:, later, earlier], 5, 3)
    quadratic.vector[:] = vector = random.normal(size=(5, 3))
    quadratic.by_forms[:] = weights = random.normal(size=(forms, 3))
    quadratic.forward()
    quadratic.backward()
    np.testing.assert_allclose(
        quadratic.forms, np.einsum("fij,ic,jc->fc", matrices, vector, vector)
    )
    both = matrices + matrices.swapaxes(1, 2)
    np.testing.assert_allclose(
        quadratic.by_vector, np.einsum("fij,jc,fc->ic", both, vector, weights)
    )


def test_a_tape_can_be_replayed_and_takes_no_root_of_a_dip_below_zero():
    x, y = sympy.symbols("x y")
    tape, given = Tape(2), Node(np.array([[4.0, -1e-9], [9, 0]]), np.zeros((2, 2)))
    arguments = {x: Linear.of(given), y: tape.constant(np.array([2, 3]))}
    roots = tape.formula(y * sympy.sqrt(x), arguments, never_negative=[x])
    total = tape.computed(roots.mapped(sparse.csr_array([[1.0, 10]])))
    for _ in range(2):
        tape.forward()
        given.by_values[:], total.by_values[:] = 0, 1
        tape.backward()
        np.testing.assert_allclose(total.values, [[94, 0]])
        np.testing.assert_allclose(given.by_values, [[0.5, 0], [5, 0]])


@pytest.mark.parametrize("draws", [1, 8, 19])
def test_many_runs_at_once_equal_single_ones(declare, draws):
    model = declare(SEASONAL)
    random = np.random.default_rng(0)
    starts = random.uniform(1, 100, (draws, len(model.states)))
    values, entries = random.uniform(0.1, 0.6, (3, draws)), np.repeat([[0, 2], [1, 2]], 5, axis=0)
    states = solve_days(model, starts, values, entries, 7, 2)
    grid = Grid.of(np.arange(7, 18), 0.5, np.arange(10))
    for start, own, run in zip(starts, values.T, states, strict=True):
        np.testing.assert_allclose(run, integrate(model, grid, start, own[entries]), rtol=1e-12)


class LogGamma:
    """The logarithm of a gamma variable with the shape 2, which is far from normal."""

    def gradient(self, position):
        self.position = position
        return np.exp(position) - 2

    def energy(self):
        return (np.exp(self.position) - 2 * self.position).sum(axis=0)


def test_trajectories_with_friction_keep_their_target_even_with_coarse_steps():
    chains = Chains(LogGamma(), np.zeros((1, 20_000)), np.random.default_rng(0))
    errors = [chains.advance(Tuning(np.eye(1), 0.9, 2.5)) for _ in range(60)]
    assert np.exp(-np.maximum(errors[-1], 0)).mean() < 0.85
    assert chains.position.mean() == pytest.approx(special.digamma(2), abs=0.02)
    assert chains.position.var() == pytest.approx(special.polygamma(1, 2), rel=0.05)


def test_a_longer_run_keeps_as_many_draws_and_spaces_them_evenly():
    record = Record()

    def advance():
        return np.zeros(8), np.full((1, 8), len(record.energy_errors) + 1)

    for length in (250, 375, 500, 750, 1000, 1500):
        record.extend(advance, length)
        kept = np.array(record.kept)[:, 0, 0]
        assert (len(kept), kept[-1]) == (250, length)
        assert np.abs(np.diff(kept, prepend=0) - length / 250).max() < length / 500
