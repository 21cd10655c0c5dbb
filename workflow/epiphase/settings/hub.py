"""Define what is submitted to a forecast hub."""

import re
from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, Literal, Self

from pydantic import ConfigDict, Field, JsonValue, NonNegativeFloat, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.base.yaml_text import Unquoted
from epiphase.settings.priors import WEEK

PLACE = ("forecast", "hub")
KEYS_THAT_NEED_TASKS = ("changes", "peaks", "peak_weeks", "columns", "leave_out")


class Thresholds(Document):
    """The limits between the categories of change, per 100,000 people, for each horizon from 0 on.

    The defaults are those of FluSight's model-output/README.md for the season 2025–26.

    Attributes:
        stable_below: A smaller change is `stable`.
        large_from: From this change on, it is a `large_increase` or a `large_decrease`.
        least_count: A change of fewer events is stable whatever its rate.
    """

    stable_below: list[NonNegativeFloat] = Field([0.3, 0.5, 0.7, 1], min_length=1)
    large_from: list[NonNegativeFloat] = Field([1.7, 3, 4, 5], min_length=1)
    least_count: NonNegativeFloat = 10

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.stable_below) != len(self.large_from):
            raise ValueError("'stable_below' and 'large_from' each need one number a horizon.")
        if any(low > high for low, high in zip(self.stable_below, self.large_from, strict=True)):
            raise ValueError("'large_from' must not lie below 'stable_below' at any horizon.")
        return self


class Hub(Document):
    """The rules of a hubverse forecast hub, and its names for the model and the targets.

    Attributes:
        model_id: Your team and model, as in `MyTeam-epiphase`.
        targets: The hub's weekly target for each series. Only these series are submitted. By
            default each series is its own target, and with `tasks` it is submitted only if the hub
            has a target of that name.
        date_column: The column of the round's date. With `tasks`, the hub's own is taken.
        days_after_origin: The days from the forecast's origin to the round's date, from which the
            horizons count.
        tasks: The hub's file tasks.json. Without it, the forecast's file is not checked.
        metadata_schema: The hub's file model-metadata-schema.json.
        metadata: Your team's fields for the hub's metadata file.
        changes: The hub's target of categories of change for each series. By default it is found by
            its name.
        peaks: The hub's target of the peak's height for each series. By default it is found by its
            name.
        peak_weeks: The hub's target of the peak's week for each series. By default it is found by
            its name.
        thresholds: The limits between the categories of change.
        columns: The value of each further column for which the hub allows several, as in
            `{age_group: 0-130}`.
        leave_out: The targets, types of output and areas that are not to be submitted.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    model_id: str = "epiphase-model"
    targets: dict[str, str] = {}
    date_column: Literal["reference_date", "origin_date", "forecast_date"] = "reference_date"
    days_after_origin: int = Field(WEEK, ge=0, le=WEEK)
    tasks: str | None = Field(None, min_length=1, max_length=255)
    metadata_schema: str | None = Field(None, min_length=1, max_length=255)
    metadata: dict[str, JsonValue] = {}
    changes: dict[str, str] = {}
    peaks: dict[str, str] = {}
    peak_weeks: dict[str, str] = {}
    thresholds: Thresholds = Thresholds()
    columns: dict[str, str] = {}
    leave_out: list[str] = []

    @property
    def files(self) -> dict[str, str]:
        """The names of the hub's own files, by the key that gives each."""
        named = {"tasks": self.tasks, "metadata_schema": self.metadata_schema}
        return {key: name for key, name in named.items() if name}

    @model_validator(mode="before")
    @classmethod
    def _read_as_typed(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        data = dict(data)
        for key in {"tasks", "metadata_schema"} & set(data):
            if isinstance(data[key], PurePath):
                data[key] = str(data[key])
        if isinstance(data.get("metadata"), Mapping):
            data["metadata"] = _as_typed(data["metadata"])
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not re.fullmatch(r"[A-Za-z0-9_]{1,40}-[A-Za-z0-9_]{1,40}", self.model_id):
            raise PlacedError(
                ("model_id",),
                "write TEAM-MODEL, with one hyphen between two names of at most 40 letters, "
                "digits and underscores.",
            )
        for key in KEYS_THAT_NEED_TASKS:
            if getattr(self, key) and not self.tasks:
                raise PlacedError((key,), "this key needs the hub's rules. Give 'tasks' too.")
        return self


def _as_typed(value: Any) -> Any:
    """Keep as text whatever would lose its spelling otherwise, such as the version 1.10, or NO."""
    if isinstance(value, Mapping):
        return {str(key): _as_typed(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return list(map(_as_typed, value))
    if not isinstance(value, Unquoted):
        return value
    meaning = value.meaning()
    if meaning is None or value.lower() in ("true", "false"):
        return meaning
    return meaning if type(meaning) in (int, float) and str(meaning) == value else str(value)
