"""A model that is split by age or vaccination, and still answers to the names of the whole."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import sympy

from epiphase.base.arrays import Array
from epiphase.base.errors import InputError
from epiphase.model.declaration import Flow
from epiphase.model.expressions import symbol
from epiphase.model.infection import counting_infections
from epiphase.model.mixing import Mixing
from epiphase.model.stratification import Strata, Writer, joined
from epiphase.model.system import Model

# By which a start may miss the size of a group, as first cases in one of them make it.
SIZE_ERROR = 0.02


class Stratified(Model):
    """`S` stands for all its parts, and `S_old` for those of one group."""

    def __init__(self, base: Model, strata: Strata) -> None:
        self.base, self.strata = counting_infections(base), strata
        writer = Writer(self.base, strata)
        super().__init__(writer.declaration(), base.path)
        self.ages, self.mixing, self.vaccination = strata.ages, strata.mixing, strata.vaccination
        groups = strata.mixing.groups
        self.groups, self.first = list(filter(None, groups)), base.first
        # By name, and then by group: the outputs that it stands for, the unvaccinated first.
        self._parts = {
            name: {group: writer.parts(name, group) for group in groups}
            for name in self.base.outputs
        }
        self._wholes = {name: name for name in self._parts}
        for name in self.base.outputs:
            for group, parts in self._parts[name].copy().items():
                named = {part: [part] for part in parts} | {joined(name, group): parts}
                self._parts |= {alias: {group: own} for alias, own in named.items()}
                self._wholes |= dict.fromkeys(named, name)
        self._eligible = writer.eligible

    @property
    def unstratified(self) -> Model:
        return self.base

    def with_mixing(self, mixing: Mixing) -> Model:
        is_same = mixing is self.mixing
        return self if is_same else Stratified(self.base, replace(self.strata, mixing=mixing))

    def name_in(self, parameter: str, group: str) -> str:
        return self.strata.name_in(parameter, group)

    @property
    def names(self) -> list[str]:
        return list(self._parts)

    def members(self, name: str) -> list[str]:
        return [part for parts in self._parts.get(name, {}).values() for part in parts]

    def groups_of(self, name: str) -> list[str]:
        return list(self._parts[name])

    def outputs_of(self, group: str) -> set[str]:
        return {part for name in self.base.outputs for part in self._parts[name][group]}

    def is_seedable(self, name: str) -> bool:
        return self._wholes[name] in self.base.compartments[1:]

    def taken_from(self, name: str) -> str:
        groups = self.groups_of(name)
        return joined(self.first, groups[0]) if len(groups) == 1 else self.first

    def state_vector(self, people: Mapping[str, float]) -> Array:
        """Those of several groups are shared out by size. They are unvaccinated unless named so."""
        self._refuse_unknown(people, self.names, "compartment")
        state = np.zeros(len(self.states))
        for name, count in people.items():
            for group, parts in (by_group := self._parts[name]).items():
                share = self.strata.mixing.share_of(group) if len(by_group) > 1 else 1
                state += share * super().state_vector({parts[0]: count})
        return state

    def check_sizes(self, people: Mapping[str, float]) -> None:
        """The contacts hold for the groups' shares of the population that they were made for."""
        counts = dict(zip(self.outputs, self.totals @ self.state_vector(people), strict=True))
        everyone = sum(counts[name] for name in self.compartments)
        for group in self.groups:
            size = sum(counts[name] for name in self.outputs_of(group) & set(self.compartments))
            if (
                abs(size - (due := everyone * self.strata.mixing.share_of(group)))
                > SIZE_ERROR * due
            ):
                raise InputError(
                    f"the group '{group}' starts with {size:,.6g} people, but its share of the "
                    f"population is {due:,.6g}. A plain '{self.first}' is shared out by size."
                )

    def parameter_vector(self, values: Mapping[str, Any]) -> Array:
        """A value without a group serves those that are given none."""
        filled = {
            variant: value
            for name, value in values.items()
            for variant in self.strata.variants(name)
        }
        return super().parameter_vector(
            filled | {name: value for name, value in values.items() if name in self.parameters}
        )

    def variants(self, name: str) -> list[str]:
        return self.strata.variants(name)

    def copies_of(self, parameter: str) -> list[str]:
        families = (self.variants(name) for name, _ in sorted(self.strata.own))
        return next((family for family in families if parameter in family), [parameter])

    def summed_over(self, total: sympy.Expr, groups: Collection[str] | None = None) -> sympy.Expr:
        terms = []
        for group in self.strata.mixing.groups if groups is None else groups:
            meanings = {
                name: sum(map(symbol, self._parts[name.name].get(group, [])), sympy.S.Zero)
                if name.name in self._parts
                else symbol(self.strata.name_in(name.name, group))
                for name in total.free_symbols
            }
            terms.append(total.xreplace(meanings))
        return sympy.Add(*terms)

    def vaccinating(self, shares: Array) -> Array:
        """The matrix that moves a share of each group's eligible people to the vaccinated."""
        matrix, row = np.eye(len(self.states)), {s: i for i, s in enumerate(self.states)}
        for name in self._eligible:
            for share, parts in zip(shares, self._parts[name].values(), strict=True):
                for before, after in zip(*(self.stages[part] for part in parts), strict=True):
                    matrix[[row[before], row[after]], row[before]] = 1 - share, share
        return matrix

    def locate(self, flow: Flow) -> str | None:
        ends = [self._wholes.get(end or "") for end in (flow.source, flow.target)]
        alike = [each for each in self.base.declaration.flows if [each.source, each.target] == ends]
        twins = [f for f in self.declaration.flows if f.route == flow.route]
        return self.base.locate(alike[twins.index(flow)]) if alike else None
