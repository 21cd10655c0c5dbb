"""Series that nobody observes. They are read off the model like any other, but never fitted."""

from collections.abc import Mapping

from epiphase.base.errors import suggest
from epiphase.base.origins import ConfigError, Location
from epiphase.model.infection import INFECTIONS
from epiphase.model.system import Model
from epiphase.settings.estimate import Observed


def unobserved_among(series: Mapping[str, Observed]) -> dict[str, Observed]:
    """The series with `column: false`."""
    unobserved = {name: each for name, each in series.items() if not each.is_observed}
    for name, each in unobserved.items():
        place = ("observed", each.entry(name))
        if not each.model:
            message = "a series without a column needs the 'model' that it is estimated from."
            raise ConfigError(place, message)
        if each.weekday:
            message = "a series without a column has no reports, and so no effect of the weekday."
            raise ConfigError((*place, "weekday"), message)
    return unobserved


def implied_series(name: str, model: Model, others: list[str], place: Location) -> Observed:
    """The series that the name of a compartment or a counter stands for."""
    if name == INFECTIONS:
        raise ConfigError(
            place,
            f"'{name}' is taken by a result. Give the series another name under 'observed', as in "
            f"'infected: {{model: {name}, kind: weekly, column: false}}'.",
        )
    if name not in model.names:
        raise ConfigError(
            place,
            f"'{name}' is no series, and no compartment or counter of the model. "
            f"{suggest(name, [*others, *model.names])}",
        )
    compartments = model.unstratified.declaration.compartments
    label = compartments[name].label if name in compartments else ""
    label = label[:1].upper() + label[1:]
    is_stock = model.members(name)[0] in model.compartments
    return Observed(column=False, model=name, kind="stock" if is_stock else "weekly", label=label)
