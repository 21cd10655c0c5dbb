"""The study that runs on the simulated outbreak when Italy's data cannot be had."""

from collections.abc import Mapping, Sequence
from typing import Any

from epiphase.base.names import SIMULATED_AREA
from epiphase.settings.config import Config
from epiphase.settings.phases import Phase
from epiphase.settings.reporting import DECLARING_KEYS

SIMULATED_SERIES = ("isolated", "ward", "icu", "deaths", "recovered")


def stand_in_config(config: Config, thesis_phases: Sequence[Mapping[str, Any]]) -> Config:
    """Leave out all that is about real places and dates, and the series that are not simulated.

    A study without phases of its own gets the thesis's, with which the outbreak was simulated.
    """
    observed = {
        name: series.model_copy(update={key: [] for key in DECLARING_KEYS})
        for name, series in config.observed.items()
        if name in SIMULATED_SERIES
    }
    files = [file.model_copy(update={"as_of": None}) for file in config.data.files]
    changes = {
        "areas": [SIMULATED_AREA],
        "data": config.data.model_copy(update={"files": files}),
        "observed": observed,
        "measures": [],
        "surveys": [],
        "pooling": None,
        "scenarios": [],
        "past_scenarios": [],
        "period": None,
    }
    if not config.first_phases:
        changes["phases"] = [Phase(**phase) for phase in thesis_phases]
    return config.model_copy(update=changes)
