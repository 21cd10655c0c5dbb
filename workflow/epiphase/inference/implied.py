"""Add to a study the series that its forecast implies by naming a compartment or a counter."""

from collections.abc import Iterable
from dataclasses import replace

from epiphase.base.documents import PlacedError
from epiphase.base.origins import ConfigError
from epiphase.inference.study import Study
from epiphase.observations.series import read_series
from epiphase.observations.unobserved import implied_series
from epiphase.settings.names import check_names


def with_implied_series(study: Study, names: Iterable[str]) -> Study:
    """Return the study with a series, which nobody observes, for each name that it lacks.

    Such a series has no parameter, so the draws of a fit without it serve as they are.
    """
    place, known, definition = ("forecast",), list(study.series), study.definition
    added = {n: implied_series(n, study.model, known, place) for n in names if n not in known}
    if not added:
        return study
    observed = definition.observed | added
    try:
        check_names(observed, {}, study.ages, [*study.phases, *definition.measures])
    except PlacedError:
        message = f"a result has the name of {' or '.join(added)}. Add the series under 'observed'."
        raise ConfigError(place, message) from None
    readings = {n: read_series(study.model, n, each, [], None) for n, each in added.items()}
    observations = replace(
        study.observations,
        unobserved=study.observations.unobserved | added,
        readings=study.readings | readings,
    )
    definition = definition.model_copy(update={"observed": observed})
    return replace(study, definition=definition, observations=observations)
