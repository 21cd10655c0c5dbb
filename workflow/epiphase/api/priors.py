"""Check what the priors predict, before any fit."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any
from warnings import warn

import numpy as np
import pandas as pd

from epiphase.analysis.prior_predictive import (
    KEPT,
    SIMULATIONS,
    describe_left_out,
    predict_from_priors,
)
from epiphase.analysis.trial_run import try_centre
from epiphase.api.areas import UNNAMED, area_before_counts
from epiphase.api.studies import check_seed
from epiphase.base.errors import InputError
from epiphase.base.tables import select
from epiphase.inference.soundness import MOST_OVERDRAWN_SHARE
from epiphase.model.system import Model

FEWEST_SIMULATIONS, MOST_SIMULATIONS = 20, 100_000


@dataclass(frozen=True)
class PriorPredictive:
    """What the priors alone predict, as `prior_predictive` returns it. All of it is simulated.

    Attributes:
        bands: By `series` and `date`, the `median` of the simulated reports, their 95 % interval
            from `lower` to `upper`, and their 50 % interval from `lower_50` to `upper_50`. Events
            are those of the week up to the date. `reported` has the real reports, if any are given.
        summary: The `median` and the 95 % interval of each `quantity`: R, the attack rate, and each
            series' total or peak. The names are those of a fit's summary.
        series: For each `series`, the number of real `reports`, and the `within_percent` of them
            that the 95 % interval holds.
        simulations: The number and the `percent` of the `simulations` with each `outcome`. The
            other tables describe only those that were "kept".
    """

    bands: pd.DataFrame
    summary: pd.DataFrame
    series: pd.DataFrame
    simulations: pd.DataFrame


def prior_predictive(
    model: Model,
    data: pd.DataFrame | None = None,
    *,
    observed: Mapping[str, Mapping[str, Any]],
    population: float,
    simulations: int = SIMULATIONS,
    seed: int = 0,
    **keys: Any,
) -> PriorPredictive:
    """Simulate epidemics and their reports from the priors alone. No count is needed.

    docs/reference/publishing.md has the method.

    Args:
        model: From `load_model` or `stratify`.
        data: As for `fit`, but needed only for `inputs`. Any counts in it are set beside the bands,
            and supply the denominators and the size of the simulated noise, as in a fit. They move
            no parameter.
        observed: As for `fit`.
        population: The number of people.
        simulations: How many draws to take from the priors.
        seed: The seed of the random numbers. The same seed gives the same result.
        **keys: The other keywords of `fit`, such as `priors`, `initial`, `measures` and those under
            `estimate`. Without counts, give `phases`, or a `period` with both of its ends.

    Returns:
        A `PriorPredictive`. Draws that have an impossible start or blow up are left out, and are
        counted in its `simulations`. If they are more than 2.5 %, there is a warning too.

    Raises:
        InputError: If an argument is faulty or does not suit the model, if the model blows up or
            infects nobody at the priors' centre, or if every draw is left out.
    """
    check_seed(seed)
    if not isinstance(simulations, Integral) or not (
        FEWEST_SIMULATIONS <= simulations <= MOST_SIMULATIONS
    ):
        raise InputError(
            f"simulations must be a whole number from {FEWEST_SIMULATIONS} to "
            f"{MOST_SIMULATIONS:,}, not {simulations!r:.60}."
        )
    area = area_before_counts(model, data, keys | {"observed": observed, "population": population})
    try_centre(area.study, area.table, area.population, area.study.area or UNNAMED)
    random = np.random.default_rng(seed)
    tables = predict_from_priors(area.study, area.table, area.population, random, simulations)
    result = PriorPredictive(**{n.removeprefix("prior_"): table for n, table in tables.items()})
    kept = select(result.simulations, outcome=KEPT)["simulations"].item()
    if not kept:
        raise InputError(f"priors: {describe_left_out(result.simulations)}")
    if simulations - kept > MOST_OVERDRAWN_SHARE * simulations:
        warn(describe_left_out(result.simulations), stacklevel=2)
    return result
