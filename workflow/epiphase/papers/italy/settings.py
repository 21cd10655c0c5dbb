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
    """The calibration of the Italy thesis's model, by the thesis's own protocol.

    Attributes:
        phases: The thesis's phases. Without them, the study's are taken.
        stages: The number of stages m of the infected compartments.
        waning_rate: The rate μ at which immunity wanes, per day.
        undetected_ratio: The undetected cases P for each isolated case I on the first day.
        steps_per_day: The solver's steps in a day.
        bfgs_iterations: The most iterations of the method `bfgs`.
        starts: The number of starting points of the method `optimum`.
        start: The starting value of each rate.
        bounds: The lowest and the highest value of a rate by its name, or of all others as
            `default`.
    """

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
    """When a run of the thesis's counterfactuals ends.

    Attributes:
        stop_below: It ends once fewer people than this stay infected.
        horizon_days: It ends after so many days at the latest.
    """

    stop_below: PositiveFloat
    horizon_days: int = Field(ge=1, le=36500)


class Protocol(Document):
    """The config's keys that belong to the Italy thesis. Their defaults are in config/papers.yaml.

    Attributes:
        calibration: The thesis's calibration.
        counterfactuals: The thesis's counterfactuals.
    """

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
