"""What a model's graph of flows says about infection, whatever its rates."""

from epiphase.model.declaration import POPULATION, Flow
from epiphase.model.expressions import parse, symbol
from epiphase.model.system import Model


def infection_flows(model: Model) -> list[Flow]:
    """The flows into an infected compartment from any other, or from outside."""
    flows = model.declaration.flows
    return [f for f in flows if f.target in model.infected and f.source not in model.infected]


def is_transmission(model: Model, flow: Flow) -> bool:
    """Whether a flow's rate depends on the infected, other than through N."""
    names = model.names_behind(parse(flow.expression, None), but=POPULATION)
    return not names.isdisjoint(map(symbol, model.infected))


def infects_once(model: Model) -> bool:
    """Whether infections cannot outnumber the first population: no births and no reinfection."""
    if any(flow.source is None for flow in model.declaration.flows):
        return False
    sources = {flow.source for flow in infection_flows(model)}
    return sources.isdisjoint(downstream(model, set(model.infected)))


def unmarked_compartments(model: Model) -> list[str]:
    """Those that are entered only in the course of an infection, and left for an infected one.

    Their outflow would count as new infections, which falsifies R and the attack rate.
    """
    flows, unmarked = model.declaration.flows, []
    for flow in infection_flows(model):
        inflows = [other for other in flows if other.target == flow.source]
        is_latent = all(is_transmission(model, other) for other in inflows)
        is_passage = all(other.source in model.infected for other in inflows)
        is_entered = inflows and flow.source not in (None, model.compartments[0])
        if is_entered and _is_spontaneous(model, flow) and (is_latent or is_passage):
            unmarked.append(str(flow.source))
    return list(dict.fromkeys(unmarked))


def downstream(model: Model, compartments: set[str]) -> set[str]:
    """These compartments, and all that people can go on to from them."""
    reached = set(compartments)
    for _ in model.compartments:
        reached |= {f.target for f in model.declaration.flows if f.source in reached and f.target}
    return reached


def _is_spontaneous(model: Model, flow: Flow) -> bool:
    names = model.names_behind(parse(flow.expression, None), but=POPULATION)
    return names.isdisjoint(symbol(name) for name in model.compartments if name != flow.source)
