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
