"""Define what the areas of a study learn from one another."""

from typing import Any, Self

from pydantic import ConfigDict, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.settings.priors import Scale


class Pool(Document):
    """How a quantity is pooled: `shared` by all areas, or differing by the standard deviation `sd`.

    In a config, the word `shared` stands for the first, and `partial` for the second with a default
    prior.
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
    """The pooling of parameters' levels, of the measures' steps, and of inputs' coefficients.

    An area to `exclude`, such as the sum of the others, learns from the rest but does not inform
    them.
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
