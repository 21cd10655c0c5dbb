"""What a model's graph of flows says about infection, whatever its rates."""

from epiphase.model.declaration import POPULATION, Flow
from epiphase.model.expressions import parse, symbol
from epiphase.model.system import Model

INFECTIONS = "infections"


def counting_infections(model: Model) -> Model:
    """Return the model with the counter `infections` on the flows that infect, if it has none."""
    return (
        model if INFECTIONS in model.outputs else model.counting(INFECTIONS, infection_flows(model))
    )


def infection_flows(model: Model) -> list[Flow]:
    """Return the flows by which people enter the infected compartments."""
    people = infected_people(model)
    flows = model.declaration.flows
    return [flow for flow in flows if flow.target in people and flow.source not in model.infected]


def infected_people(model: Model) -> list[str]:
    """Return the infected compartments but reservoirs, which no flow links to uninfected ones."""
    uninfected = set(model.compartments) - set(model.infected)
    linked = linked_to(model, {model.compartments[0], *uninfected})
    return [name for name in model.infected if name in linked]


def infects_once(model: Model) -> bool:
    """Return whether there are no births and no reinfections, so that N bounds the infections."""
    people = linked_to(model, set(infected_people(model)))
    if any(flow.source is None and flow.target in people for flow in model.declaration.flows):
        return False
    sources = {flow.source for flow in infection_flows(model)}
    return sources.isdisjoint(_reachable(set(model.infected), _arrows(model)))


def missing_link(model: Model) -> str | None:
    """Return an unmarked compartment through which all transmission passes, so that R would be 0.

    It is either a latent one, or one that the infected fill and that drives infection.
    """
    infections, flows = infection_flows(model), model.declaration.flows
    if any(drivers(model, flow) & set(model.infected) for flow in infections):
        return None
    for flow in flows:
        is_driven = bool(drivers(model, flow) & set(model.infected))
        is_latent = is_driven and any(other.source == flow.target for other in infections)
        is_filled = is_driven or flow.source in model.infected
        is_carrier = is_filled and any(flow.target in drivers(model, other) for other in infections)
        if flow.target not in (None, *model.infected) and (is_latent or is_carrier):
            return flow.target
    return None


def drivers(model: Model, flow: Flow) -> set[str]:
    """Return the compartments on which a flow's rate depends, other than through N."""
    names = model.names_behind(parse(flow.expression, None), but=POPULATION)
    return {name for name in model.compartments if symbol(name) in names}


def linked_to(model: Model, compartments: set[str]) -> set[str]:
    """Return these compartments, and all that flows join to them in either direction."""
    arrows = _arrows(model)
    return _reachable(compartments, arrows + [(end, start) for start, end in arrows])


def leading_to(model: Model, compartments: set[str]) -> set[str]:
    """Return these compartments, and all from which people can come to them."""
    return _reachable(compartments, [(end, start) for start, end in _arrows(model)])


def _arrows(model: Model) -> list[tuple[str, str]]:
    return [(f.source, f.target) for f in model.declaration.flows if f.source and f.target]


def _reachable(compartments: set[str], arrows: list[tuple[str, str]]) -> set[str]:
    reached = set(compartments)
    while further := {end for start, end in arrows if start in reached} - reached:
        reached |= further
    return reached
