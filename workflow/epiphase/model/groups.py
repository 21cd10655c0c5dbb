"""Write a model once, and expand it for each of its `groups`.

In a name, the suffix `_i` stands for each group in turn and `_j` for a second group. In an
expression, `sum(...)` adds over `_j`, as in `sum(c_i_j * I_j / N_j)`. Names under `shared` are
left as they are, whatever they end in.
"""

import re
from collections.abc import Iterator
from functools import cached_property
from itertools import product
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator

from epiphase.base.documents import PlacedError
from epiphase.base.errors import suggest
from epiphase.base.origins import Location
from epiphase.model.declaration import MOST_ITEMS, Declaration, Sections
from epiphase.model.stratification import Part, Stratification

MOST_GROUPS = 20
_INDEX = re.compile(r"(?<=\w_)[ij](?![A-Za-z0-9])")
_SUFFIX = re.compile(r"(?<=\w)_[ij](?![A-Za-z0-9])")
_NAME = re.compile(r"\w+")
_SUM = re.compile(r"\bsum\s*\(")
Choice = dict[str, str]


class ModelFile(Sections):
    groups: list[str] = Field([], max_length=MOST_GROUPS)
    shared: list[str] = []

    @cached_property
    def origins(self) -> dict[Location, Location]:
        """For each entry that `declaration` has written out, the one that it came from."""
        return {}

    @cached_property
    def declaration(self) -> Declaration:
        """The model written out in full. A fault is blamed on the entry that it came from."""
        data = self.plain()
        del data["groups"], data["shared"]
        if self.groups:
            data = Groups(self).written_out(data)
        try:
            return Declaration.model_validate(data)
        except ValidationError as failure:
            error = failure.errors()[0]
            cause = error.get("ctx", {}).get("error")
            place = (*error["loc"], *getattr(cause, "location", ()))
            message = str(cause or error["msg"])
            if error["type"] == "too_long":
                message = f"more than {MOST_ITEMS} entries once written out for every group."
            raise PlacedError(
                (*self.origins.get(place[:2], place[:2]), *place[2:]), message
            ) from None

    @model_validator(mode="after")
    def _check(self) -> Self:
        for index, group in enumerate(self.groups):
            if not re.fullmatch(r"[A-Za-z0-9]{1,20}", group):
                raise PlacedError(("groups", index), "a group's name is 1 to 20 letters or digits.")
            if group in ("i", "j", *self.groups[:index]):
                raise PlacedError(("groups", index), f"the name '{group}' is taken or reserved.")
        declared = [*self.compartments, *self.parameters, *self.inputs, *self.definitions]
        for index, name in enumerate(self.shared):
            if name not in declared:
                message = f"the model has no '{name}'. {suggest(name, declared)}"
                raise PlacedError(("shared", index), message)
        _ = self.declaration
        return self


class Groups(Stratification):
    """A model file's own `groups`, which are always a model's first stratification.

    The file spells out their adjustments, mixing and transitions itself, with `_i` and `_j`.
    """

    axis = "group"

    def __init__(self, file: ModelFile) -> None:
        self.file, self.labels = file, file.groups

    def written_out(self, sections: dict[str, Any]) -> dict[str, Any]:
        """Return the file's sections with every entry written out for its groups."""
        written = {
            section: dict(self._entries(section, sections[section]))
            for section in ("compartments", "parameters", "inputs", "definitions")
        }
        return sections | written | {"flows": list(self._flows(sections["flows"]))}

    def parts(self) -> dict[str, Part]:
        """Return the name and strata of each compartment and counter that is written out."""
        declared, axes = self.file.declaration, (self.axis, f"second {self.axis}")
        outputs = {*declared.compartments, *declared.counters}
        counters = [name for flow in self.file.flows for name in flow.counts]
        parts = {}
        for pattern in (*self.file.compartments, *counters):
            for choice in filter(None, self._choices(pattern)):
                if (name := self._fill(pattern, choice)) in outputs:
                    whole = _SUFFIX.sub("", pattern)
                    parts[name] = Part(whole, dict(zip(axes, choice.values(), strict=False)))
        return parts

    def _entries(self, section: str, entries: dict[str, Any]) -> Iterator[tuple[str, Any]]:
        """An entry that is written out for one group takes the place of the general one."""
        for pattern, entry in entries.items():
            for choice in self._choices(pattern):
                name = self._fill(pattern, choice)
                if choice and name in entries:
                    yield name, self._entry(section, name, entries[name], {})
                else:
                    self.file.origins[section, name] = (section, pattern)
                    yield name, self._entry(section, pattern, entry, choice)

    def _entry(self, section: str, key: str, entry: Any, choice: Choice) -> Any:
        if section == "definitions":
            return self._expression(entry, choice, (section, key))
        if choice and entry["label"]:
            entry = entry | {"label": f"{entry['label']} ({', '.join(choice.values())})"}
        if choice and entry.get("position"):
            rows = [
                compartment.position[1]
                for compartment in self.file.compartments.values()
                if compartment.position
            ]
            drop = (max(rows) - min(rows) + 1) * self.labels.index(next(iter(choice.values())))
            entry = entry | {"position": [entry["position"][0], entry["position"][1] - drop]}
        return entry

    def _flows(self, flows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
        count = 0
        for index, flow in enumerate(flows):
            for choice in self._choices(f"{flow['from']} {flow['to']}"):
                single = flow | {
                    key: self._fill(flow[key], choice) for key in ("from", "to") if flow[key]
                }
                if single["from"] == single["to"]:
                    continue
                for key in ("rate", "total"):
                    if flow[key] is not None:
                        single[key] = self._expression(flow[key], choice, ("flows", index, key))
                place = ("flows", index, "counts")
                single["counts"] = [self._expression(n, choice, place) for n in flow["counts"]]
                self.file.origins["flows", count] = ("flows", index)
                count += 1
                yield single

    def _choices(self, text: str) -> list[Choice]:
        indices = self._indices(text)
        picks = product(self.labels, repeat=len(indices))
        return [dict(zip(indices, pick, strict=True)) for pick in picks]

    def _expression(self, text: str, choice: Choice, place: Location) -> str:
        while match := _SUM.search(text):
            end = _closing_bracket(text, match.end(), place)
            term = text[match.end() : end]
            if _SUM.search(term) or "j" not in self._indices(term):
                raise PlacedError(place, "a sum adds over names with '_j', and holds no other sum.")
            terms = " + ".join(f"({self._fill(term, {'j': group})})" for group in self.labels)
            text = f"{text[: match.start()]}({terms}){text[end + 1 :]}"
        text = self._fill(text, choice)
        if unbound := self._indices(text):
            raise PlacedError(
                place,
                f"'_{unbound[0]}' stands for no group here. Use it in the entry's name, 'from' or "
                "'to', or add over '_j' with sum(...). Or list a name that only ends so under "
                "'shared'.",
            )
        return text

    def _indices(self, text: str) -> list[str]:
        names = set(_NAME.findall(text)) - set(self.file.shared)
        return sorted({index for name in names for index in _INDEX.findall(name)})

    def _fill(self, text: str, choice: Choice) -> str:
        def filled(name: re.Match[str]) -> str:
            indices = {} if name[0] in self.file.shared else choice
            return _INDEX.sub(lambda index: indices.get(index[0], index[0]), name[0])

        return _NAME.sub(filled, text)


def _closing_bracket(text: str, start: int, place: Location) -> int:
    depth = 1
    for position in range(start, len(text)):
        depth += {"(": 1, ")": -1}.get(text[position], 0)
        if depth == 0:
            return position
    raise PlacedError(place, "a sum lacks its closing bracket.")
