"""Refuse series that would take a model's rates or durations for daily ones when they are not."""

from epiphase.base.origins import ConfigError
from epiphase.model.system import Model
from epiphase.observations.assembly import Observations
from epiphase.observations.delays import EstimatedDelay


def check_time_unit(written: Model, split: Model, observations: Observations) -> None:
    """`written` is the model in its own `time_unit`, and `split` the one that the series read."""
    if written.unit_days == 1:
        return
    unit = written.declaration.time_unit
    own = {copy for name in written.declaration.parameters for copy in split.variants(name)}
    for reading in observations.readings.values():
        for delay in (delay for reporting in reading.reportings for delay in reporting.delays):
            if isinstance(delay, EstimatedDelay):
                for name in sorted(own & set(map(str, delay.parameters))):
                    raise ConfigError(
                        delay.place,
                        f"this is in days, but '{name}' is a parameter of a model whose time_unit "
                        f"is '{unit}'. Give it a prior of its own here, in days.",
                    )
        for formula, reporting in reading.formulas:
            if reading.period_days is not None or (reading.is_stock and not reporting.stay):
                continue
            events = formula.arguments.keys() - formula.levels
            rest = formula.expression.xreplace(dict.fromkeys(events, 0))
            if rates := sorted(own & set(map(str, getattr(rest, "free_symbols", ())))):
                raise ConfigError(
                    formula.place,
                    f"this gives the events of a day, but '{rates[0]}' is a parameter of a model "
                    f"whose time_unit is '{unit}'. Add 'counts: [name]' to the flow, and observe "
                    "that counter.",
                )
