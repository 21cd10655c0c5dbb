"""The family of stratifications: what one says about its strata, and what a compartment is.

A member knows nothing of the others. `splitting.py` combines what they say into one model, and
docs/contributing/stratification.md shows how to add one.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from epiphase.base.arrays import Array
from epiphase.model.declaration import Flow, InputSeries, Parameter
from epiphase.settings.estimate import Input

if TYPE_CHECKING:
    from epiphase.model.system import Model

# Keeps a division by an empty compartment, or by the risk under a perfect vaccine, finite.
NEXT_TO_NOTHING = 1e-9

# A label for each of some axes, as in {"age": "old", "doses": "vaccinated"}.
StratumLabels = Mapping[str, str]


class Part(NamedTuple):
    """A compartment or counter, as its name in the model file and the strata that it is of."""

    name: str
    strata: StratumLabels


class Move(NamedTuple):
    """People of a compartment who change from one stratum to another, at a rate for each person."""

    compartment: str
    source: str
    target: str
    rate: str


class Passage(NamedTuple):
    """The strata that people enter by a flow, and an expression that multiplies its rate."""

    strata: StratumLabels
    factor: str | None = None


class Stratification:
    """One axis along which a model is divided. A member overrides only what it has to say.

    Expressions are written in the names of the undivided model, and of the parameters and inputs
    that the member adds.
    """

    axis: str
    labels: Sequence[str]
    # The pairs (name, label) for which a stratum has its own copy of a parameter or an input.
    own: Collection[tuple[str, str]] = frozenset()
    # Whether the strata have counters of their own, as populations always do.
    divides_counters = False

    def title(self, label: str) -> str:
        """Return the name under which readers see a stratum."""
        return label

    @property
    def population_shares(self) -> Mapping[str, float]:
        """Each stratum's share of all people, if the strata are populations, as ages are.

        Starts and births are shared out by these, and each population has its own counters.
        Without them, starts and births go to the first stratum.
        """
        return {}

    def extended(self, model: "Model") -> "Model":
        """Return the undivided model with any flows that exist only because of these strata."""
        return model

    def divided(self, model: "Model") -> Collection[str]:
        """Return the compartments that get a copy for each stratum."""
        return model.compartments

    @property
    def parameters(self) -> Mapping[str, Parameter]:
        """The parameters that it adds to the model."""
        return {}

    @property
    def inputs(self) -> Mapping[str, InputSeries]:
        """The inputs that it adds to the model. A study derives them from `series_among`."""
        return {}

    def series_among(self, inputs: Mapping[str, Input]) -> list[str]:
        """Return those of a study's input series from which its own `inputs` are derived."""
        return []

    @property
    def proportions(self) -> Mapping[str, str]:
        """The parameters that it takes to lie between 0 and 1, each with what messages call it."""
        return {}

    def adjustments(self, label: str) -> Mapping[str, str]:
        """Return the expressions that take the place of some parameters in a stratum."""
        return {}

    def susceptibility(self, label: str) -> str | None:
        """Return the factor by which a stratum's force of infection is multiplied, if any."""
        return None

    def infectiousness(self, label: str) -> str | None:
        """Return the factor by which a stratum's infected are less or more infectious, if any."""
        return None

    @property
    def contact_weights(self) -> Mapping[str, Array]:
        """Mixing matrices by [stratum, infecting stratum], which are added up.

        A key is an expression that scales its matrix. Without any matrix, the infected of all
        strata infect all alike.
        """
        return {}

    @property
    def mixing_parameters(self) -> Mapping[str, Parameter]:
        """The parameters that it adds to scale its matrices. All strata share them."""
        return {}

    def passages(self, flow: Flow, leaving: StratumLabels) -> list[Passage] | None:
        """Return where a flow takes people from some strata, unless they simply keep those."""
        return None

    def transitions(self, model: "Model") -> Iterable[Move]:
        """Return the moves between its strata. People keep their compartment and their stage."""
        return ()


def joined(*parts: str) -> str:
    """Return a generated name, such as `S_old_vaccinated`."""
    return "_".join(filter(None, parts))
