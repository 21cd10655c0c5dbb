"""Check the priors of the parameters that the series' lags and stays name."""

from collections.abc import Collection

from epiphase.base.origins import ConfigError
from epiphase.observations.assembly import Observations
from epiphase.observations.delays import EstimatedDelay
from epiphase.settings.lags import LONGEST_LAG_DAYS
from epiphase.settings.priors import Prior, Priors


def check_durations(observations: Observations, priors: Priors, inputs: Collection[str]) -> None:
    reportings = (each for reading in observations.readings.values() for each in reading.reportings)
    for delay in (delay for reporting in reportings for delay in reporting.delays):
        if not isinstance(delay, EstimatedDelay):
            continue
        for name in map(str, delay.parameters):
            if name in inputs:
                raise ConfigError(delay.place, f"'{name}' is an input. Name a parameter instead.")
            if fault := _fault(priors.parameters[name]):
                raise ConfigError(delay.place, f"'{name}' is a number of days here, so {fault}.")


def _fault(prior: Prior) -> str:
    if prior.is_signed or prior.is_share:
        return "it cannot be a share, or be negative"
    if prior.change or prior.drifts:
        return "it must be constant. Give it a prior without 'change', 'walk' or 'effects'"
    if prior.value is not None and not 0 < prior.value <= LONGEST_LAG_DAYS:
        return f"its value must lie above 0, and be at most {LONGEST_LAG_DAYS}"
    return ""
