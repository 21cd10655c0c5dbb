"""Check that measures and surveys name real areas, and lie within the study's days."""

from collections.abc import Collection, Iterator
from datetime import date

from epiphase.base.errors import suggest
from epiphase.base.names import area_key
from epiphase.base.origins import ConfigError, Location
from epiphase.inference.study import SETTLING_DAYS, Study
from epiphase.settings.phases import MOST_DAYS


def check_area_names(study: Study, known: Collection[str]) -> None:
    """Refuse an area that is not `known` in the data. It need not be one that the study fits."""
    keys = set(map(area_key, known))
    for place, name in _named_areas(study):
        if area_key(name) not in keys:
            raise ConfigError((*place, name), f"the data have no such area. {suggest(name, known)}")


def check_days(study: Study) -> None:
    """Refuse a measure or a survey that lies outside the modelled days of the study's area."""
    first, last = study.dates[1].date(), study.phases[-1].end
    for index, measure in enumerate(study.listed_measures):
        start = measure.start_in(study.place)
        # A window that slides with the counts leaves its measures behind in the end.
        if start and (start > last or (start < first and not study.last_days)):
            own = [name for name in measure.areas if area_key(name) == area_key(study.place)]
            raise ConfigError(
                ("measures", index, *(["areas", *own] if own else ["start"])),
                f"'{measure.name}' comes on {start}, but the model runs from "
                f"{first} to {last}. Leave it out, or lengthen the study.",
            )
    if not study.is_introduced_in_time:
        message = (
            f"the first cases must arrive at least {SETTLING_DAYS} days before the end, {last}."
        )
        raise ConfigError(("introduction",), message)
    if study.settings.lead_days > MOST_DAYS:
        message = f"this lies more than {MOST_DAYS:,} days before the study's first day."
        raise ConfigError(("introduction",), message)
    for name, derived in study.definition.derived.items():
        if isinstance(derived.day, date) and not first <= derived.day <= last:
            message = f"the model runs from {first} to {last}."
            raise ConfigError(("derived", name, "day"), message)
    for index, (survey, _) in enumerate(study.surveys):
        if not first <= (seen := survey.days_seen[0]) <= last:
            raise ConfigError(
                ("surveys", index, "start"),
                f"less its delay, '{survey.name}' begins on {seen}, but the model runs from "
                f"{first} to {last}.",
            )


def _named_areas(study: Study) -> Iterator[tuple[Location, str]]:
    yield from study.priors.named_areas()
    if introduction := study.definition.introduction:
        yield from ((("introduction", "areas"), name) for name in introduction.areas)
    for index, measure in enumerate(study.listed_measures):
        yield from ((("measures", index, "areas"), name) for name in measure.areas)
    for index, (survey, _) in enumerate(study.surveys):
        yield from ((("surveys", index, "results"), name) for name in survey.results)
