"""Settings of the thesis's calibration and counterfactuals."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt, model_validator

from epiphase.base.documents import Document, PlacedError, validate
from epiphase.base.errors import suggest
from epiphase.base.origins import ConfigError, Origins
from epiphase.settings.phases import Phases

SHARED = ["alpha", "alpha_h", "alpha_k", "c_p"]
BY_PHASE = ["beta_p", "beta_h", "kappa", "gamma", "theta_h", "theta_k"]


class Calibration(Document):
    phases: Phases | None = None
    stages: int = Field(ge=1, le=20)
    waning_rate: NonNegativeFloat
    undetected_ratio: PositiveFloat
    steps_per_day: int = Field(ge=1, le=1000)
    bfgs_iterations: PositiveInt
    starts: int = Field(ge=1, le=1000)
    start: dict[str, PositiveFloat]
    bounds: dict[str, tuple[PositiveFloat, PositiveFloat]]

    def bounds_of(self, name: str) -> tuple[float, float]:
        return self.bounds.get(name, self.bounds["default"])

    @model_validator(mode="after")
    def _check(self) -> Self:
        names = [*SHARED, *BY_PHASE]
        for section, known in (("start", names), ("bounds", [*names, "default"])):
            for name in getattr(self, section):
                if name not in known:
                    raise PlacedError((section, name), f"unknown rate. {suggest(name, known)}")
        for name, (lower, upper) in self.bounds.items():
            if lower >= upper:
                raise PlacedError(("bounds", name), "the lower bound must be below the upper one.")
        return self


class Counterfactuals(Document):
    stop_below: PositiveFloat
    horizon_days: int = Field(ge=1, le=36500)


class Protocol(Document):
    """The config's keys that belong to this chapter."""

    calibration: Calibration
    counterfactuals: Counterfactuals


def read_protocol(
    paper_settings: Mapping[str, Any], study_phases: Sequence[Mapping[str, Any]]
) -> dict[str, Any]:
    """Check this chapter's keys. A calibration without phases of its own takes the study's."""
    if not all(paper_settings.values()):
        raise ConfigError(("papers",), "the papers' chapters go only with the default data.")
    protocol = validate(Protocol, paper_settings, Origins.of_config()).plain()
    phases = protocol["calibration"]["phases"] or study_phases
    if not phases:
        raise ConfigError(("phases",), "the papers need phases. Set 'papers: false' too.")
    protocol["calibration"]["phases"] = phases
    return protocol
