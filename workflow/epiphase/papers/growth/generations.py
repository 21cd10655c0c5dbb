"""Model early growth in whole generations, with recovery and death (Půlpán, section 2a)."""

import numpy as np

from epiphase.base.arrays import Array


def infected_by_generation(
    offspring: float, generations: int, delay: int = 1, recovery: float = 0, death: float = 0
) -> Array:
    """Return the number infected at times 0 to `generations`, starting from one.

    Each infects `offspring` people a step, and a share `death` dies. After `delay` steps, the share
    `recovery` of that earlier count is taken off.
    """
    counts = [1.0, (1 + offspring) * (1 - death)]
    for time in range(2, generations + 1):
        recovered = recovery * counts[time - delay] if time > delay else 0
        counts.append(counts[-1] * offspring * (1 - death) - recovered)
    return np.array(counts[: generations + 1])
