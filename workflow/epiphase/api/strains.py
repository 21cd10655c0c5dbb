"""Split a model by strain."""

from collections.abc import Sequence

from epiphase.api.models import require_model
from epiphase.base.documents import validate
from epiphase.inference.stratifying import strain_axis
from epiphase.model import system
from epiphase.model.stratified import stratify_with
from epiphase.settings.strains import Strains


def split_by_strain(
    model: system.Model,
    names: Sequence[str],
    *,
    separate: Sequence[str] = (),
    cross_immunity: float = 1,
    immune: Sequence[str] | None = None,
) -> system.Model:
    """Split a model by strain, without rewriting its flows. See docs/reference/strains.md.

    Args:
        model: From `load_model` or `stratify`.
        names: Two to five strains. A name loses its punctuation in the model, so that the
            infectious of "BA.2" are `I_BA2`.
        separate: The parameters of which each strain has its own, such as `gamma_BA2`. A value
            under the plain name serves the strains that are given none.
        cross_immunity: The share by which an infection lowers the risk of catching another strain.
        immune: The compartments of the recovered, who can catch another strain. By default `R`.

    Returns:
        A model for the other functions. It has a further parameter for each strain, such as
        `transmissibility_BA2`, which multiplies its force of infection and is 1 by default. People
        who start in a plain compartment, such as I, have the first strain.

    Raises:
        InputError: If an argument is faulty, or the model cannot be split.
    """
    require_model(model)
    keys = {"separate": separate, "cross_immunity": cross_immunity, "immune": immune}
    strains = validate(Strains, {"names": names, **keys})
    return stratify_with(model, *strain_axis(model.unstratified, strains).axes)
