"""Provide the checks and tables that the examples on control and behaviour share."""

from collections.abc import Mapping

import pandas as pd

from epiphase.base.errors import InputError
from epiphase.base.tables import labelled
from epiphase.model.system import Model


def require(model: Model, *names: str) -> Model:
    """Return the model, after checking that it has these outputs and parameters."""
    if missing := [name for name in names if name not in [*model.outputs, *model.parameters]]:
        raise InputError(f"{model.origin}: this example needs a model with {', '.join(missing)}.")
    return model


def require_ended(model: Model, table: pd.DataFrame) -> None:
    """Refuse a run in which someone is still infected at the end, or their number is growing."""
    before, last = table[model.infected].sum(axis=1).iloc[-2:]
    if last >= 0.5 or last > before:
        raise InputError(
            f"{model.origin}: the epidemic has not ended by day {table['time'].iloc[-1]:g}, so it "
            "has no final size yet. Raise 'days' in the example's file."
        )


def parameter_table(examples: Mapping[str, Mapping[str, float]]) -> pd.DataFrame:
    return pd.concat(
        labelled(pd.DataFrame(values.items(), columns=["parameter", "value"]), example=name)
        for name, values in examples.items()
    )
