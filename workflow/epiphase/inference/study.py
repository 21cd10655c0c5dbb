"""A study: a model, its priors, phases, and what its series measure."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.inference.epidemic import Epidemic
from epiphase.inference.likelihood import ErrorModel, read_counts
from epiphase.inference.posterior import Posterior
from epiphase.model.expressions import parse, symbol
from epiphase.model.system import Model
from epiphase.settings.estimate import Estimate, Observed, Priors
from epiphase.settings.phases import Phase

LONGEST_CORRELATION_RANGE = 28


@dataclass(frozen=True)
class Study:
    """Day d of a run is the end of `dates[d]`, when that date's counts are read."""

    model: Model
    priors: Priors
    observed: dict[str, Observed]
    phases: list[Phase]
    settings: Estimate = field(default_factory=Estimate)

    @property
    def eve(self) -> date:
        return self.phases[0].start - timedelta(days=self.settings.lead_days + 1)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.date_range(self.eve, self.phases[-1].end, name="date")

    @property
    def correlation_range(self) -> float:
        """Days over which errors are correlated."""
        days = sum(phase.days for phase in self.phases)
        return self.settings.error_days or min(LONGEST_CORRELATION_RANGE, days / 3)

    def day(self, when: date) -> int:
        return (when - self.eve).days

    @cached_property
    def readings(self) -> Array:
        """Each series as a weighted sum of the model's outputs."""
        sums = [parse(str(series.model), self.model.outputs) for series in self.observed.values()]
        return np.array(
            [[float(s.diff(symbol(name))) for name in self.model.outputs] for s in sums]
        )

    def posterior(
        self, table: pd.DataFrame, population: float, until: date | None = None, ahead: int = 0
    ) -> Posterior:
        """From a table indexed by date. Nothing after `until` is used: no count, and no phase."""
        until = until or self.phases[-1].end
        known = table.loc[pd.Timestamp(self.phases[0].start) : pd.Timestamp(until)]
        daily = known.reindex(pd.date_range(self.eve, until))
        counts = {
            n: read_counts(daily[n].to_numpy(float), observed)
            for n, observed in self.observed.items()
        }
        seen = np.array([len(counted.values) > 0 for counted in counts.values()])
        series = {
            n: ErrorModel(counted, self.correlation_range)
            for n, counted in counts.items()
            if len(counted.values)
        }
        return Posterior(self.epidemic(population, until, ahead), self.readings[seen], series)

    def epidemic(self, population: float, until: date | None = None, ahead: int = 0) -> Epidemic:
        """With the phases that have begun by `until`, and running `ahead` days past it."""
        until = until or self.phases[-1].end
        changes = [self.day(phase.start) - 1 for phase in self.phases[1:] if phase.start <= until]
        read = frozenset(np.flatnonzero((self.readings @ self.model.totals).any(axis=0)).tolist())
        days = self.day(until) + ahead
        return Epidemic(self.model, self.priors, self.settings, population, changes, days, read)
