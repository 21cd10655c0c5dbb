"""Define the fits that are set beside a study's own: with fewer data, or with other priors."""

from collections.abc import Collection, Mapping
from typing import Annotated, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from epiphase.base.documents import Document, PlacedError
from epiphase.base.errors import suggest
from epiphase.base.names import is_among
from epiphase.settings.priors import Name, Prior

MOST_ALTERNATIVES = 20


class Alternative(Document):
    """Another fit of the study, with fewer data or other priors.

    Attributes:
        name: Its name in the report.
        without: The series that are not fitted.
        surveys: Whether the surveys are fitted.
        priors: Priors in place of the study's own. Each keeps the `change`, `walk`, `season`,
            `effects` and `share` of the one that it replaces, unless it gives them or is a fixed
            value.
        areas: The areas in which it is fitted. By default it is fitted in all.
    """

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = Field(min_length=1)
    without: list[str] = []
    surveys: bool = True
    priors: dict[Name, Prior] = {}
    areas: list[str] = []

    def holds_in(self, area: str) -> bool:
        return not self.areas or is_among(area, self.areas)

    def priors_beside(self, own: Mapping[str, Prior]) -> dict[str, Prior]:
        return moving_alike(self.priors, own)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not (self.without or self.priors) and self.surveys:
            raise ValueError("say what differs: give 'without', 'surveys: false' or 'priors'.")
        return self


def moving_alike(given: Mapping[str, Prior], own: Mapping[str, Prior]) -> dict[str, Prior]:
    """Return the `given` priors, each of which moves as the study's `own` does unless it says how.

    A range without the `change` would otherwise take the measures out of the model.
    """
    priors = {}
    for name, prior in given.items():
        base, kept = own.get(name), dict[str, object]()
        if base and prior.is_free and prior.is_signed == base.is_signed:
            kept = {
                "change": prior.change or base.change,
                "effects": prior.effects or base.effects,
                "season": prior.season or base.season,
            }
            kept["walk"] = base.walk if prior.walk is None else prior.walk
            if base.is_share and prior.range and prior.range[1] < 1:
                kept["share"] = True
        priors[name] = prior.model_copy(update=kept)
    return priors


def _refuse_repeats(alternatives: list[Alternative]) -> list[Alternative]:
    for index, each in enumerate(alternatives):
        if each.name in [earlier.name for earlier in alternatives[:index]]:
            raise PlacedError((index, "name"), f"two alternatives are called '{each.name}'.")
    return alternatives


Alternatives = Annotated[
    list[Alternative], Field(max_length=MOST_ALTERNATIVES), AfterValidator(_refuse_repeats)
]


def check_left_out(alternatives: list[Alternative], fitted: Collection[str]) -> None:
    """Refuse to leave out a series that is not `fitted`, or all that are."""
    for index, each in enumerate(alternatives):
        place = ("alternatives", index, "without")
        for name in each.without:
            if name not in fitted:
                raise PlacedError(place, f"no series '{name}' is fitted. {suggest(name, fitted)}")
        if set(fitted) <= set(each.without):
            raise PlacedError(place, "this leaves no series to fit.")
