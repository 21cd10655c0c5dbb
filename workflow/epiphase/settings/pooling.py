"""Define what the areas of a study learn from one another."""

from typing import Any, Self

from pydantic import ConfigDict, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.settings.priors import Scale


class Pool(Document):
    """How one quantity is pooled.

    The word `shared` stands for `shared: true`, and `partial` for the defaults.

    Attributes:
        shared: Whether all areas have the same value. Otherwise each area deviates from a common
            value.
        sd: The prior of the standard deviation of those deviations, on the log or logit scale. By
            default 95 % of it lie between a tenth of the standard deviation of the quantity's own
            prior and the whole of that.
    """

    shared: bool = False
    sd: Scale | None = None

    @model_validator(mode="before")
    @classmethod
    def _read_word(cls, given: Any) -> Any:
        if isinstance(given, dict | Pool):
            return given
        if given not in ("shared", "partial"):
            raise ValueError(
                "give 'shared', 'partial', or a prior as in {sd: {range: [0.1, 0.5]}}."
            )
        return {"shared": given == "shared"}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.shared and self.sd:
            raise PlacedError(("sd",), "a shared value does not differ between areas.")
        return self


class Pooling(Document):
    """The quantities that the areas learn from one another.

    Attributes:
        parameters: The parameters whose value on the first day is pooled.
        measures: How the step of each measure is pooled.
        effects: The inputs whose coefficients are pooled.
        exclude: Areas that learn from the others but do not inform them, such as the sum of the
            others.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    parameters: dict[str, Pool] = {}
    measures: Pool | None = None
    effects: dict[str, Pool] = {}
    exclude: list[str] = []

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.parameters or self.measures or self.effects):
            raise ValueError("say what to pool: 'parameters', 'measures' or 'effects'.")
        return self
