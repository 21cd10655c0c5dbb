"""Give closed forms of the control reproduction number of the SEQIHR model."""

from collections.abc import Mapping
from typing import Any


def routes(rate: Mapping[str, float]) -> dict[str, float]:
    """Return the five terms of the thesis's equation 1.32, by the path on which they infect."""
    exposed = 1 / (rate["psi"] + rate["kappa_e"])
    quarantined = rate["psi"] * exposed
    infectious = rate["kappa_e"] * exposed / (rate["phi"] + rate["alpha_i"])
    isolated = rate["epsilon_h"] / rate["alpha_h"]
    days = {
        "E": rate["epsilon_e"] * exposed,
        "E → I": infectious,
        "E → Q": rate["epsilon_e"] * rate["epsilon_q"] * quarantined / rate["kappa_q"],
        "E → I → H": isolated * rate["phi"] * infectious,
        "E → Q → H": isolated * quarantined,
    }
    return {route: rate["beta"] * weighted for route, weighted in days.items()}


def staged_reproduction_number(rate: Mapping[str, Any], latent: int, infectious: int) -> Any:
    """Return equation 1.57 without its leading 1/n, for epsilon_e = 0 and alpha_h = alpha_i."""
    kappa, alpha = latent * rate["kappa_e"], infectious * rate["alpha_i"]
    missed = (kappa / (kappa + rate["psi"])) ** latent
    stages_reached = sum((alpha / (alpha + rate["phi"])) ** j for j in range(infectious))
    at_large = missed * rate["alpha_i"] / (alpha + rate["phi"]) * stages_reached
    return rate["beta"] / rate["alpha_i"] * (1 - (1 - rate["epsilon_h"]) * (1 - at_large))
