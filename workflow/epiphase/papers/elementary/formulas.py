"""Give the formulas of Prousková's chapter 3 as printed, for the audit to test with the solver."""

import numpy as np

from epiphase.base.arrays import Array
from epiphase.papers.elementary.closed_forms import Logistic
from epiphase.papers.elementary.examples import Example
from epiphase.papers.elementary.settings import Numbers


def printed_solution(example: Example, times: Array) -> Array:
    """Return S and I as the printed formulas give them, by [time, compartment]."""
    given, form = example.numbers, example.closed_form
    if not isinstance(form, Logistic):
        solution = _linear
    elif example.kind == "si":
        solution = _si
    else:
        solution = _threshold if form.case == "d" else _sis
    # As printed, the exponentials overflow in a long run.
    with np.errstate(over="ignore", invalid="ignore"):
        return np.column_stack(solution(given, times))


def printed_sir_peak(given: Numbers) -> float:
    threshold = given.recovery / given.infection
    if given.susceptible <= threshold:
        return given.infected
    return float(threshold * (np.log(threshold / given.susceptible) - 1) + given.population)


def printed_dying_limit(given: Numbers) -> float:
    """Return the limit of the printed expression for I in case e, whose exponential vanishes."""
    return given.population - given.recovery / given.infection


def printed_linear_start(given: Numbers) -> float:
    """Return I(0) from the linear model's general solution, with C1 and the first form of C2."""
    first = given.population / (given.recovery + given.infection)
    second = given.infected - first * given.infection
    return first * given.infection - second


def _si(given: Numbers, times: Array) -> tuple[Array, Array]:
    """Return S and I by equations 3.5 and 3.4."""
    people = given.population
    exponent = given.infection * people * times
    return (
        people / ((people / given.susceptible - 1) * np.exp(exponent) + 1),
        people / ((people / given.infected - 1) * np.exp(-exponent) + 1),
    )


def _sis(given: Numbers, times: Array) -> tuple[Array, Array]:
    """Return S and I by equations 3.15 and 3.14."""
    people, beta, gamma = given.population, given.infection, given.recovery
    growth, level = np.exp((beta * people - gamma) * times), people - gamma / beta
    excess = beta * given.susceptible - gamma
    return (
        (excess / (1 - given.susceptible / people) + gamma * growth)
        / (excess / (people - given.susceptible) + beta * growth),
        level / ((level / given.infected - 1) * np.exp(-(beta * people - gamma) * times) + 1),
    )


def _threshold(given: Numbers, times: Array) -> tuple[Array, Array]:
    """Return S and I by equations 3.17 and 3.16."""
    scaled = given.infection * given.infected * times
    return (
        (given.population * scaled + given.susceptible) / (1 + scaled),
        given.infected / (1 + scaled),
    )


def _linear(given: Numbers, times: Array) -> tuple[Array, Array]:
    """Return S and I by equations 3.25 and 3.26."""
    total = given.infection + given.recovery
    flow = given.infection * given.susceptible - given.recovery * given.infected
    transient = flow / total * np.exp(-total * times)
    return (
        given.recovery * given.population / total + transient,
        given.infection * given.population / total - transient,
    )
