"""The settings of a study, which a config file and a call in Python both give."""

from typing import Any, Self

from pydantic import model_validator

from epiphase.base.documents import PlacedError
from epiphase.settings.ages import ByAge
from epiphase.settings.estimate import Estimate
from epiphase.settings.measures import Measures, check_beside_phases
from epiphase.settings.names import check_names
from epiphase.settings.phases import MOST_DAYS, Period, Phases
from epiphase.settings.priors import Priors
from epiphase.settings.surveys import Surveys
from epiphase.settings.vaccination import Vaccination

_DESCRIPTIONS = ("label", "tag", "source")
# Under these keys, users' own names stand for plain values, so one may well be "source".
_NAMED_BY_USERS = ("where", "areas", "groups", "other_orders")


class StudySettings(ByAge, Priors):
    """All that decides an area's estimate, apart from the model and the data themselves."""

    vaccination: Vaccination | None = None
    period: Period | None = None
    phases: Phases | None = None
    measures: Measures = []
    surveys: Surveys = []
    estimate: Estimate = Estimate()

    @property
    def fitted(self) -> list[str]:
        return [name for name, series in self.observed.items() if series.model]

    @property
    def priors(self) -> Priors:
        """The priors as they were given, without those that the model supplies."""
        return Priors.model_construct(**{key: getattr(self, key) for key in Priors.model_fields})

    def study_keys(self) -> dict[str, Any]:
        """The plain values of a study's keys, without those that a subclass adds."""
        return self.model_dump(mode="json", by_alias=True, include=set(StudySettings.model_fields))

    def sampling_keys(self) -> dict[str, Any]:
        """The plain values without those that only describe a fit or ask questions of it.

        A job that samples gets these alone, so that editing a label does not make it run again.
        """
        keys = _without_descriptions(self.study_keys())
        keys["observed"] = {name: keys["observed"][name] for name in self.fitted}
        del (
            keys["sensitivity"],
            keys["estimate"]["shift_days"],
            keys["estimate"]["unprompted_share"],
        )
        if self.vaccination:
            del keys["vaccination"]["other_orders"]
        return keys

    @model_validator(mode="after")
    def _check_study(self) -> Self:
        phases = self.phases or []
        if phases and self.period:
            raise PlacedError(("period",), "the phases already say which days to fit.")
        check_beside_phases(self.measures, phases)
        if sum(phase.days for phase in phases) > MOST_DAYS:
            raise PlacedError(("phases",), f"a study may span at most {MOST_DAYS:,} days.")
        check_names(self.observed, self.inputs, self.ages, [*phases, *self.measures])
        for name in sorted(self.observed.keys() & self.inputs.keys()):
            raise PlacedError(("inputs", name), "this name is taken by a series; choose another.")
        if not self.fitted:
            raise PlacedError(("observed",), "give at least one series a 'model' to be fitted to.")
        if self.vaccination:
            self.vaccination.check_against(self.inputs, self.ages)
        return self


def _without_descriptions(value: Any) -> Any:
    """Remove each label, tag and source. A series or a parameter of such a name is kept."""
    if isinstance(value, list):
        return [_without_descriptions(entry) for entry in value]
    if not isinstance(value, dict):
        return value
    return {
        key: entry if key in _NAMED_BY_USERS else _without_descriptions(entry)
        for key, entry in value.items()
        if key not in _DESCRIPTIONS or isinstance(entry, dict)
    }
