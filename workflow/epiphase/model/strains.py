"""The stratification by strain, and by the strains that people have had before.

docs/reference/strains.md has the method.
"""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from itertools import combinations, permutations
from typing import Any

import numpy as np

from epiphase.base.arrays import Array
from epiphase.base.origins import ConfigError, require
from epiphase.model.declaration import Flow, Parameter
from epiphase.model.infection import contagion_flows, counting_infections, drivers, following
from epiphase.model.stratification import Passage, Stratification, StratumLabels, joined
from epiphase.model.susceptibility import origin_of
from epiphase.model.system import Model
from epiphase.model.time_units import CALENDAR_YEAR, DAYS_A_YEAR, calendar_year
from epiphase.settings.strains import ARRIVAL_SPREAD, Strains

TRANSMISSIBILITY, CROSS_IMMUNITY = "transmissibility", "cross_immunity"
FIRST_CASES, ARRIVAL = "first_cases", "arrival"
_USUAL_IMMUNE = "R"


class StrainAxis(Stratification):
    """Each strain causes only itself. People keep it until they are susceptible again.

    Attributes:
        named: The parameters that a study gives priors for, among them any of cross-immunity.
    """

    axis = "strain"
    divides_counters = True

    def __init__(
        self,
        model: Model,
        strains: Strains,
        own: Collection[tuple[str, str]] = (),
        named: Collection[str] = (),
    ) -> None:
        self.strains, self.labels = strains, list(strains.titles)
        self.own = {*own, *((TRANSMISSIBILITY, label) for label in self.labels)}
        pairs = (joined(CROSS_IMMUNITY, *pair) for pair in permutations(self.labels, 2))
        self._pairs = [name for name in pairs if name in named]
        model, infected = counting_infections(model), set(model.infected)
        self._infecting = [f for f in contagion_flows(model) if drivers(model, f) & infected]
        if not self._infecting:
            raise ConfigError(("strains",), f"in {model.origin}, the infected infect nobody.")
        susceptible = {flow.source for flow in self._infecting if flow.source}
        self._divided = following(model, infected, susceptible)
        self._people = self._divided & set(model.people)
        is_leaky = strains.cross_immunity < 1 or self._pairs or CROSS_IMMUNITY in named
        self._immune = self._checked_immune(model) if is_leaky else []
        self._reinfections = [*self._reinfections_in(model)]
        self._arrivals = {label: self._arrival(model, label) for label in strains.arrival_by_label}
        self.history = History(len(self.labels), self._people) if is_leaky else None

    @property
    def axes(self) -> list[Stratification]:
        """This stratification, and that by earlier infections if people can be infected again."""
        return [self, self.history] if self.history else [self]

    def title(self, label: str) -> str:
        return self.strains.titles[label]

    def extended(self, model: Model) -> Model:
        parameters, definitions = {}, {}
        for label, prior in self.strains.arrival_by_label.items():
            title, earliest = self.title(label), prior.ends[0]
            parameters[joined(FIRST_CASES, label)] = {"label": f"first cases ({title})"}
            parameters[joined(ARRIVAL, label)] = {"label": f"days after {earliest} ({title})"}
            definitions[_since(label)] = _days_since(label, earliest)
        flows = [*self._reinfections, *self._arrivals.values()]
        return model.adding(flows, parameters, definitions) if flows else model

    def divided(self, model: Model) -> Collection[str]:
        return self._divided

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        added = {TRANSMISSIBILITY: Parameter(label="relative transmissibility", value=1)}
        if not self.history:
            return added
        value = self.strains.cross_immunity
        for earlier, later in permutations(self.labels, 2):
            name = self._protection(earlier, later)
            words = f" from {self.title(earlier)} against {self.title(later)}"
            label = "cross-immunity" + (words if name in self._pairs else "")
            added[name] = Parameter(label=label, value=value)
        return added

    @property
    def proportions(self) -> Mapping[str, str]:
        return {name: "a cross-immunity" for name in self.parameters if name != TRANSMISSIBILITY}

    def susceptibility(self, label: str) -> str:
        return TRANSMISSIBILITY

    @property
    def contact_weights(self) -> Mapping[str, Array]:
        return {"1": np.eye(len(self.labels))}

    def passages(self, flow: Flow, leaving: StratumLabels) -> list[Passage] | None:
        for label, arrival in self._arrivals.items():
            if flow.plain() == arrival.plain():
                return [Passage({self.axis: label})]
        if not (self.history and flow.plain() in map(Flow.plain, self._reinfections)):
            return None
        latest = self.labels.index(leaving[self.axis])
        had = {latest, *self.history.strains_in(leaving[self.history.axis], latest)}
        return [
            Passage(
                {self.axis: label, self.history.axis: self.history.label_of(had, strain)},
                " * ".join(f"(1 - {self._protection(self.labels[i], label)})" for i in sorted(had)),
            )
            for strain, label in enumerate(self.labels)
            if strain not in had
        ]

    def _protection(self, earlier: str, later: str) -> str:
        own = joined(CROSS_IMMUNITY, earlier, later)
        return own if own in self._pairs else CROSS_IMMUNITY

    def _checked_immune(self, model: Model) -> list[str]:
        recovered = [n for n in model.people if n in self._people and n not in model.infected]
        if not recovered:
            raise ConfigError(
                ("strains", "cross_immunity"),
                "in this model no compartment is wholly immune after an infection, so its own "
                "flows already say who is infected again, by any strain.",
            )
        usual = [name for name in recovered if model.parts[name].name == _USUAL_IMMUNE]
        if not (immune := self.strains.immune or usual):
            raise ConfigError(
                ("strains",),
                "say which compartments hold the recovered, who can catch another strain, as in "
                f"'immune: [{recovered[-1]}]'.",
            )
        for name in immune:
            require(("strains", "immune"), name, recovered, "the recovered have no compartment")
        return immune

    def _reinfections_in(self, model: Model) -> Iterator[Flow]:
        """The recovered meet the infected as they did before their first infection."""
        for name in self._immune:
            for flow in self._infecting:
                if flow.source == origin_of(model, name):
                    rate = flow.rate or f"({flow.total}) / max({flow.source}, 1e-9)"
                    changes = {"source": name, "rate": rate, "total": None, "any_stage": True}
                    yield flow.model_copy(update=changes)

    def _arrival(self, model: Model, label: str) -> Flow:
        """The first cases arrive by a quadratic B-spline, which the solver integrates exactly."""
        if model.declaration.declares(CALENDAR_YEAR):
            message = f"this needs the name '{CALENDAR_YEAR}', which the model declares itself."
            raise ConfigError(("strains", "arrivals"), message)
        first = next(flow for flow in self._infecting if flow.target in self._people)
        knots = {-ARRIVAL_SPREAD: 0.5, 1 - ARRIVAL_SPREAD: -1.5, 2 - ARRIVAL_SPREAD: 1.5}
        spline = " + ".join(f"{w} * max({_since(label)} - {at}, 0)^2" for at, w in knots.items())
        total = f"{joined(FIRST_CASES, label)} * max({spline}, 0)"
        route: dict[str, Any] = {"from": first.source, "to": first.target, "counts": first.counts}
        return Flow.model_validate(route | {"total": total})


class History(Stratification):
    """Which other strains people had before their latest one.

    A label numbers them among the others: `past1` is the first strain that is not the latest.
    """

    axis = "history"

    def __init__(self, strains: int, compartments: Collection[str]) -> None:
        others = range(1, strains)
        sets = [each for size in range(strains) for each in combinations(others, size)]
        self._sets = {f"past{''.join(map(str, s))}" if s else "first": s for s in sets}
        self.labels, self._compartments = list(self._sets), compartments

    def divided(self, model: Model) -> Collection[str]:
        return self._compartments

    def strains_in(self, label: str, latest: int) -> list[int]:
        """Return the strains that a label stands for, counted from 0 among all strains."""
        return [number - 1 if number <= latest else number for number in self._sets[label]]

    def label_of(self, earlier: Collection[int], latest: int) -> str:
        numbers = tuple(sorted(strain + 1 if strain < latest else strain for strain in earlier))
        return next(label for label, each in self._sets.items() if each == numbers)


def _since(label: str) -> str:
    return joined("days_since", label)


def _days_since(label: str, earliest: date) -> str:
    """The days since noon on a strain's day of arrival. They stop once its cases have all come."""
    days = f"({CALENDAR_YEAR} - {calendar_year(earliest)!r}) * {DAYS_A_YEAR} - 0.5"
    return f"min({days} - {joined(ARRIVAL, label)}, {ARRIVAL_SPREAD})"
