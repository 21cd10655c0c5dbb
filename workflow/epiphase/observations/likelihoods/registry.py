"""The distributions that a series can name as its `likelihood`."""

from epiphase.base.origins import ConfigError, require
from epiphase.observations.likelihoods.binomial import BetaBinomial, Binomial
from epiphase.observations.likelihoods.correlated import CorrelatedErrors
from epiphase.observations.likelihoods.correlated_measurements import (
    CorrelatedLevels,
    CorrelatedPositives,
)
from epiphase.observations.likelihoods.discrete import NegativeBinomial, Poisson
from epiphase.observations.likelihoods.interface import Distribution
from epiphase.observations.likelihoods.normal import LogNormal, Normal
from epiphase.settings.estimate import Observed

LIKELIHOODS: dict[str, type[Distribution]] = {
    "correlated": CorrelatedErrors,
    "negative_binomial": NegativeBinomial,
    "poisson": Poisson,
    "binomial": Binomial,
    "beta_binomial": BetaBinomial,
    "normal": Normal,
    "lognormal": LogNormal,
}


def likelihood_of(name: str, observed: Observed) -> type[Distribution]:
    """The distribution that the series `name` asks for. An unknown or unsuited one is refused."""
    place = ("observed", observed.entry(name), "likelihood")
    require(place, observed.likelihood, LIKELIHOODS, "there is no likelihood")
    distribution = LIKELIHOODS[observed.likelihood]
    if not distribution.suits(observed):
        *others, last = (f"'{n}'" for n, each in LIKELIHOODS.items() if each.suits(observed))
        raise ConfigError(
            place,
            f"'{observed.likelihood}' is for {distribution.suited_for}. For this series, choose "
            f"{', '.join(others)} or {last}.",
        )
    if distribution is CorrelatedErrors and not observed.is_count:
        return CorrelatedPositives if observed.out_of else CorrelatedLevels
    return distribution
