"""The stratification by doses of a leaky vaccine. docs/vaccination.md has the method."""

from collections.abc import Collection, Iterator, Mapping

from epiphase.model.declaration import InputSeries, Parameter
from epiphase.model.expressions import parse, symbol
from epiphase.model.infection import infection_flows, leading_to
from epiphase.model.stratification import NEXT_TO_NOTHING, Move, Stratification
from epiphase.model.system import Model
from epiphase.settings.estimate import Input
from epiphase.settings.vaccination import Vaccination

UNVACCINATED, VACCINATED = "unvaccinated", "vaccinated"
UPTAKE, AGAINST_INFECTION, AGAINST_SEVERE = "uptake", "efficacy_infection", "efficacy_severe"


class Doses(Stratification):
    """People become vaccinated at the rate `uptake`, which a study derives from its doses."""

    axis = "doses"
    labels = (UNVACCINATED, VACCINATED)

    def __init__(self, vaccination: Vaccination) -> None:
        self.vaccination = vaccination

    def divided(self, model: Model) -> Collection[str]:
        """Only the compartments whose future a dose can change are divided."""
        severe = set(map(symbol, self.vaccination.severe))
        turning_points = {
            flow.source
            for flow in model.declaration.flows
            if flow.source and severe & model.names_behind(parse(flow.expression, None))
        }
        return _at_risk(model) | leading_to(model, turning_points)

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        given = self.vaccination
        label = "efficacy against infection"
        added = {AGAINST_INFECTION: Parameter(label=label, value=given.efficacy_infection)}
        if given.severe:
            label = "efficacy against severe illness"
            added[AGAINST_SEVERE] = Parameter(label=label, value=given.efficacy_severe)
        return added

    @property
    def inputs(self) -> Mapping[str, InputSeries]:
        return {UPTAKE: InputSeries()}

    def series_among(self, inputs: Mapping[str, Input]) -> list[str]:
        return self.vaccination.series_among(inputs)

    @property
    def proportions(self) -> Mapping[str, str]:
        efficacies = dict.fromkeys([AGAINST_INFECTION, AGAINST_SEVERE], "an efficacy")
        return efficacies | dict.fromkeys(self.vaccination.severe, "a severity")

    def adjustments(self, label: str) -> Mapping[str, str]:
        if label == UNVACCINATED:
            return {}
        # A trial's efficacy against severe illness includes the infections that were prevented.
        # Their ratio is not capped at 1, since a fit would stall on the plateau.
        ratio = f"(1 - {AGAINST_SEVERE}) / max(1 - {AGAINST_INFECTION}, {NEXT_TO_NOTHING})"
        return {name: f"min({name} * {ratio}, max({name}, 1))" for name in self.vaccination.severe}

    def susceptibility(self, label: str) -> str | None:
        return f"1 - {AGAINST_INFECTION}" if label == VACCINATED else None

    def transitions(self, model: Model) -> Iterator[Move]:
        """Only those move whom a dose can still protect."""
        eligible = _at_risk(model) - set(model.infected)
        for name in model.compartments:
            if name in eligible:
                yield Move(name, UNVACCINATED, VACCINATED, UPTAKE)


def _at_risk(model: Model) -> set[str]:
    """Return the compartments whose people may yet be infected."""
    return leading_to(model, {str(flow.source) for flow in infection_flows(model)})
