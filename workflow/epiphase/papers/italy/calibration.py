"""Calibrate model 3.1 for one area by the thesis's protocol, in each of three ways."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError
from epiphase.base.tables import Tables, labelled, read_table, select, stack
from epiphase.data.surveillance.areas import select_area
from epiphase.inference.least_squares import Optimum, best_of, fit_from_starts
from epiphase.model.reproduction import reproduction_number
from epiphase.model.system import load_model
from epiphase.papers.italy.bfgs import bfgs
from epiphase.papers.italy.restarts import OBSERVED, Restarts, tie_transmission
from epiphase.papers.italy.settings import Calibration
from epiphase.settings.phases import Phase

REPORTED = [
    "beta_p",
    "beta_i",
    "beta_h",
    "kappa",
    "gamma",
    "theta_h",
    "theta_k",
    "alpha",
    "alpha_h",
    "alpha_k",
    "r0",
]
NEAR_BEST = 1.01


def read_problems(
    model_file: str,
    data_files: list[str],
    areas: list[str],
    phases: list[dict[str, Any]],
    calibration: dict[str, Any],
) -> list[Restarts]:
    """Return the fitting problem of each area, from a job's inputs and params."""
    settings, spans = Calibration(**calibration), [Phase(**phase) for phase in phases]
    model = tie_transmission(load_model(model_file), settings.stages)
    observations, populations = map(read_table, data_files)
    return [
        Restarts(model, select_area(observations, populations, name, spans), settings)
        for name in areas
    ]


def published_point(problem: Restarts, table: pd.DataFrame, prose: pd.DataFrame) -> Array | None:
    """Return the rates that the thesis prints, or None unless it has this area and these phases."""
    rows = select(table, area=problem.area.name)
    if len(rows) != len(problem.area.phases):
        return None
    return problem.point(rows.assign(**dict(prose.to_numpy())).to_dict("records"))


def calibrate(problem: Restarts, given: Mapping[str, Array], seed: int) -> Tables:
    """Return the tables of the `given` parameter sets, then of the fits `bfgs` and `optimum`."""
    arguments = (problem.residuals, problem.start, problem.lower, problem.upper)
    starts = fit_from_starts(*arguments, problem.settings.starts, seed)
    fits = {"bfgs": bfgs(*arguments, problem.settings.bfgs_iterations), "optimum": best_of(starts)}
    if not np.isfinite(fits["optimum"].objective):
        raise ConfigError(
            ("calibration",),
            f"the model overflows for {problem.area.name} from every "
            "start. Raise steps_per_day, or lower the starting values.",
        )
    points = {**given, **{method: fit.point for method, fit in fits.items()}}
    tables = stack(
        {
            name: labelled(table, method=method)
            for name, table in _describe(problem, point, fits.get(method)).items()
        }
        for method, point in points.items()
    )
    tables |= _compare_starts(problem, starts)
    return {name: labelled(table, area=problem.area.name) for name, table in tables.items()}


def read_point(problem: Restarts, unknowns: pd.DataFrame, method: str) -> Array:
    return select(unknowns, area=problem.area.name, method=method)["value"].to_numpy()


def unknowns_table(problem: Restarts) -> pd.DataFrame:
    """Return each unknown's parameter and phase. Phase 0 marks a rate that all phases share."""
    return pd.DataFrame(problem.unknowns, columns=["parameter", "phase"])


def _describe(problem: Restarts, point: Array, fit: Optimum | None) -> Tables:
    rates = pd.DataFrame(problem.parameters(point))
    rates["r0"] = reproduction_number(problem.model, dict(rates.items()))
    rates["beta_i"] = rates["c_p"] * rates["beta_p"]
    rates["phase"] = rates.index + 1
    bound = np.select(
        [point <= problem.lower * 1.001, point >= problem.upper * 0.999], ["lower", "upper"], ""
    )
    summary = problem.score(point)
    tables = {
        "parameters": rates.melt("phase", REPORTED, "parameter").sort_values(
            "phase", kind="stable"
        ),
        "unknowns": unknowns_table(problem).assign(value=point, bound=bound if fit else ""),
        "goodness": problem.goodness(point),
        "trajectories": _rename(problem.trajectory(point)).round(2).reset_index(),
        "probabilities": _probabilities(rates, problem.settings.stages),
    }
    if fit:
        summary |= {"iterations": fit.iterations, "converged": fit.converged}
        summary["at_bound"] = (bound != "").sum()
        path = pd.DataFrame([problem.score(visited) for visited in fit.path])
        tables["convergence"] = labelled(path, iteration=path.index)
    return tables | {"fits": pd.DataFrame([summary])}


def _rename(trajectory: pd.DataFrame) -> pd.DataFrame:
    names = {name: series for series, name in OBSERVED.items()}
    names |= {"P": "undetected", "R": "recovered"}
    return trajectory.rename(columns=names)[["phase", *names.values()]]


def _probabilities(rates: pd.DataFrame, stages: int) -> pd.DataFrame:
    """Return the chances of section 3.4, in per cent, and the mean days to recovery."""
    alpha, theta_h = rates["alpha"], rates["theta_h"]
    chances = pd.DataFrame(
        {
            "detection": rates["kappa"] / (rates["kappa"] + alpha),
            "admission": theta_h / (theta_h + alpha),
            # The thesis's formula above is for one stage; admission competes in each of them.
            "admission_staged": 1 - (stages * alpha / (stages * alpha + theta_h)) ** stages,
            "intensive_care": rates["theta_k"] / (rates["theta_k"] + rates["alpha_h"]),
            "death": rates["gamma"] / (rates["gamma"] + rates["alpha_k"]),
            "survival": rates["alpha_k"] / (rates["gamma"] + rates["alpha_k"]),
        }
    )
    days = {f"days_{name}": 1 / rates[name] for name in ("alpha", "alpha_h", "alpha_k")}
    return labelled(100 * chances, phase=rates["phase"]).assign(**days)


def _compare_starts(problem: Restarts, starts: list[Optimum]) -> Tables:
    objectives = np.array([fit.objective for fit in starts])
    near = np.array([fit.point for fit in starts])[objectives <= NEAR_BEST * objectives.min()]
    each = pd.DataFrame(
        [(fit.objective, fit.iterations, fit.converged) for fit in starts],
        columns=["objective", "iterations", "converged"],
    )
    spread = {
        "starts": len(starts),
        "converged": each["converged"].sum(),
        "near_best": len(near),
        "best": objectives.min(),
        "median": np.median(objectives),
        "worst": objectives.max(),
    }
    return {
        "starts": labelled(each, start=each.index + 1),
        "spread": pd.DataFrame([spread]),
        "ranges": unknowns_table(problem).assign(least=near.min(axis=0), most=near.max(axis=0)),
    }
