"""Write a model out for each age group, and for the vaccinated. docs/ages.md has the rules."""

import ast
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from epiphase.base.errors import InputError
from epiphase.model.declaration import POPULATION, Declaration, Flow, InputSeries, Parameter
from epiphase.model.expressions import parse, substitute, symbol
from epiphase.model.infection import INFECTIONS, drivers, infection_flows, leading_to, linked_to
from epiphase.model.mixing import Mixing
from epiphase.model.reproduction import head_counts
from epiphase.model.system import Model
from epiphase.settings.ages import Ages
from epiphase.settings.vaccination import Vaccination

MOST_STRATIFIED_STATES = 1000
SUSCEPTIBILITY, UPTAKE = "susceptibility", "uptake"
AGAINST_INFECTION, AGAINST_SEVERE = "efficacy_infection", "efficacy_severe"
UNVACCINATED, VACCINATED = "unvaccinated", "vaccinated"
# Keeps a division by an empty compartment, or by the risk under a perfect vaccine, finite.
NEXT_TO_NOTHING = 1e-9


def joined(*parts: str) -> str:
    return "_".join(filter(None, parts))


def contacts_in(setting: str) -> str:
    """The parameter that scales them."""
    return f"contacts_{setting}"


@dataclass(frozen=True)
class Strata:
    """`own` holds the parameters and inputs that one group has for itself, as (name, group).

    `event_inputs` are the inputs that count events, so that the groups' own add up to the whole.
    """

    mixing: Mixing
    own: Collection[tuple[str, str]] = ()
    vaccination: Vaccination | None = None
    ages: Ages | None = None
    event_inputs: Collection[str] = ()

    @property
    def labels(self) -> dict[str, str]:
        return {name: str(band) for name, band in self.ages.bands.items()} if self.ages else {}

    def name_in(self, name: str, group: str) -> str:
        return joined(name, group) if (name, group) in self.own else name

    def variants(self, name: str) -> list[str]:
        return list(dict.fromkeys(self.name_in(name, group) for group in self.mixing.groups))


class _View(NamedTuple):
    """Whose parameters an expression takes. In `is_source`, the infected are those of the group."""

    group: str
    is_vaccinated: bool = False
    is_source: bool = False


def added_parameters(has_ages: bool, vaccination: Vaccination | None) -> dict[str, Parameter]:
    """Besides those of the settings."""
    added = (
        {SUSCEPTIBILITY: Parameter(label="relative susceptibility", value=1)} if has_ages else {}
    )
    if vaccination:
        label = "efficacy against infection"
        added[AGAINST_INFECTION] = Parameter(label=label, value=vaccination.efficacy_infection)
    if vaccination and vaccination.severe:
        label = "efficacy against severe illness"
        added[AGAINST_SEVERE] = Parameter(label=label, value=vaccination.efficacy_severe)
    return added


class Writer:
    """`base` must count its infections. Each of its compartments becomes the sum of its `parts`."""

    def __init__(self, base: Model, strata: Strata) -> None:
        self.base, self.strata, self.groups = base, strata, strata.mixing.groups
        self._has_ages, self._infections = len(self.groups) > 1, infection_flows(base)
        self._check_base()
        self.definitions: dict[str, str] = {}
        self._known: dict[tuple[str, _View | None], str] = {}
        self._head_counts = head_counts(
            base, [parse(flow.expression, None) for flow in self._infections]
        )
        # Those whom a dose can still protect, and those whose future it changes.
        self.eligible, self._doubled = list[str](), set[str]()
        if strata.vaccination:
            at_risk = leading_to(base, {str(flow.source) for flow in self._infections})
            self.eligible = [n for n in base.compartments if n in at_risk - set(base.infected)]
            self._doubled = at_risk | leading_to(base, self._turning_points())

    def parts(self, name: str, group: str) -> list[str]:
        """Of an output of the base. The unvaccinated come first."""
        statuses = [UNVACCINATED, VACCINATED] if name in self._doubled else [""]
        return [joined(name, group, status) for status in statuses]

    def declaration(self) -> Declaration:
        base, strata = self.base.declaration, self.strata
        compartments = [
            (part, compartment)
            for group in self.groups
            for name, compartment in base.compartments.items()
            for part in self.parts(name, group)
        ]
        given = base.parameters | added_parameters(self._has_ages, strata.vaccination)
        parameters = [*self._by_group(given)] + [
            (
                contacts_in(setting),
                Parameter(label=f"share of the usual contacts ({setting})", value=1),
            )
            for setting in strata.mixing.contacts
            if self._has_ages
        ]
        inputs = [*self._by_group(base.inputs)] + [
            (joined(UPTAKE, group), InputSeries()) for group in self.groups if strata.vaccination
        ]
        if POPULATION in base.definitions:
            self._name(POPULATION, None)
        flows = [flow for group in self.groups for flow in self._flows(group)]
        declaration = Declaration.model_construct(
            name=base.name,
            time_unit=base.time_unit,
            stages=base.stages,
            compartments=dict(compartments),
            parameters=dict(parameters),
            inputs=dict(inputs),
            definitions=self.definitions,
            flows=flows,
        )
        names = [name for name, _ in (*compartments, *parameters, *inputs)]
        self._check_written(declaration, [*names, *self.definitions, *declaration.counters])
        return declaration

    def _by_group(self, entries: Mapping[str, Parameter | InputSeries]) -> Iterator[tuple]:
        for name, entry in entries.items():
            if name in (variants := self.strata.variants(name)):
                yield name, entry
            for group in self.groups:
                if joined(name, group) in set(variants) - {name}:
                    label = f"{entry.label or name} ({self.strata.labels.get(group, group)})"
                    yield joined(name, group), entry.model_copy(update={"label": label})

    def _flows(self, group: str) -> Iterator[Flow]:
        for number, flow in enumerate(self.base.declaration.flows, start=1):
            counts = [joined(name, group) for name in flow.counts]
            counts += [INFECTIONS] * (self._has_ages and INFECTIONS in flow.counts)
            targets = self.parts(flow.target, group) if flow.target else [None]
            if flow.source is None:
                total = self._written(flow.expression, _View(group))
                share = self.strata.mixing.share_of(group)
                changes = {"target": targets[0], "total": f"{share!r} * ({total})"}
                yield flow.model_copy(update=changes | {"counts": counts})
                continue
            for status, source in enumerate(self.parts(flow.source, group)):
                view = _View(group, is_vaccinated=bool(status))
                rate = self._rate(number, flow, view)
                ends = {"source": source, "target": targets[-1 if status else 0]}
                yield flow.model_copy(update=ends | {"rate": rate, "total": None, "counts": counts})
        for name in self.eligible:
            source, target = self.parts(name, group)
            route = {"from": source, "to": target, "any_stage": True, "keeps_stage": True}
            yield Flow.model_validate(route | {"rate": joined(UPTAKE, group)})

    def _rate(self, number: int, flow: Flow, view: _View) -> str:
        """A total that no infected person drives, such as known imports, needs no contacts."""
        is_contact = flow.total is None or drivers(self.base, flow) & set(self.base.infected)
        if flow in self._infections and is_contact:
            return self._force_of_infection(number, flow, view)
        used = self.base.names_behind(parse(flow.expression, None))
        if flow.total and any(self._are_own_events(name.name, view.group) for name in used):
            share = self.strata.mixing.share_of(view.group)
            people = self._people(str(flow.source), view.group)
            total = self._written(flow.total, view)
            return f"{share!r} * ({total}) / max({people}, {NEXT_TO_NOTHING})"
        if flow.total and flow.source in self.base.infected:
            # R0 is taken where nobody is infected, and needs the rate's limit there, not 0 / 0.
            someone = {str(flow.source): f"max({flow.source}, {NEXT_TO_NOTHING})"}
            return self._written(substitute(f"({flow.total}) / {flow.source}", someone), view)
        return self._written(_per_person(flow), view)

    def _are_own_events(self, name: str, group: str) -> bool:
        return name in self.strata.event_inputs and (name, group) in self.strata.own

    def _force_of_infection(self, number: int, flow: Flow, view: _View) -> str:
        """Each contacted group adds the rate that would hold if everyone were like it."""
        if not self._has_ages:
            force = f"({self._written(_per_person(flow), _View(''))})"
        else:
            pressures = [
                self._define(
                    f"pressure{number}_{source}",
                    self._written(_per_person(flow), _View(source, is_source=True)),
                )
                for source in self.groups
            ]
            row, terms = self.groups.index(view.group), []
            for setting, weights in self.strata.mixing.weights.items():
                met = [f"{w:.15g}*{p}" for w, p in zip(weights[row], pressures, strict=True) if w]
                name = self._define(f"met{number}_{setting}_{view.group}", "+".join(met) or "0")
                terms.append(f"{contacts_in(setting)} * {name}")
            exposure = self._define(f"exposure{number}_{view.group}", " + ".join(terms))
            force = f"{self.strata.name_in(SUSCEPTIBILITY, view.group)} * {exposure}"
        efficacy = self.strata.name_in(AGAINST_INFECTION, view.group)
        return f"(1 - {efficacy}) * {force}" if view.is_vaccinated else force

    def _written(self, text: str, view: _View | None) -> str:
        """Without a `view`, an expression is that of the whole population."""
        tree = ast.parse(" ".join(text.replace("^", "**").split()), mode="eval")
        return ast.unparse(self._renamed(tree.body, view))

    def _renamed(self, node: ast.expr, view: _View | None) -> ast.expr:
        if view and view.is_source and 1 / parse(ast.unparse(node), None) in self._head_counts:
            view = None
        match node:
            case ast.Name(id=name):
                return ast.Name(self._name(name, view))
            case ast.BinOp(left, op, right):
                return ast.BinOp(self._renamed(left, view), op, self._renamed(right, view))
            case ast.UnaryOp(op, operand):
                return ast.UnaryOp(op, self._renamed(operand, view))
            case ast.Call(function, operands):
                return ast.Call(function, [self._renamed(each, view) for each in operands], [])
        return node

    def _name(self, name: str, view: _View | None) -> str:
        view = None if name == POPULATION else view
        if (name, view) not in self._known:
            self._known[name, view] = self._new_name(name, view)
        return self._known[name, view]

    def _new_name(self, name: str, view: _View | None) -> str:
        declared = self.base.declaration
        if name in declared.compartments:
            if view and view.is_source and name in self.base.infected:
                scale = 1 / self.strata.mixing.share_of(view.group)
                return self._define(
                    joined(name, view.group, "scaled"),
                    f"{scale!r} * {self._people(name, view.group)}",
                )
            return self._sum(name, [self._people(name, group) for group in self.groups])
        if name in declared.definitions:
            text = self._written(declared.definitions[name], view)
            if view is None or not self._differs(name, view):
                return self._define(name, text)
            marks = VACCINATED * view.is_vaccinated, "scaled" * view.is_source
            return self._define(joined(name, view.group, *marks), text)
        own = self.strata.name_in(name, view.group) if view else name
        if view and self._are_own_events(name, view.group):
            # Expressions are written for the whole population, as if all were like this group.
            scale = 1 / self.strata.mixing.share_of(view.group)
            return self._define(joined(own, "scaled"), f"{scale!r} * {own}")
        if view and view.is_vaccinated and name in self._severe:
            severe, infection = (
                self.strata.name_in(each, view.group)
                for each in (AGAINST_SEVERE, AGAINST_INFECTION)
            )
            # A trial's efficacy against severe illness includes the infections that were prevented.
            # Their ratio is not capped at 1, since a fit would stall on the plateau.
            share = f"{own} * (1 - {severe}) / max(1 - {infection}, {NEXT_TO_NOTHING})"
            return self._define(
                joined(name, view.group, VACCINATED), f"min({share}, max({own}, 1))"
            )
        if view is None and name not in self.strata.variants(name):
            raise InputError(f"{self.base.origin}: {POPULATION} uses {name}, which differs by age.")
        return own

    def _differs(self, definition: str, view: _View) -> bool:
        used = {each.name for each in self.base.names_behind(symbol(definition), but=POPULATION)}
        return (
            any((name, view.group) in self.strata.own for name in used)
            or (view.is_vaccinated and not used.isdisjoint(self._severe))
            or (view.is_source and not used.isdisjoint(self.base.infected))
        )

    def _people(self, compartment: str, group: str) -> str:
        return self._sum(joined(compartment, group), self.parts(compartment, group))

    def _sum(self, name: str, terms: list[str]) -> str:
        return terms[0] if len(terms) == 1 else self._define(name, " + ".join(terms))

    def _define(self, name: str, text: str) -> str:
        if self.definitions.setdefault(name, text) != text:
            raise self._clash(name)
        return name

    @property
    def _severe(self) -> list[str]:
        return self.strata.vaccination.severe if self.strata.vaccination else []

    def _turning_points(self) -> set[str]:
        """The compartments from which the way out depends on the share that is severe."""
        severe = set(map(symbol, self._severe))
        return {
            flow.source
            for flow in self.base.declaration.flows
            if flow.source and severe & self.base.names_behind(parse(flow.expression, None))
        }

    def _check_base(self) -> None:
        base = self.base
        if base.groups:
            raise InputError(
                f"{base.origin}: it has 'groups' of its own. 'ages' and 'vaccination' split a "
                "model that is written without them."
            )
        people = linked_to(base, {base.compartments[0]})
        if others := [name for name in base.compartments if name not in people]:
            raise InputError(
                f"{base.origin}: no flow joins {others[0]} to {base.compartments[0]}, so it holds "
                "no people and cannot be split. Write such a model with 'groups'."
            )

    def _check_written(self, declaration: Declaration, names: list[str]) -> None:
        seen = set(declaration.stages)
        for name in names:
            if name in seen:
                raise self._clash(name)
            seen.add(name)
        states = sum(map(declaration.stage_count, declaration.compartments))
        if states > MOST_STRATIFIED_STATES:
            raise InputError(
                f"{self.base.origin}: split into groups it has {states:,} stages, and the limit is "
                f"{MOST_STRATIFIED_STATES:,}. Use fewer groups or stages."
            )

    def _clash(self, name: str) -> InputError:
        return InputError(
            f"{self.base.origin}: once it is split into groups, two things are called '{name}'. "
            "Rename that in the model, or the group."
        )


def _per_person(flow: Flow) -> str:
    """A total is shared among the groups as the people in its source are."""
    if flow.rate is not None:
        return flow.rate
    rate = f"({flow.total}) / {flow.source}"
    if parse(rate, None).has(1 / symbol(str(flow.source))):
        return f"({flow.total}) / max({flow.source}, {NEXT_TO_NOTHING})"
    return rate
