"""Write out the compartments, parameters and flows of a model under its stratifications."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from math import prod

from epiphase.base.errors import InputError
from epiphase.model.declaration import POPULATION, Declaration, Flow, InputSeries, Parameter
from epiphase.model.expressions import parse, substitute, symbol
from epiphase.model.infection import INFECTIONS, drivers, infection_flows, linked_to
from epiphase.model.layout import Layout, combinations, on_axes, without
from epiphase.model.rewriting import EVERYONE, Rewriter, View, clash
from epiphase.model.stratification import (
    NEXT_TO_NOTHING,
    Move,
    Stratification,
    StratumLabels,
    joined,
)
from epiphase.model.system import Model

MOST_STRATIFIED_STATES = 10_000
# With more strata that mix, a contact matrix is applied as one operation and not term by term.
MOST_STRATA_WRITTEN_OUT = 20


class Splitter:
    """The `base` must count its infections. The `rewriter` holds the parsed definitions."""

    def __init__(self, base: Model, layout: Layout, event_inputs: Collection[str]) -> None:
        self.base, self.layout = base, layout
        self._check_base()
        self.rewriter = Rewriter(base, layout, event_inputs)
        self._mixing = layout.mixing
        infections = infection_flows(base)
        # A total that no infected person drives, such as known imports, needs no contacts.
        self._by_contact = {
            number
            for number, flow in enumerate(base.declaration.flows, start=1)
            if flow in infections
            and flow.source
            and (flow.total is None or drivers(base, flow) & set(base.infected))
        }
        self._exposed: set[tuple[int, View]] = set()
        self._moves: dict[tuple[str, str], list[Move]] = defaultdict(list)
        for each in layout.stratifications:
            for move in each.transitions(base):
                self._moves[each.axis, move.source].append(move)

    def declaration(self) -> Declaration:
        """Each population's compartments and flows come together, in the order of the base's."""
        base, layout = self.base.declaration, self.layout
        populations = combinations(layout.populations)
        compartments = [
            (layout.output(name, strata), compartment)
            for population in populations
            for name, compartment in base.compartments.items()
            for strata in layout.within(name, population)
        ]
        parameters, inputs = [*self._copies(base.parameters)], [*self._copies(base.inputs)]
        for each in layout.stratifications:
            parameters += self._copies(each.parameters)
            inputs += self._copies(each.inputs)
        for each in layout.stratifications:
            parameters += each.mixing_parameters.items()
        if POPULATION in base.definitions:
            self.rewriter.written(POPULATION, EVERYONE)
        flows = [flow for population in populations for flow in self._flows(population)]
        declaration = Declaration.model_construct(
            name=base.name,
            time_unit=base.time_unit,
            stages=base.stages,
            compartments=dict(compartments),
            parameters=dict(parameters),
            inputs=dict(inputs),
            definitions=self.rewriter.texts,
            flows=flows,
        )
        seen = set(base.stages)
        names = [name for name, _ in (*compartments, *parameters, *inputs)]
        for name in (*names, *self.rewriter.definitions, *declaration.counters):
            if name in seen:
                raise clash(self.base, name)
            seen.add(name)
        return declaration

    def _copies(self, entries: Mapping[str, Parameter | InputSeries]) -> Iterator[tuple]:
        """The copy that strata share comes first, if there is one."""
        for name, entry in entries.items():
            copies = self.layout.copies(name)
            if copies.pop(name, None) is not None:
                yield name, entry
            for copy, strata in copies.items():
                titles = [
                    each.title(strata[each.axis])
                    for each in self.layout.stratifications
                    if each.axis in strata
                ]
                label = f"{entry.label or name} ({', '.join(titles)})"
                yield copy, entry.model_copy(update={"label": label})

    def _flows(self, population: StratumLabels) -> Iterator[Flow]:
        layout = self.layout
        for number, flow in enumerate(self.base.declaration.flows, start=1):
            for leaving in layout.within(flow.source, population) if flow.source else [population]:
                for strata in layout.within(flow.target, leaving) if flow.target else [leaving]:
                    # Where only the target is divided, each stratum has its own force of
                    # infection, as a strain does. All else enters the strata as births do.
                    entering = without(strata, leaving if flow.source else [])
                    if number in self._by_contact:
                        entering = without(entering, (each.axis for each in self._mixing))
                    if share := layout.entry_share(entering):
                        yield self._flow(number, flow, strata, share)
        for each in layout.stratifications:
            labels = [population[each.axis]] if each.axis in population else each.labels
            for move in (move for label in labels for move in self._moves[each.axis, label]):
                yield from self._moving(each, move, population)

    def _flow(self, number: int, flow: Flow, strata: StratumLabels, share: float) -> Flow:
        layout, view = self.layout, self._view(strata)
        changes: dict[str, object] = {
            "target": flow.target and layout.output(flow.target, strata),
            "counts": self._counters(flow, strata),
        }
        if flow.source is None:
            changes["total"] = f"{share!r} * ({self.rewriter.written(flow.expression, view)})"
        else:
            if number in self._by_contact:
                rate = self._force_of_infection(number, flow, view)
            else:
                rate = self._rate(flow, view)
            changes["source"], changes["total"] = layout.output(flow.source, strata), None
            changes["rate"] = rate if share == 1 else f"{share!r} * ({rate})"
        return flow.model_copy(update=changes)

    def _counters(self, flow: Flow, strata: StratumLabels) -> list[str]:
        """Infections are also counted for each population on its own, and for everyone."""
        counters = [self.layout.output(name, strata) for name in flow.counts]
        if INFECTIONS in flow.counts:
            counters += [joined(INFECTIONS, strata[each.axis]) for each in self.layout.populations]
            counters.append(INFECTIONS)
        return list(dict.fromkeys(counters))

    def _moving(
        self, along: Stratification, move: Move, population: StratumLabels
    ) -> Iterator[Flow]:
        layout, name = self.layout, move.compartment
        for strata in layout.within(name, {**population, along.axis: move.source}):
            route = {
                "from": layout.output(name, strata),
                "to": layout.output(name, {**strata, along.axis: move.target}),
                "rate": self.rewriter.written(move.rate, self._view(strata)),
            }
            yield Flow.model_validate(route | {"any_stage": True, "keeps_stage": True})

    def _view(self, strata: StratumLabels) -> View:
        """A stratum that changes nothing, as the unvaccinated, shares the others' definitions."""
        neutral = [
            each.axis
            for each in self.layout.stratifications
            if (label := strata.get(each.axis))
            and not (each in self.layout.populations or each in self._mixing or each.own)
            and not (each.adjustments(label) or each.susceptibility(label))
        ]
        return View.of(without(strata, neutral))

    def _rate(self, flow: Flow, view: View) -> str:
        """Return the rate for each person of a flow that needs no contacts."""
        rewriter, source = self.rewriter, str(flow.source)
        if flow.total is None:
            return rewriter.written(flow.expression, view)
        used = self.base.names_behind(parse(flow.total, None))
        if any(rewriter.owns_events(name.name, view.strata) for name in used):
            population = on_axes(view.strata, self.layout.populations)
            share = self.layout.population_share(population)
            people, total = rewriter.people(source, population), rewriter.written(flow.total, view)
            return f"{share!r} * ({total}) / max({people}, {NEXT_TO_NOTHING})"
        if source in self.base.infected:
            # R0 is taken where nobody is infected, and needs the rate's limit there, not 0 / 0.
            someone = {source: f"max({source}, {NEXT_TO_NOTHING})"}
            return rewriter.written(substitute(f"({flow.total}) / {source}", someone), view)
        return rewriter.written(_per_person(flow), view)

    def _force_of_infection(self, number: int, flow: Flow, view: View) -> str:
        """On an axis that mixes, parameters are the infecting stratum's; else the recipient's."""
        layout, strata, rate = self.layout, view.strata, _per_person(flow)
        mixing = on_axes(strata, self._mixing)
        if lacking := [each.axis for each in self._mixing if each.axis not in mixing]:
            raise InputError(
                f"{self.base.origin}: the flow {flow.route} infects by contact, but neither of its "
                f"ends is divided by {lacking[0]}."
            )
        recipient = View.of(layout.changing(self.rewriter.names_in(rate), without(strata, mixing)))
        if not self._mixing:
            force = f"({self.rewriter.written(rate, recipient)})"
        else:
            if (number, recipient) not in self._exposed:
                self._exposed.add((number, recipient))
                self._define_exposures(number, rate, recipient.strata)
            force = layout.name(f"exposure{number}", {**mixing, **recipient.strata})
        for each in self.layout.stratifications:
            if each.axis in strata and (factor := each.susceptibility(strata[each.axis])):
                force = f"({self.rewriter.written(factor, view)}) * {force}"
        return force

    def _define_exposures(self, number: int, rate: str, recipient: StratumLabels) -> None:
        """Define the exposure of each stratum that mixes to the flow with this number.

        A stratum's pressure is the rate that would hold if everyone were like it. The matrices of
        several axes act on the pressures in turn, which applies their Kronecker product.
        """
        layout, rewriter, stem = self.layout, self.rewriter, f"pressure{number}"
        for infecting in combinations(self._mixing):
            strata = {**infecting, **recipient}
            pressure = rewriter.written(rate, View.of(strata, infecting=True))
            rewriter.define(layout.name(stem, strata), pressure)
        for turn, along in enumerate(self._mixing):
            mark = f"{number}" if along is self._mixing[-1] else f"{number}x{turn}"
            for others in combinations(each for each in self._mixing if each is not along):
                line: list[StratumLabels] = [
                    {**others, **recipient, along.axis: label} for label in along.labels
                ]
                self._mix(along, line, stem, mark)
            stem = f"exposure{mark}"

    def _mix(self, along: Stratification, line: list[StratumLabels], stem: str, mark: str) -> None:
        """Apply the matrices of one axis to a line of strata that differ on that axis alone."""
        layout, rewriter = self.layout, self.rewriter
        pressures = [layout.name(stem, strata) for strata in line]
        is_large = prod(len(each.labels) for each in self._mixing) > MOST_STRATA_WRITTEN_OUT
        # For each matrix, its scale and the names of its product with the pressures.
        products = []
        for index, (scale, matrix) in enumerate(along.contact_weights.items()):
            if matrix.shape != (len(line), len(line)):
                raise InputError(
                    f"{self.base.origin}: a matrix of shape {matrix.shape} cannot mix the "
                    f"{len(line)} strata of {along.axis}."
                )
            setting = scale if scale.isidentifier() else index
            met = [layout.name(f"met{mark}_{setting}", strata) for strata in line]
            products.append((rewriter.written(scale, EVERYONE), matrix, met))
            if is_large:
                rewriter.multiply(matrix, pressures, met)
        for row, strata in enumerate(line):
            if not is_large:
                for _, matrix, met in products:
                    weights = [f"{weight:.15g}" for weight in matrix[row]]
                    rewriter.define_sum(met[row], list(zip(weights, pressures, strict=True)))
            terms = [(scale, met[row]) for scale, _, met in products]
            rewriter.define_sum(layout.name(f"exposure{mark}", strata), terms)

    def _check_base(self) -> None:
        base = self.base
        first = base.parts[base.first].name
        people = linked_to(base, {n for n in base.compartments if base.parts[n].name == first})
        if others := [name for name in base.compartments if name not in people]:
            raise InputError(
                f"{base.origin}: no flow joins {others[0]} to {base.first}, so it holds no people "
                "and cannot be split. Write the ages or doses of such a model as its own 'groups'."
            )
        states = sum(
            len(base.stages[name]) * prod(len(each.labels) for each in self.layout.dividing[name])
            for name in base.compartments
        )
        if states > MOST_STRATIFIED_STATES:
            raise InputError(
                f"{base.origin}: split into groups it has {states:,} stages, and the limit is "
                f"{MOST_STRATIFIED_STATES:,}. Use fewer groups or stages."
            )


def _per_person(flow: Flow) -> str:
    """Return a flow's rate. A total is shared among the strata as the people in its source are."""
    if flow.rate is not None:
        return flow.rate
    rate = f"({flow.total}) / {flow.source}"
    if parse(rate, None).has(1 / symbol(str(flow.source))):
        return f"({flow.total}) / max({flow.source}, {NEXT_TO_NOTHING})"
    return rate
