"""Choose the first days of a given number of phases from the counts."""

from datetime import timedelta
from functools import partial

import numpy as np
import pandas as pd

from epiphase.base.arrays import Array
from epiphase.inference.mode_search import find_mode, log_evidence
from epiphase.inference.study import Study
from epiphase.settings.phases import SHORTEST_PHASE, Phase, phases_starting


def search_phases(
    study: Study, table: pd.DataFrame, population: float, random: np.random.Generator
) -> list[Phase]:
    """Return the phases that fit best, starting from the study's evenly spaced ones.

    Each phase's first day is estimated, and of several modes the one with the most evidence is
    kept.
    """
    if len(study.phases) == 1:
        return study.phases
    first, last = study.phases[0].start, study.phases[-1].end
    spread = max(phase.days for phase in study.phases) / 2
    posterior = study.with_settings(dates="estimated", date_sd_days=spread).posterior(
        table, population
    )
    mode = max(
        (find_mode(posterior, random, starts=4) for _ in range(4)),
        key=partial(log_evidence, posterior),
    )
    epidemic = posterior.epidemic
    days = (
        np.sort(epidemic.values(mode.point)[epidemic.courses.dates]).round()
        - study.settings.lead_days
    )
    spaced = _spaced(days, (last - first).days + 1)
    return phases_starting([first, *(first + timedelta(days=day) for day in spaced)], last)


def _spaced(days: Array, total: int) -> Array:
    """Move the phases' first `days` so that no phase within `total` days is too short."""
    least = SHORTEST_PHASE * np.arange(1, len(days) + 1)
    return least + np.maximum.accumulate(days - least).clip(0, total - least[-1] - SHORTEST_PHASE)
