"""What a series reads off the model: its expression, its lag, its stay and its weekdays."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial

import sympy

from epiphase.base.origins import ConfigError, Location, require
from epiphase.model.expressions import symbol
from epiphase.model.system import Model
from epiphase.observations.delays import AnyDelay, Delay, EstimatedDelay
from epiphase.observations.expressions import NoEventsError, parameter_in, read_expression
from epiphase.observations.readings import Reading, Reporting
from epiphase.settings.ages import Ages
from epiphase.settings.estimate import Observed
from epiphase.settings.lags import MOMENTS, Lag, durations_of

_NEEDS_EVENTS = (
    "a stay begins with an event, so the 'model' must count events, such as admissions. A "
    "compartment has its own length of stay already."
)


def read_series(
    model: Model,
    name: str,
    observed: Observed,
    parameters: Collection[str],
    ages: Ages | None,
    period_days: int | None = None,
) -> Reading:
    """The reading of a series. One that is not a plain count has `period_days`; see `Reading`."""
    entry, is_stock = observed.entry(name), observed.kind == "stock"
    groups = ages.within(str(observed.ages)) if ages and observed.ages else None
    durations = durations_of(observed)
    if "stay" in durations and not is_stock:
        message = "a stay turns events into a stock, so it needs 'kind: stock'."
        raise ConfigError(("observed", entry, "stay"), message)
    place: Location = ("observed", entry, "model")
    read = partial(read_expression, str(observed.model), place, model, parameters, groups=groups)
    try:
        reading = read(is_stock=is_stock and "stay" not in durations, period_days=period_days)
    except NoEventsError:
        if "stay" in durations:
            raise ConfigError(("observed", entry, "stay"), _NEEDS_EVENTS) from None
        raise
    is_total = set(reading.outputs) <= set(model.declaration.counters) and reading.outputs
    if is_stock and is_total and not (observed.is_observed or "stay" in durations):
        raise ConfigError(
            ("observed", entry, "kind"),
            f"as a stock, {observed.model} would be a running total that never falls. For "
            "occupancy, give the length of 'stay'. For new events, use 'kind: weekly'.",
        )
    delays = {}
    for key, given in durations.items():
        place = ("observed", entry, key)
        _check_has_effect(reading, place)
        delays[key] = _delay(
            given.naming_priors(f"{entry}_{key}"), place, model, parameters, groups
        )
    weekday = f"{name}.weekday" if observed.weekday else None
    reporting = Reporting(delays.get("lag", Delay()), weekday, delays.get("stay"))
    return replace(reading, is_stock=reading.is_stock or is_stock).reported(reporting)


def _delay(
    given: Lag,
    place: Location,
    model: Model,
    parameters: Collection[str],
    groups: Collection[str] | None,
) -> AnyDelay:
    is_stay = place[-1] == "stay"
    if not given.parameters:
        delay = Delay.of_stay(given) if is_stay else Delay.of(given)
        if not any(delay.shares):
            raise ConfigError(place, "with a stay of 0 days, nobody is ever there.")
        return delay

    def moment(key: str) -> sympy.Expr:
        if not (name := given.parameters.get(key)):
            return sympy.Float(getattr(given, key))
        require((*place, key), name, parameters, "there is no prior for")
        return parameter_in(symbol(name), model, groups, (*place, key))

    mean, sd = map(moment, MOMENTS)
    return EstimatedDelay(given.distribution or "gamma", (mean, sd), is_stay, place)


def _check_has_effect(reading: Reading, place: Location) -> None:
    """In a series that is not a plain count, only compartments lag, and only events stay."""
    if reading.period_days is None:
        return
    ((formula, _),) = reading.formulas
    if place[-1] == "stay" and not formula.arguments.keys() - formula.levels:
        raise ConfigError(place, _NEEDS_EVENTS)
    if not formula.arguments:
        raise ConfigError(place, "the 'model' names no compartment or counter that could lag.")
