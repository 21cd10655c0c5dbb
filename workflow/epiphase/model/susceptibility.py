"""The population for which R0 is defined: nobody is infected, immune or vaccinated."""

from functools import lru_cache

import numpy as np

from epiphase.base.arrays import Array
from epiphase.model.infection import infection_flows
from epiphase.model.system import Model


@lru_cache(maxsize=8)
def before_any_infection(model: Model) -> Array:
    """Return the matrix that takes everyone back to where they were before their first infection.

    Each group and species keeps its size, and the counters are emptied.
    """
    base, matrix = model.unstratified, np.zeros((len(model.states), len(model.states)))
    origins = {name: _origin(base, name) for name in base.compartments}
    for name in model.compartments:
        origin = model.counterpart(name, origins[model.whole_of(name)])
        matrix[:, model.stage_indices[name]] = model.state_vector({origin: 1})[:, None]
    return matrix


def _origin(model: Model, name: str) -> str:
    """Follow the flows backward to the nearest susceptible compartment, and on from there.

    People leave a susceptible compartment only for one that is declared before it, and from which
    an infection leads to it. So partial immunity is undone, but a class of risk stays as it is.
    """
    infections, order = infection_flows(model), model.compartments.index
    susceptible = {flow.source for flow in infections if flow.source}
    reached = frontier = {name}
    while frontier:
        arriving = [f for f in model.declaration.flows if f.source and f.target in frontier]
        found = [
            str(flow.source)
            for flow in arriving
            if flow in infections or (flow.source in susceptible and name not in susceptible)
        ]
        if found:
            nearest = min(found, key=order)
            stays = name in susceptible and order(nearest) >= order(name)
            return name if stays else _origin(model, nearest)
        frontier = {str(flow.source) for flow in arriving} - reached - susceptible
        reached = reached | frontier
    return model.taken_from(name) if name in model.infected else name
