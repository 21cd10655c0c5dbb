"""Try other readings of the thesis, to explain why its tables do not follow from its rates.

The text states none of them. Each was inferred from the printed numbers that it is compared with.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize_scalar

from epiphase.base.arrays import Array
from epiphase.base.tables import Tables, labelled, select, stack
from epiphase.data.surveillance.areas import Area
from epiphase.model.system import Model
from epiphase.papers.italy.calibration import read_point
from epiphase.papers.italy.counterfactuals import compute_counterfactuals
from epiphase.papers.italy.restarts import Restarts
from epiphase.papers.italy.settings import Counterfactuals

MOST_UNDETECTED_RATIO = 10


def compare_readings(
    model: Model,
    problems: list[Restarts],
    unknowns: pd.DataFrame,
    printed: Tables,
    settings: Counterfactuals,
) -> Tables:
    """Return the tables of the other readings, or none unless the run has the thesis's areas.

    `model` is as its file declares it, without tied transmission.
    """
    published = select(unknowns, method="published")
    if set(published["area"]) != set(printed["rates"]["area"]):
        return {}
    parts = []
    for problem in problems:
        if len(rates := select(printed["rates"], area=problem.area.name)):
            attack_rates = select(printed["attack_rates"], area=problem.area.name)
            tables = {
                "errors": _errors(problem, unknowns, rates["mae"].to_numpy()),
                "flows": implied_rates(problem.area, rates),
                "attack_rates": _attack_rates(model, problem, published, attack_rates, settings),
            }
            parts.append({n: labelled(t, area=problem.area.name) for n, t in tables.items()})
    return stack(parts) | {"r0": reproduction_numbers(printed["rates"])}


def with_all_positives(area: Area) -> Area:
    """Return the area with everyone who is positive counted in place of those at home."""
    counts = area.observations
    positives = counts["isolated"] + counts["ward"] + counts["icu"]
    return replace(area, observations=counts.assign(isolated=positives))


def reproduction_numbers(rates: pd.DataFrame) -> pd.DataFrame:
    """Compare the printed R0 with βP / (κ + α).

    In all phases but the last, α is the one common value that the printed R0 implies.
    """
    is_early = rates["phase"] < rates["phase"].max()
    leaving = rates["beta_p"] / rates["r0"]
    common = round((leaving - rates["kappa"])[is_early].median(), 4)
    alpha = rates["alpha"].where(~is_early, common)
    return rates[["area", "phase"]].assign(
        printed=rates["r0"],
        alpha=alpha,
        inferred=rates["beta_p"] / (rates["kappa"] + alpha),
        printed_kappa=rates["kappa"],
        implied_kappa=leaving - alpha,
    )


def implied_rates(area: Area, rates: pd.DataFrame) -> pd.DataFrame:
    """Return each printed rate divided by the rate that balances the counts' own flows.

    This needs no fit. Over a phase, the deaths give γ. The change of K then gives θK, and that of H
    the admissions.
    """
    rows = []
    for phase, printed in zip(area.phases, rates.to_dict("records"), strict=True):
        counts = area.during(phase)[["isolated", "ward", "icu", "deaths"]]
        change = counts.iloc[-1] - counts.iloc[0]
        person_days = counts.apply(np.trapezoid)
        transfers = change["icu"] + change["deaths"] + printed["alpha_k"] * person_days["icu"]
        admissions = change["ward"] + transfers + printed["alpha_h"] * person_days["ward"]
        positive_days = person_days[["isolated", "ward", "icu"]].sum()
        rows.append(
            {
                "phase": printed["phase"],
                "gamma": printed["gamma"] * person_days["icu"] / change["deaths"],
                "theta_k": printed["theta_k"] * person_days["ward"] / transfers,
                "theta_h": printed["theta_h"] * person_days["isolated"] / admissions,
                "theta_h_all_positives": printed["theta_h"] * positive_days / admissions,
            }
        )
    return pd.DataFrame(rows)


def _errors(problem: Restarts, unknowns: pd.DataFrame, printed: Array) -> pd.DataFrame:
    """Return each reading's mean absolute error by phase, and its ratio to the printed one.

    All readings but the first divide a phase's errors by the whole study's days.
    """
    point, optimum = (read_point(problem, unknowns, name) for name in ("published", "optimum"))
    area, settings = with_all_positives(problem.area), problem.settings
    positives = Restarts(problem.model, area, settings)
    one_stage = Restarts(problem.model.with_stages(m=1), area, settings)
    days = np.array([phase.days for phase in area.phases])
    share, errors = days / days.sum(), problem.goodness(point)["mae"].to_numpy()
    readings = {
        "protocol": errors,
        "all days": share * errors,
        "positives": share * positives.goodness(point)["mae"].to_numpy(),
        "free start": share * _least_errors(problem, point),
        "positives, free start": share * _least_errors(positives, point),
        "positives, free start, one stage": share * _least_errors(one_stage, point),
        "optimum": share * problem.goodness(optimum)["mae"].to_numpy(),
    }
    return pd.concat(
        pd.DataFrame({"reading": name, "phase": np.arange(len(days)) + 1, "mae": mae}).assign(
            ratio=mae / printed
        )
        for name, mae in readings.items()
    )


def _least_errors(problem: Restarts, point: Array) -> Array:
    """Return each phase's mean absolute error with the best initial number of undetected."""
    searches = (
        minimize_scalar(
            lambda ratio, phase=phase: np.abs(problem.phase_errors(point, phase, ratio)).mean(),
            bounds=(0, MOST_UNDETECTED_RATIO),
            method="bounded",
        )
        for phase in range(1, len(problem.area.phases) + 1)
    )
    return np.array([search.fun for search in searches])


def _attack_rates(
    model: Model,
    problem: Restarts,
    published: pd.DataFrame,
    printed: pd.DataFrame,
    settings: Counterfactuals,
) -> pd.DataFrame:
    """Return how far Table 3.2 is missed, in percentage points, also if the printed cP is βI."""
    model = model.with_stages(m=problem.settings.stages).with_definitions(beta_i="c_p")
    untied = Restarts(model, problem.area, problem.settings)
    misses = {
        name: compute_counterfactuals(each, published, settings)["outcomes"]["attack_rate_percent"]
        - printed["attack_rate_percent"].to_numpy()
        for name, each in (("miss", problem), ("miss_untied", untied))
    }
    return labelled(pd.DataFrame(misses), interventions_kept=range(len(printed)))
