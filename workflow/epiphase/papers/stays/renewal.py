"""Solve the thesis's equations 1.13 to 1.29 for one R0 and many distributions of sojourn times."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.base.tables import Tables, labelled, quantities, stack
from epiphase.model.expressions import numeric, parse, symbol
from epiphase.model.reproduction import reproduction_number
from epiphase.model.system import Model
from epiphase.papers.stays.settings import Example, Renewal
from epiphase.solvers.simulation import slopes, solve, tabulate
from epiphase.theory.final_size import final_size
from epiphase.theory.renewal import Profile, growth_rate, new_infections, r0_from_growth


@dataclass(frozen=True)
class Solution:
    infectivity: Profile
    beta: float
    new: Array
    course: pd.DataFrame


def renewal(model: Model, settings: Renewal) -> Tables:
    solutions = {name: _solve(settings, name, settings.step) for name in settings.examples}
    parts = [_describe(settings, name, solution) for name, solution in solutions.items()]
    parts += [_against_stages(model, settings, name) for name in settings.staged]
    return stack(parts) | {"readings": _readings(model, settings, solutions[settings.staged[0]])}


def _refusal(name: str, reason: str) -> InputError:
    return InputError(f"config/examples/stays.yaml, renewal > examples > {name}: {reason}")


def _solve(settings: Renewal, name: str, step: float) -> Solution:
    example, first = settings.examples[name], settings.first_cases
    infectious = Profile.of(example.infectious.survival, step, settings.days)
    latent = example.latent and Profile.of(example.latent.survival, step, settings.days)
    if latent:
        infectious = infectious.after(latent)
    weight = numeric([symbol("t")], [parse(example.infectivity, ["t"])])
    weights = Profile.of(lambda age: weight(age)[0] + 0 * age, step, settings.days)
    infectivity = infectious.times(weights)
    if not (0 < infectivity.area < np.inf and infectivity.means.min() >= 0):
        raise _refusal(name, "the infectivity must be finite, never negative, and not all 0.")
    beta = settings.r0 / infectivity.area
    new = new_infections(infectivity, beta, settings.population, first)
    course = {
        "time": infectious.ages,
        "S": settings.population - np.cumsum(np.append(first, new)),
        "E": latent.accumulate(first, new) if latent else 0.0,
        "I": infectious.accumulate(first, new),
    }
    return Solution(infectivity, beta, new, pd.DataFrame(course))


def _describe(settings: Renewal, name: str, solution: Solution) -> Tables:
    course, profile, people = solution.course, solution.infectivity, settings.population
    if (course["E"] + course["I"]).iloc[-1] > 1e-3 * course["I"].max():
        raise _refusal(name, "the epidemic is not over yet; raise 'days'.")
    early = (people - course["S"]).between(*settings.fitted_cases).to_numpy()[1:]
    early = early & (solution.new > 0)
    if early.sum() < 2:
        raise _refusal(name, "fewer than two steps fall within 'fitted_cases'.")
    fitted = np.polyfit(profile.ages[1:][early], np.log(solution.new[early]), 1)[0]
    first, attack = settings.first_cases / people, 1 - course["S"].iloc[-1] / people
    recovered_r0 = r0_from_growth(profile, fitted)
    outcome = {
        "growth": growth_rate(profile, settings.r0),
        "fitted_growth": fitted,
        "r0_from_growth": recovered_r0,
        "r0_relative_error": abs(recovered_r0 / settings.r0 - 1),
        "r0_by_sir_rule": 1 + fitted * settings.examples[name].infectious.mean,
        "peak_percent": 100 * course["I"].max() / people,
        "attack_percent": 100 * attack,
        "attack_error": abs(attack - final_size(settings.r0, 1 - first, first)),
    }
    last_age = np.searchsorted(np.cumsum(profile.means), 0.99 * profile.means.sum()) + 10
    kernel = pd.DataFrame({"age": profile.ages, "infections": solution.beta * profile.values})
    shown = course[: int(np.flatnonzero(course["I"] > 1e-3 * course["I"].max())[-1])]
    shown = shown[:: max(len(shown) // 300, 1)]
    return {
        "outcomes": labelled(pd.DataFrame([outcome]), example=name),
        "profiles": labelled(kernel[:last_age], example=name),
        "courses": labelled(shown.assign(percent=100 * shown["I"] / people), example=name),
    }


def _staged(model: Model, example: Example, r0: float) -> tuple[Model, dict[str, float]]:
    latent, infectious = example.latent, example.infectious
    assert latent is not None
    rates = {"beta": r0 / infectious.mean, "kappa": 1 / latent.mean, "alpha": 1 / infectious.mean}
    return model.with_stages(m=int(latent.shape), n=int(infectious.shape)), rates


def _against_stages(model: Model, settings: Renewal, name: str) -> Tables:
    model, rates = _staged(model, settings.examples[name], settings.r0)
    state = model.state_vector({"S": settings.population - settings.first_cases})
    state[model.states.index(model.stages["E"][0])] = settings.first_cases
    steps, errors = np.unique(settings.trial_steps)[::-1], []
    for step in steps:
        solution = _solve(settings, name, step)
        times = solution.infectivity.ages
        staged = tabulate(model, times, solve(model, times, state, model.parameter_vector(rates)))
        errors.append((solution.course - staged)[["S", "E", "I"]].abs().to_numpy().max())
    table = pd.DataFrame({"step": steps, "error": np.array(errors) / settings.population})
    table["order"] = np.log(table["error"]).diff() / np.log(table["step"]).diff()
    by_integral = rates["beta"] * solution.infectivity.area
    finest = table[-1:].assign(r0_error=abs(by_integral - reproduction_number(model, rates)))
    return {"convergence": labelled(table, example=name), "finest": labelled(finest, example=name)}


def _readings(model: Model, settings: Renewal, solution: Solution) -> pd.DataFrame:
    """Return what the thesis's equations give if read literally, in the first staged example."""
    example, course, step = settings.examples[settings.staged[0]], solution.course, settings.step
    model, rates = _staged(model, example, settings.r0)
    peak = int(solution.new.argmax())
    row, slope = course.iloc[peak], (course.iloc[peak + 1] - course.iloc[peak - 1]) / (2 * step)
    assert example.latent is not None
    latent = Profile.of(example.latent.survival, step, settings.days)
    infectious = Profile.of(example.infectious.survival, step, settings.days)
    falling = np.diff(latent.values)
    printed_latent_slope = solution.new[:peak] @ falling[:peak][::-1] / step
    half_immune = model.state_vector({"S": settings.population / 2, "R": settings.population / 2})
    return quantities(
        latent_slope_error=abs(printed_latent_slope - slope["E"]) / -slope["S"],
        area_over_mean_stay=step * infectious.accumulate(0, falling).sum() / infectious.area,
        susceptible_slope_ratio=solution.beta
        * row["S"]
        * row["I"]
        / settings.population
        / slope["S"],
        speed_when_half_immune=np.abs(
            slopes(model, 0.0, half_immune, model.parameter_vector(rates))
        ).max(),
    )
