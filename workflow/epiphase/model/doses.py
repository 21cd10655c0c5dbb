"""The stratification by doses of a leaky vaccine. docs/reference/vaccination.md has the method."""

from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise, product
from typing import NamedTuple

from epiphase.base.origins import ConfigError
from epiphase.model.declaration import InputSeries, Parameter
from epiphase.model.expressions import parse, symbol
from epiphase.model.infection import contagion_flows, drivers, infection_flows, leading_to
from epiphase.model.stratification import NEXT_TO_NOTHING, Move, Stratification, joined
from epiphase.model.system import Model
from epiphase.settings.estimate import Input
from epiphase.settings.vaccination import UNVACCINATED, VACCINATED, WANED, Protection, Vaccination

UPTAKE, AGAINST_INFECTION, AGAINST_SEVERE = "uptake", "efficacy_infection", "efficacy_severe"
AGAINST_TRANSMISSION, WANING_DAYS = "efficacy_transmission", "waning_days"
_MEANINGS = {
    AGAINST_INFECTION: "efficacy against infection",
    AGAINST_SEVERE: "efficacy against severe illness",
    AGAINST_TRANSMISSION: "efficacy against transmission",
    WANING_DAYS: "mean duration of protection (days)",
}


class Round(NamedTuple):
    """The people whose latest dose was one round's.

    Attributes:
        name: What its parameters' names end in. The first round adds nothing to a name.
        protected: The label of those whom it still protects.
        waned: The label of the others, if its protection wanes.
    """

    name: str
    protected: str
    waned: str | None

    @property
    def labels(self) -> list[str]:
        return [self.protected, self.waned] if self.waned else [self.protected]


def rounds_of(vaccination: Vaccination) -> list[Round]:
    names = ["", *(dose.name for dose in vaccination.later_doses)]
    return [
        Round(name, name or VACCINATED, f"{name}{WANED}" if days else None)
        for name, days in zip(names, vaccination.waning_times, strict=True)
    ]


class Doses(Stratification):
    """People get each dose at a rate such as `uptake`, which a study derives from its counts.

    `named` are the parameters that a study gives priors for. An efficacy that is among them needs
    no value.
    """

    axis = "doses"

    def __init__(self, vaccination: Vaccination, named: Collection[str] = ()) -> None:
        self.vaccination, self.rounds, self._named = vaccination, rounds_of(vaccination), named
        self.labels = [UNVACCINATED, *(label for each in self.rounds for label in each.labels)]
        self._parameters: dict[str, Parameter] = {}
        # For each stratum, the parameter that stands for each of the `_MEANINGS` that it has.
        self._names: dict[str, dict[str, str]] = {UNVACCINATED: {}}
        names: dict[str, str] = {}
        for each, dose in zip(self.rounds, vaccination.rounds, strict=True):
            self._names[each.protected] = names = names | self._add(dose, each.name)
        waned = [each.waned for each in self.rounds if each.waned]
        if waned:
            remaining = self._add(vaccination.after_waning or Protection(), WANED)
            self._names |= dict.fromkeys(waned, remaining)

    def divided(self, model: Model) -> Collection[str]:
        """Only the compartments whose future, or whose effect on others, a dose can change."""
        severe = set(map(symbol, self.vaccination.severe))
        turning_points = {
            flow.source
            for flow in model.declaration.flows
            if flow.source and severe & model.names_behind(parse(flow.expression, None))
        }
        if any(map(self.infectiousness, self.labels)):
            carriers = {name for flow in contagion_flows(model) for name in drivers(model, flow)}
            turning_points |= carriers & set(model.infected)
        return (_at_risk(model) | leading_to(model, turning_points)) & set(model.people)

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        return self._parameters

    @property
    def inputs(self) -> Mapping[str, InputSeries]:
        return {joined(UPTAKE, each.name): InputSeries() for each in self.rounds}

    def series_among(self, inputs: Mapping[str, Input]) -> list[str]:
        return self.vaccination.series_among(inputs)

    @property
    def proportions(self) -> Mapping[str, str]:
        efficacies = {n: "an efficacy" for n in self._parameters if not n.startswith(WANING_DAYS)}
        return efficacies | dict.fromkeys(self.vaccination.severe, "a severity")

    @property
    def paired_efficacies(self) -> set[tuple[str, str]]:
        """Each efficacy against severe illness, with that against infection in the same people."""
        return {
            (names[AGAINST_SEVERE], names[AGAINST_INFECTION])
            for names in self._names.values()
            if AGAINST_SEVERE in names and AGAINST_INFECTION in names
        }

    def check_named(self) -> None:
        """Refuse a strain's or an age's own efficacy that a later dose, or waning, would drop."""
        suffixes = {WANED, *(each.name for each in self.rounds[1:])}
        steps = [*pairwise(each.protected for each in self.rounds)]
        steps += [(each.protected, each.waned) for each in self.rounds if each.waned]
        for name, (before, after) in product(self._named, steps):
            for key, earlier in self._names[before].items():
                labels = name.removeprefix(f"{earlier}_").split("_")
                if not name.startswith(f"{earlier}_") or labels[0] in suffixes:
                    continue
                if dose := next((label for label in labels if label in suffixes), None):
                    meant = joined(earlier, dose, *(label for label in labels if label != dose))
                    raise ConfigError(("priors", name), f"the dose comes first, as in '{meant}'.")
                later = self._names[after].get(key, earlier)
                if later != earlier and (needed := joined(later, *labels)) not in self._named:
                    raise ConfigError(
                        ("priors", name),
                        f"'{later}' replaces this, and is the same for all. Give '{needed}' too.",
                    )

    def adjustments(self, label: str) -> Mapping[str, str]:
        if not (against_severe := self._names[label].get(AGAINST_SEVERE)):
            return {}
        # A trial's efficacy against severe illness includes the infections that were prevented.
        # Their ratio is not capped at 1, since a fit would stall on the plateau.
        infected = self.susceptibility(label) or "1"
        ratio = f"(1 - {against_severe}) / max({infected}, {NEXT_TO_NOTHING})"
        return {name: f"min({name} * {ratio}, max({name}, 1))" for name in self.vaccination.severe}

    def susceptibility(self, label: str) -> str | None:
        return self._remaining(label, AGAINST_INFECTION)

    def infectiousness(self, label: str) -> str | None:
        return self._remaining(label, AGAINST_TRANSMISSION)

    def transitions(self, model: Model) -> Iterator[Move]:
        """Only those move whom a dose can still protect."""
        moves = [(UNVACCINATED, VACCINATED, UPTAKE)]
        for before, after in pairwise(self.rounds):
            moves += [(each, after.protected, joined(UPTAKE, after.name)) for each in before.labels]
        for each in self.rounds:
            if each.waned:
                days = self._names[each.protected][WANING_DAYS]
                moves.append((each.protected, each.waned, f"1 / {days}"))
        eligible = _at_risk(model) - set(model.infected)
        for name in model.compartments:
            if name in eligible:
                yield from (Move(name, *move) for move in moves)

    def _remaining(self, label: str, efficacy: str) -> str | None:
        return f"1 - {name}" if (name := self._names[label].get(efficacy)) else None

    def _add(self, given: Protection, suffix: str) -> dict[str, str]:
        """Add the parameters that some people have of their own, and return their names."""
        needed = [] if suffix else [AGAINST_INFECTION, AGAINST_SEVERE]
        names = {}
        for key, meaning in _MEANINGS.items():
            name, value = joined(key, suffix), getattr(given, key, None)
            is_named = key != WANING_DAYS and self._is_named(name, suffix)
            if key == AGAINST_SEVERE and not self.vaccination.severe:
                continue
            if key in needed or value is not None or is_named:
                label = f"{meaning} ({suffix})" if suffix else meaning
                self._parameters[name], names[key] = Parameter(label=label, value=value), name
        return names

    def _is_named(self, name: str, suffix: str) -> bool:
        """Whether a prior is for this parameter, or for its copy in an age group or a strain."""
        others = {WANED, *(each.name for each in self.rounds)} - {suffix}
        endings = (f"{each}_".removeprefix(f"{name}_") for each in self._named)
        return any(
            f"{each}_".startswith(f"{name}_") and ending.partition("_")[0] not in others - {""}
            for each, ending in zip(self._named, endings, strict=True)
        )


def _at_risk(model: Model) -> set[str]:
    """Return the compartments whose people may yet be infected."""
    return leading_to(model, {str(flow.source) for flow in infection_flows(model)})
