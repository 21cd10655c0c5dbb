"""Do the intervals of R hold for shares and concentrations?

    python workflow/benchmarks/known_signals.py [OUTBREAKS]

The outbreaks come from a chain of binomial steps that shares no code with epiphase. Each is fitted
with the true durations, and with priors for R, the first cases and the signal's factor.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import epiphase

POPULATION, WEEKS, STEPS_PER_DAY = 5_000_000, 16, 50
LATENT_DAYS, INFECTIOUS_DAYS = 2.0, 3.0
MODEL = Path(__file__).with_suffix(".yaml")
FACTOR, TESTS, DETECTION_LIMIT = 1e-6, 400, 0.01
# A lasting error of the signal has this standard deviation, and this correlation from week to week.
DRIFT_SD, DRIFT_CORRELATION = 0.25, 0.7
ODDS = "k * cases / (1 + k * cases)"
Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class Signal:
    """The keys of a series, and what is reported if the week's cases times k are as given."""

    keys: dict[str, Any]
    report: Callable[[np.ndarray, np.random.Generator], Columns]


def weekly_cases(r: float, random: np.random.Generator) -> np.ndarray:
    """Each person leaves a state with the chance rate × step, so the mean durations are exact."""
    exposed = round(random.uniform(1000, 4000))
    susceptible, infectious, cases = POPULATION - exposed, 0, np.zeros(WEEKS)
    for step in range(7 * WEEKS * STEPS_PER_DAY):
        force = r / INFECTIOUS_DAYS * infectious / POPULATION
        infected = random.binomial(susceptible, force / STEPS_PER_DAY)
        fallen_ill = random.binomial(exposed, 1 / LATENT_DAYS / STEPS_PER_DAY)
        recovered = random.binomial(infectious, 1 / INFECTIOUS_DAYS / STEPS_PER_DAY)
        susceptible -= infected
        exposed += infected - fallen_ill
        infectious += fallen_ill - recovered
        cases[step // (7 * STEPS_PER_DAY)] += fallen_ill
    return cases


def _positives(odds: np.ndarray, random: np.random.Generator) -> Columns:
    tests = random.poisson(TESTS, WEEKS)
    return {"signal": random.binomial(tests, odds / (1 + odds)), "tests": tests}


def _dispersed_positives(odds: np.ndarray, random: np.random.Generator) -> Columns:
    shares = random.beta(200 * odds / (1 + odds), 200 / (1 + odds))
    return _positives(shares / (1 - shares), random)


def _percentages(odds: np.ndarray, random: np.random.Generator) -> Columns:
    noisy = odds * random.lognormal(0, 0.1, WEEKS)
    return {"signal": (100 * noisy / (1 + noisy)).round(1)}


def _normal(means: np.ndarray, random: np.random.Generator) -> Columns:
    return {"signal": random.normal(means, 0.01).clip(0)}


def _lognormal(means: np.ndarray, random: np.random.Generator) -> Columns:
    return {"signal": means * random.lognormal(-(0.3**2) / 2, 0.3, WEEKS)}


_OUT_OF = {"model": ODDS, "out_of": "tests"}
_MEASURED = {"model": "k * cases", "unit": "concentration", "detection_limit": DETECTION_LIMIT}
SIGNALS = {
    "positives, binomial": Signal(_OUT_OF | {"likelihood": "binomial"}, _positives),
    "positives, beta-binomial": Signal(
        _OUT_OF | {"likelihood": "beta_binomial"}, _dispersed_positives
    ),
    "positives, default": Signal(_OUT_OF, _dispersed_positives),
    "percent, default": Signal({"model": ODDS, "unit": "percent"}, _percentages),
    "concentration, normal": Signal(_MEASURED | {"likelihood": "normal"}, _normal),
    "concentration, lognormal": Signal(_MEASURED | {"likelihood": "lognormal"}, _lognormal),
    "concentration, default": Signal(_MEASURED, _lognormal),
}
# These are also tried with a lasting error.
DRIFTING = [name for name in SIGNALS if not name.endswith((", binomial", ", normal"))]


def outbreak(signal: Signal, seed: int, drifts: bool = False) -> tuple[float, pd.DataFrame]:
    """Return the true R among the susceptible, and the reports."""
    random = np.random.default_rng(seed)
    r = random.uniform(1.25, 1.6)
    levels = FACTOR * weekly_cases(r, random)
    lags = np.abs(np.arange(WEEKS)[:, None] - np.arange(WEEKS))
    drift = np.linalg.cholesky(DRIFT_CORRELATION**lags) @ random.normal(0, DRIFT_SD, WEEKS)
    reports = signal.report(levels * np.exp(drifts * drift), random)
    return r, pd.DataFrame(reports, pd.date_range("2024-10-06", periods=WEEKS, freq="7D"))


def study_keys(signal: Signal) -> dict[str, Any]:
    return {
        "observed": {"signal": {"kind": "weekly", **signal.keys}},
        "priors": {"r": {"range": [1, 2.5]}, "k": {"range": [FACTOR / 10, FACTOR * 10]}},
        "initial": {"E": {"range": [100, 50_000]}},
        "population": POPULATION,
        "lead_days": 0,
        "chains": 8,
        "warmup": 50,
        "draws": 70,
    }


def recover(name: str, seed: int, drifts: bool = False) -> dict[str, Any]:
    truth, reports = outbreak(SIGNALS[name], seed, drifts)
    fit = epiphase.fit(epiphase.load_model(MODEL), reports, **study_keys(SIGNALS[name]), seed=seed)
    lower, median, upper = fit.draws["r"].quantile([0.025, 0.5, 0.975])
    return {
        "held": lower <= truth <= upper,
        "error": median - truth,
        "width": upper - lower,
    }


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]) if sys.argv[1:] else 24)
    cases = [(name, False) for name in SIGNALS] + [(name, True) for name in DRIFTING]
    for name, drifts in cases:
        rows = pd.DataFrame(recover(name, seed, drifts) for seed in seeds)
        print(
            f"{name}{', with a lasting error' * drifts}: {rows['held'].sum()} of {len(rows)} held, "
            f"mean error {rows['error'].mean():+.3f}, mean width {rows['width'].mean():.3f}",
            flush=True,
        )
