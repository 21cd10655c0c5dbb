"""Compartmental epidemic models: simulate, fit, forecast and ask what if.

docs/how-to/python.md has examples, and docs/reference/api.md describes every name.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from epiphase.api import (
        Backtest,
        Fit,
        Fits,
        Forecast,
        InputError,
        PriorPredictive,
        Study,
        compare,
        counterfactual,
        fit,
        forecast,
        load_fit,
        load_model,
        log_likelihood,
        prior_predictive,
        reproduction_number,
        simulate,
        split_by_strain,
        stratify,
    )

__all__ = [
    "Backtest",
    "Fit",
    "Fits",
    "Forecast",
    "InputError",
    "PriorPredictive",
    "Study",
    "compare",
    "counterfactual",
    "fit",
    "forecast",
    "load_fit",
    "load_model",
    "log_likelihood",
    "prior_predictive",
    "reproduction_number",
    "simulate",
    "split_by_strain",
    "stratify",
]


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that the pipeline's light jobs do not import SymPy.
    if name in __all__:
        return getattr(import_module("epiphase.api"), name)
    raise AttributeError(f"module 'epiphase' has no attribute '{name}'")
