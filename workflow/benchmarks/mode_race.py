"""Time one calibration in epiphase, in CasADi and in SciPy.

All three minimise the same residuals from the same start. The peers replace the solver and the
optimiser; the few lines from states to residuals are shared.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.inference.mode_search import descend
from epiphase.inference.posterior import Conditional, Posterior
from portable import Portable

AGREEMENT = 1e-3
TOLERANCES = [1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-8]
ROUNDS, LEAST_SECONDS = 5, 0.3


@dataclass(frozen=True)
class Form:
    """One way to write an implementation. `fit` takes a tolerance and returns the point."""

    name: str
    compile_seconds: float
    fit: Callable[[float], Array]


class Problem:
    """From the priors' centre to the posterior's mode, with the errors at their fitted scales."""

    def __init__(self, posterior: Posterior, log_scales: Array) -> None:
        self.posterior, self.start = posterior, np.zeros(posterior.size)
        self.conditional, self.portable = Conditional(posterior, log_scales), Portable(posterior)

    def objective(self, point: Array) -> float:
        return float((self.conditional.residuals(point)[0] ** 2).sum())


def epiphase_forms(problem: Problem) -> Iterator[Form]:
    began = time.perf_counter()
    problem.objective(problem.start)
    yield Form(
        "compiled kernel, Levenberg–Marquardt",
        time.perf_counter() - began,
        lambda tolerance: descend(problem.conditional, problem.start, tolerance).point,
    )


def race(
    problem: Problem, entrants: dict[str, Callable[[Problem], Iterator[Form]]]
) -> pd.DataFrame:
    """Every form, at the loosest tolerance that brings it within 0.1 % of the minimum."""
    forms = [(name, form) for name, make in entrants.items() for form in make(problem)]
    least = problem.objective(descend(problem.conditional, problem.start, 1e-12).point)
    entries = []
    for name, form in forms:
        for tolerance in TOLERANCES:
            if abs((objective := problem.objective(form.fit(tolerance))) / least - 1) <= AGREEMENT:
                entries.append((name, form, tolerance, objective))
                break
    if missing := set(entrants) - {entry[0] for entry in entries}:
        raise InputError(f"{', '.join(sorted(missing))} did not reach the same minimum.")
    # In turns, so that a slow spell of the machine falls on all alike.
    rounds = [
        [_seconds(form, tolerance) for _, form, tolerance, _ in entries] for _ in range(ROUNDS)
    ]
    return pd.DataFrame(
        {"implementation": name, "seconds": seconds, "objective": objective}
        | {"compile_seconds": form.compile_seconds, "form": form.name, "tolerance": tolerance}
        for (name, form, tolerance, objective), seconds in zip(
            entries, np.median(rounds, axis=0), strict=True
        )
    ).assign(unknowns=len(problem.start))


def fastest(forms: pd.DataFrame) -> pd.DataFrame:
    best = forms.loc[forms.groupby("implementation", sort=False)["seconds"].idxmin()]
    return best.assign(times_slower=best["seconds"] / best["seconds"].iloc[0])


def _seconds(form: Form, tolerance: float) -> float:
    began, repeats = time.perf_counter(), 0
    while time.perf_counter() - began < LEAST_SECONDS:
        form.fit(tolerance)
        repeats += 1
    return (time.perf_counter() - began) / repeats
