"""A study: a model, its priors, phases, inputs, and what its series measure."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from typing import Any, Self

import pandas as pd

from epiphase.base.errors import InputError
from epiphase.base.origins import ConfigError
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.inputs import check_cover, check_effect, daily_values
from epiphase.inference.likelihoods.correlated import CorrelatedErrors
from epiphase.inference.likelihoods.counts import Counts, read_counts
from epiphase.inference.likelihoods.discrete import IndependentCounts
from epiphase.inference.likelihoods.interface import Likelihood
from epiphase.inference.posterior import Posterior
from epiphase.inference.readings import Reading
from epiphase.inference.unknowns import Timeline
from epiphase.model.system import Model
from epiphase.settings.estimate import Estimate, Input, Observed
from epiphase.settings.phases import Phase
from epiphase.settings.priors import Priors

LONGEST_CORRELATION_RANGE = 28


@dataclass(frozen=True)
class Study:
    """Day d of a run is the end of `dates[d]`, when that date's counts are read.

    A study that was given no phases has one, which holds all its days.
    """

    model: Model
    priors: Priors
    observed: dict[str, Observed]
    readings: dict[str, Reading]
    phases: list[Phase]
    inputs: dict[str, Input] = field(default_factory=dict)
    settings: Estimate = field(default_factory=Estimate)

    @property
    def eve(self) -> date:
        return self.phases[0].start - timedelta(days=self.settings.lead_days + 1)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.date_range(self.eve, self.phases[-1].end, name="date")

    @property
    def days(self) -> pd.DatetimeIndex:
        """The dates that are fitted and shown: all but the lead."""
        return self.dates[self.settings.lead_days + 1 :]

    @property
    def correlation_range(self) -> float:
        """Days over which errors are correlated."""
        return self.settings.error_days or min(LONGEST_CORRELATION_RANGE, len(self.days) / 3)

    def day(self, when: date) -> int:
        return (when - self.eve).days

    def with_settings(self, **changes: Any) -> Self:
        return replace(self, settings=self.settings.model_copy(update=changes))

    def posterior(
        self, table: pd.DataFrame, population: float, until: date | None = None, ahead: int = 0
    ) -> Posterior:
        """From a table indexed by date. Nothing after `until` is used: no count, input or phase."""
        last = until or self.phases[-1].end
        known = table.loc[pd.Timestamp(self.phases[0].start) : pd.Timestamp(last)]
        daily = known.reindex(pd.date_range(self.eve, last))
        counts = {
            n: read_counts(daily[n].to_numpy(float), observed)
            for n, observed in self.observed.items()
        }
        series = {n: self._likelihood(n, c) for n, c in counts.items() if len(c.values)}
        if not series:
            raise InputError(f"there are no counts to fit by {last}.")
        return Posterior(self.epidemic(table, population, until, ahead), series)

    def epidemic(
        self, table: pd.DataFrame, population: float, until: date | None = None, ahead: int = 0
    ) -> Epidemic:
        """With the phases and inputs known by `until`, and running `ahead` days past it."""
        known = table.loc[: pd.Timestamp(until)] if until else table
        until, settings = until or self.phases[-1].end, self.settings
        dates = pd.date_range(self.eve, until + timedelta(days=ahead))[1:]
        for name in self.inputs:
            if known[name].isna().all():
                raise ConfigError(("inputs", name), f"it has no value by {until}.")
        timeline = Timeline(
            self.eve,
            settings.lead_days,
            len(dates),
            tuple(self.day(phase.start) - 1 for phase in self.phases[1:] if phase.start <= until),
            settings.date_sd_days if settings.dates == "estimated" else None,
            {name: daily_values(known[name], given, dates) for name, given in self.inputs.items()},
        )
        return Epidemic(
            self.model, self.priors, self.readings, timeline, population, settings.steps_per_day
        )

    def check_inputs(self, table: pd.DataFrame, area: str, until: date | None = None) -> None:
        """That they cover the days up to `until`, and that their coefficients suit their units."""
        days = pd.date_range(self.phases[0].start, until or self.phases[-1].end)
        for name, settings in self.inputs.items():
            series = table.reindex(columns=[name])[name]
            check_cover(name, series, settings, days, area)
            values = daily_values(series, settings, days)
            for parameter, prior in self.priors.parameters.items():
                if effect := prior.effects.get(name):
                    check_effect(("priors", parameter, "effects", name), effect, values, area)

    def _likelihood(self, name: str, counts: Counts) -> Likelihood:
        observed = self.observed[name]
        if observed.likelihood == "correlated":
            return CorrelatedErrors(counts, self.correlation_range)
        return IndependentCounts(counts, observed.overdispersion_prior)
