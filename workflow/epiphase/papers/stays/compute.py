"""Compute the tables of results/stays."""

import numpy as np
import pandas as pd

from epiphase.base.tables import Tables, labelled, quantities
from epiphase.model.reproduction import linearise
from epiphase.model.system import Model
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.stays.births import births
from epiphase.papers.stays.renewal import renewal
from epiphase.papers.stays.settings import Eigenvalues, Settings


def run(settings: Settings, workbench: Workbench) -> Tables:
    model = workbench.model("seir")
    inputs = quantities(
        r0=settings.renewal.r0,
        population=settings.renewal.population,
        step=settings.renewal.step,
        eigenvalue_infectious_days=settings.eigenvalues.infectious_days,
        births_population=settings.births.population,
        latent_days=settings.births.latent_days,
        infectious_days=settings.births.infectious_days,
        mu=settings.births.mu,
    )
    return (
        {"inputs": inputs, "eigenvalues": _eigenvalues(model, settings.eigenvalues)}
        | renewal(model, settings.renewal)
        | births(workbench.model("seir_turnover"), settings.births)
    )


def _eigenvalues(model: Model, settings: Eigenvalues) -> pd.DataFrame:
    latent = settings.longest_latent_days * np.arange(1, 81) / 80
    alpha, kappa, parts = 1 / settings.infectious_days, 1 / latent, []
    model = model.with_stages(m=1, n=1)
    for r0 in settings.r0:
        beta = r0 * alpha
        rates = model.parameter_vector({"beta": beta, "kappa": kappa, "alpha": alpha})
        new, moving = linearise(model, model.state_vector({"S": 1}), rates)
        eigenvalues = np.sort(np.linalg.eigvals(new - moving).real)
        root = np.sqrt((alpha - kappa) ** 2 + 4 * kappa * beta)
        formula = (-(alpha + kappa) + np.outer([-1, 1], root)).T / 2
        curve = {
            "latent_days": latent,
            "growth": eigenvalues[:, 1],
            "formula_error": np.abs(eigenvalues - formula).max(axis=1),
            "share_of_sir_growth": eigenvalues[:, 1] / (beta - alpha) if r0 != 1 else np.nan,
        }
        parts.append(labelled(pd.DataFrame(curve), r0=r0))
    return pd.concat(parts)
