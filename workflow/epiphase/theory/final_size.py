"""Compute how large an epidemic grows in a closed, evenly mixed population with lasting immunity.

People are counted as shares of the population. `susceptible` and `infectious` are the shares at the
start, and the rest are immune. All arguments may be arrays.
"""

from typing import Any

import numpy as np
from scipy.special import lambertw

from epiphase.base.errors import InputError

# Rounding can carry an argument past the end of Lambert's function at -1/e.
_BRANCH_POINT = np.nextafter(-np.exp(-1), 0)


def final_size(r0: Any, susceptible: Any = 1.0, infectious: Any = 0.0) -> Any:
    """Return the share ever infected, including the first cases, for any sojourn times.

    With no one infectious, this is the limit of a vanishingly small introduction.
    """
    r0, susceptible, infectious = _checked(r0, susceptible, infectious)
    at_risk = susceptible + infectious
    branch = lambertw(np.maximum(-r0 * susceptible * np.exp(-r0 * at_risk), _BRANCH_POINT)).real
    infected = infectious - susceptible * np.expm1(-r0 * at_risk - branch)
    return np.where((infectious > 0) | (r0 * susceptible > 1), infected, 0.0)[()]


def orbit(remaining: Any, r0: Any, susceptible: Any = 1.0, infectious: Any = 0.0) -> Any:
    """Return the SIR model's infectious share when the share `remaining` is still susceptible."""
    return infectious + susceptible - remaining + np.log(remaining / susceptible) / r0


def peak_share(r0: Any, susceptible: Any = 1.0, infectious: Any = 0.0) -> Any:
    """Return the SIR model's largest infectious share, the initial one if below the threshold."""
    r0, susceptible, infectious = _checked(r0, susceptible, infectious)
    effective = np.maximum(r0 * susceptible, 1)
    return infectious + susceptible * (1 - (1 + np.log(effective)) / effective)


def r0_from_final_size(remaining: Any, susceptible: Any = 1.0, infectious: Any = 0.0) -> Any:
    """Return R0, given the share that is still susceptible when the epidemic is over."""
    if not np.all((remaining > 0) & (remaining < susceptible)):
        raise InputError("the susceptible share must end above 0 and below its starting value.")
    return np.log(susceptible / remaining) / (susceptible + infectious - remaining)


def _checked(*values: Any) -> tuple[Any, Any, Any]:
    r0, susceptible, infectious = (np.asarray(value, dtype=float) for value in values)
    if not np.all(np.isfinite(r0) & (r0 >= 0)):
        raise InputError("R0 must be a finite number, 0 or more.")
    if not np.all((susceptible >= 0) & (infectious >= 0) & (susceptible + infectious <= 1 + 1e-12)):
        raise InputError("the starting shares must be 0 or more, and sum to 1 at most.")
    return r0, susceptible, infectious
