"""The distributions that a series can name as its `likelihood`."""

from epiphase.base.origins import require
from epiphase.observations.likelihoods.correlated import CorrelatedErrors
from epiphase.observations.likelihoods.discrete import NegativeBinomial, Poisson
from epiphase.observations.likelihoods.interface import Distribution
from epiphase.settings.estimate import Observed

LIKELIHOODS: dict[str, type[Distribution]] = {
    "correlated": CorrelatedErrors,
    "negative_binomial": NegativeBinomial,
    "poisson": Poisson,
}


def likelihood_of(name: str, observed: Observed) -> type[Distribution]:
    """The distribution that the series `name` asks for. An unknown one is refused."""
    place = ("observed", observed.entry(name), "likelihood")
    require(place, observed.likelihood, LIKELIHOODS, "there is no likelihood")
    return LIKELIHOODS[observed.likelihood]
