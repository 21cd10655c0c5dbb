"""Find what `epiphase check` can tell about a backtest before any fit."""

from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from epiphase.analysis.forecasting.unscored import review_backtest
from epiphase.data.reader import Reading, read_vintages
from epiphase.settings.project import Project


def backtest_warnings(project: Project, reading: Reading) -> pd.DataFrame:
    """Return a table of `area` and `warning`. An unreadable vintage raises an InputError."""
    config = project.config

    def vintages(origins: list[date]) -> Iterator[pd.DataFrame]:
        delay = timedelta(days=config.backtest.publication_days if config.backtest else 0)
        return read_vintages(
            config.data,
            config.series,
            lambda file: Path(str(project.locate(file))),
            config.inputs,
            dict(reading.populations[["area", "population"]].to_numpy()),
            [origin + delay for origin in origins],
            config.area_names,
        )

    return review_backtest(
        config.backtest,
        {name: config.observed[name] for name in config.fitted},
        config.area_names,
        reading.observations,
        vintages if any(file.has_vintages for file in config.data.files) else None,
    )
