"""The calibration of `speed`, as it would be written with CasADi or with SciPy alone."""

import math
import time
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
import sympy
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares
from scipy.sparse import csc_matrix
from sympy.printing.str import StrPrinter

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.model.expressions import symbol
from epiphase.model.system import Model
from mode_race import Form, Problem

# About the accuracy of the Runge–Kutta step that the other two use.
SOLVER_TOLERANCE = 1e-4
# SciPy's finite differences are relative to the point, which starts at zero.
OFFSET = 10.0


def casadi_forms(problem: Problem) -> Iterator[Form]:
    """Classical Runge–Kutta on symbols, with CasADi's exact Jacobian."""
    try:
        import casadi
    except ImportError:
        raise InputError("this needs CasADi. Install it with: make speed") from None

    posterior, epidemic = problem.posterior, problem.posterior.epidemic
    for expand in (False, True):
        began = time.perf_counter()
        z = casadi.MX.sym("z", posterior.size)
        values, portable = epidemic.marginals.means + epidemic.marginals.sds * z, problem.portable
        natural = casadi.exp(casadi.mtimes(casadi.sparsify(casadi.DM(portable.design)), values))
        parameter_values = casadi.vertcat(
            natural / (1 + portable.is_share * natural), portable.known
        )
        seeds = casadi.mtimes(casadi.DM(epidemic.seeds), casadi.exp(values[epidemic.seeded]))
        states, day = [epidemic.unseeded + seeds], _casadi_day(casadi, problem)
        for indices, (first, last) in zip(portable.indices, _spans(problem), strict=True):
            states.append(
                day.mapaccum(last - first)(states[-1][:, -1], parameter_values[indices.tolist()])
            )
        reading = casadi.DM(csc_matrix(posterior.reader.matrix))
        run = casadi.Function(
            "run", [z], [casadi.mtimes(reading, casadi.vec(casadi.horzcat(*states)))]
        )
        run = run.expand() if expand else run
        jacobian = run.factory("jacobian", ["i0"], ["densify:jac:o0:i0"])
        functions = _buffered(run), _buffered(jacobian)
        seconds = time.perf_counter() - began
        for method in ("trf", "lm"):
            name = f"{'expanded' if expand else 'mapaccum'}, {method}"
            yield Form(name, seconds, partial(_casadi_fit, problem, *functions, method))


def scipy_forms(problem: Problem) -> Iterator[Form]:
    """A plain Python right-hand side under solve_ivp, restarted at each phase."""
    slopes = _right_hand_side(problem.posterior.epidemic.model, [{"Min": min, "Max": max}, math])
    for solver, method in (("RK45", "trf"), ("LSODA", "trf"), ("RK45", "lm")):
        yield Form(f"{solver}, {method}", 0.0, partial(_scipy_fit, problem, slopes, solver, method))


def _right_hand_side(model: Model, modules: list[Any]) -> Callable[..., Any]:
    """The right-hand side in scalars, with every shared term computed once."""
    slopes = model.stoichiometry @ np.array(
        [model.expand(transition.flux) for transition in model.transitions]
    )
    arguments = [model.states, [symbol(name) for name in model.parameters]]
    return sympy.lambdify(
        arguments, list(slopes), modules, cse=True, dummify=True, printer=StrPrinter()
    )


def _spans(problem: Problem) -> Iterator[tuple[int, int]]:
    """The days over which the parameters stay the same."""
    return pairwise([0, *np.bincount(problem.portable.rows).cumsum().tolist()])


def _casadi_day(casadi: Any, problem: Problem) -> Any:
    epidemic = problem.posterior.epidemic
    function = _right_hand_side(epidemic.model, [{"Min": casadi.fmin, "Max": casadi.fmax}, casadi])
    first = state = casadi.SX.sym("x", len(epidemic.model.states))
    rates, count = casadi.SX.sym("p", len(epidemic.model.parameters)), epidemic.steps_per_day

    def change(trial: Any) -> Any:
        return casadi.vertcat(*function(casadi.vertsplit(trial), casadi.vertsplit(rates))) / count

    for _ in range(count):
        one = change(state)
        two = change(state + one / 2)
        three = change(state + two / 2)
        state = state + (one + 2 * two + 2 * three + change(state + three)) / 6
    return casadi.Function("day", [first, rates], [state], {"cse": True})


def _buffered(function: Any) -> Callable[[Array], Array]:
    """Call through CasADi's buffers, which spares a slow conversion of its matrices."""
    buffer, call = function.buffer()
    argument, result = np.zeros(function.nnz_in(0)), np.zeros(function.size_out(0)[::-1])
    buffer.set_arg(0, argument.data)
    buffer.set_res(0, result.data)

    def evaluate(point: Array, _owner: Any = buffer) -> Array:
        argument[:] = point
        call()
        return result.T

    return evaluate


def _casadi_fit(problem: Problem, run: Any, jacobian: Any, method: str, tolerance: float) -> Array:
    @lru_cache(maxsize=1)
    def expected(point: bytes) -> Array:
        return run(np.frombuffer(point)).ravel()

    def residuals(z: Array) -> Array:
        return _values(problem, z, expected(z.tobytes()))

    def derivatives(z: Array) -> Array:
        return problem.conditional.residuals_of(
            z, expected(z.tobytes()), jacobian(z), np.arange(len(z))
        )[1]

    return least_squares(
        residuals, problem.start, derivatives, method=method, ftol=tolerance, x_scale=1.0
    ).x


def _scipy_fit(problem: Problem, slopes: Any, solver: str, method: str, tolerance: float) -> Array:
    epidemic = problem.posterior.epidemic

    def residuals(shifted: Array) -> Array:
        z = shifted - OFFSET
        values = epidemic.values(z[None])
        states = [epidemic.first_states(epidemic.courses.at(values))[:, 0]]
        parameters = epidemic.courses.at(values).parameter_values[problem.portable.indices, 0]
        for rates, span in zip(parameters.tolist(), _spans(problem), strict=True):
            days = np.arange(span[0], span[1]) + 1
            solution = solve_ivp(
                lambda _, state, rates=rates: slopes(state.tolist(), rates),
                span,
                states[-1],
                solver,
                days,
                rtol=SOLVER_TOLERANCE,
                atol=1e-3,
            )
            states.extend(solution.y.T)
        return _values(problem, z, problem.posterior.reader.matrix @ np.ravel(states))

    start = problem.start + OFFSET
    return (
        least_squares(
            residuals, start, method=method, ftol=tolerance, diff_step=1e-4, x_scale=1.0
        ).x
        - OFFSET
    )


def _values(problem: Problem, z: Array, expected: Array) -> Array:
    no_derivatives = np.zeros((len(expected), 0))
    return problem.conditional.residuals_of(z, expected, no_derivatives, np.arange(len(z)))[0]
