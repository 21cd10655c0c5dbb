"""A model's notes say which series lead the results, and what the report says about the model.

No fit depends on them, so they are kept apart from the model's file and its priors.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path

from epiphase.base.documents import Document
from epiphase.base.errors import InputError, suggest
from epiphase.base.origins import Origins
from epiphase.settings.estimate import Observed


class Headlines(Document):
    """The series that headline results are given in, in order of preference.

    An entry is the name of a series, or what a series measures: the value of its key `model`.
    """

    events: list[str] = []
    stocks: list[str] = []

    def leading(self, series: Mapping[str, Observed], infections: str) -> list[str]:
        """Return the name of the leading count of events, and that of the leading stock if any.

        If no entry matches, the model's `infections` and the first stock lead. Shares and
        concentrations never do, since they cannot be averted.
        """
        series = {name: each for name, each in series.items() if each.is_count}
        stocks = [name for name, each in series.items() if each.kind == "stock"]
        events = [infections, *(name for name in series if name not in stocks)]
        return [
            _first_match(entries, names, series)
            for entries, names in ((self.events, events), (self.stocks, stocks))
            if names
        ]

    def unmatched(self, series: Mapping[str, Observed]) -> Iterator[tuple[str, list[str]]]:
        """Yield each key whose entries all match nothing, with the names that it could have."""
        counts = {name: each for name, each in series.items() if each.model and each.is_count}
        for key, entries in (("events", self.events), ("stocks", self.stocks)):
            own = {n: s for n, s in counts.items() if (s.kind == "stock") == (key == "stocks")}
            names = [each.part_of or name for name, each in own.items()]
            names += ["infections"] if key == "events" else []
            known = {*names, *own, *(_without_spaces(str(each.model)) for each in own.values())}
            if entries and names and known.isdisjoint(map(_without_spaces, entries)):
                yield key, names


class Description(Document):
    """Sentences for the report's methods: on the model as a whole, and on its equations."""

    model: str = ""
    equations: str = ""


class Caveats(Document):
    """Sentences that qualify the results, each under the condition on which it is shown."""

    always: str = ""
    without_surveys: str = ""
    above_surveys: str = ""


class ModelNotes(Document):
    headlines: Headlines = Headlines()
    description: Description = Description()
    caveats: Caveats = Caveats()


def read_notes(*paths: Path | str) -> ModelNotes:
    """Read those of the files that exist. A key in a later file replaces that of an earlier one."""
    sections: dict[str, dict[str, object]] = {}
    for path in paths:
        if Path(path).is_file():
            for name, keys in ModelNotes.read(path).model_dump(exclude_unset=True).items():
                sections[name] = sections.get(name, {}) | keys
    return ModelNotes.model_validate(sections)


def check_own_notes(path: Path, series: Mapping[str, Observed]) -> None:
    """Notes are optional, so a slip in their name or their headlines would pass in silence."""
    if not path.is_file():
        for ending in (".yml", ".yaml.txt", ".txt", ""):
            if (near := path.with_name(path.stem + ending)).is_file():
                raise InputError(f"{near}: a model's notes must be called {path.name}. Rename it.")
        return
    headlines = ModelNotes.read(path).headlines
    for key, names in headlines.unmatched(series):
        place = Origins([str(path)]).locate(("headlines", key))
        hint = suggest(getattr(headlines, key)[0], names)
        raise InputError(f"{place}: no entry matches any of the study's {key}. {hint}")


def notes_beside(model_file: Path | str) -> Path:
    """Return the path of the notes of a user's model: model.notes.yaml for model.yaml."""
    return Path(model_file).with_suffix(".notes.yaml")


def _first_match(entries: list[str], names: list[str], series: Mapping[str, Observed]) -> str:
    for entry in entries:
        if entry in names:
            return entry
        for name in names:
            if _measured(name, series) == {_without_spaces(entry)}:
                return name
    return names[0]


def _measured(name: str, series: Mapping[str, Observed]) -> set[str]:
    """Return what a series or its parts measure. A part, such as one age group, gives nothing."""
    parts = [each for each in series.values() if each.part_of == name]
    if name in series and not (parts or series[name].part_of or series[name].ages):
        parts = [series[name]]
    return {_without_spaces(part.model or "") for part in parts}


def _without_spaces(expression: str) -> str:
    return "".join(expression.split())
