"""Hand a fit's draws to ArviZ, which is an optional dependency."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from epiphase.analysis.pointwise import Pointwise
from epiphase.base.arrays import Array
from epiphase.base.errors import InputError

DIMENSION = "observation"


def arviz_data(posterior: Mapping[str, Array], pointwise: Mapping[str, Pointwise]) -> Any:
    try:
        arviz, xarray = import_module("arviz"), import_module("xarray")
    except ImportError:
        raise InputError("this needs ArviZ. Install it with 'pip install arviz'.") from None
    densities = np.concatenate([each.log_densities for each in pointwise.values()], axis=-1)
    draws = {"chain": np.arange(densities.shape[0]), "draw": np.arange(densities.shape[1])}
    labels = {
        DIMENSION: np.arange(densities.shape[2]),
        "series": (DIMENSION, [name for name, each in pointwise.items() for _ in each.dates]),
        "date": (DIMENSION, np.concatenate([each.dates for each in pointwise.values()])),
    }
    groups = {
        "posterior": xarray.Dataset({n: ([*draws], each) for n, each in posterior.items()}, draws),
        "log_likelihood": xarray.Dataset(
            {"counts": ([*draws, DIMENSION], densities)}, draws | labels
        ),
    }
    # From version 1 on, ArviZ takes xarray's trees in place of a class of its own.
    if arviz.__version__.startswith("0."):
        return arviz.InferenceData(**groups)
    return xarray.DataTree.from_dict(groups)
