"""A fit is judged by the noise of its own likelihood, which must not excuse a wrong model."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import epiphase

PEOPLE, WEEKS, SIZE = 20_000, 22, 3
DATES = pd.date_range("2021-01-10", periods=WEEKS, freq="W", name="date")


def weekly_infections():
    def slopes(_, people):
        infections = 0.4 * people[0] * people[1] / PEOPLE
        return [-infections, infections - people[1] / 4]

    days = 7 * np.arange(WEEKS + 1)
    return -np.diff(solve_ivp(slopes, (0, days[-1]), [PEOPLE - 5, 5], t_eval=days, rtol=1e-8).y[0])


def misfit_flags(values):
    model = epiphase.load_model("sir")
    infection, removal = model.parameters
    result = epiphase.fit(
        model.counting("cases", model.declaration.flows[:1]),
        pd.DataFrame({"cases": values}, DATES),
        observed={"cases": {"model": "cases", "kind": "weekly", "likelihood": "negative_binomial"}},
        population=PEOPLE,
        priors={infection: {"range": [0.25, 1]}, removal: {"value": 0.25}},
        initial={"I": {"value": 5}},
        lead_days=0,
        warmup=60,
        draws=40,
    )
    return set(result.flags["flag"]) & {"poor fit", "systematic miss"}


@pytest.mark.parametrize("seed", range(4))
def test_counts_from_the_fitted_model_are_no_poor_fit(seed):
    means = weekly_infections()
    assert not misfit_flags(
        np.random.default_rng(seed).negative_binomial(SIZE, SIZE / (SIZE + means))
    )


def test_two_waves_fitted_as_one_are():
    means = 100 + 700 * (1 - np.cos(2 * np.pi * np.arange(WEEKS) / 11))
    assert misfit_flags(np.random.default_rng(0).poisson(means))
