"""Define the keys that the examples on control and behaviour share."""

from typing import Annotated

from pydantic import AfterValidator, Field, NonNegativeFloat

Rates = dict[str, NonNegativeFloat]
Days = Annotated[int, Field(ge=2, le=20_000)]


def _is_outbreak(people: Rates) -> Rates:
    for letter in "SI":
        if not any(count for name, count in people.items() if name.partition("_")[0] == letter):
            raise ValueError(f"an outbreak needs someone in {letter}.")
    return people


People = Annotated[Rates, AfterValidator(_is_outbreak)]
