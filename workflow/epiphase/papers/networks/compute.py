"""Compute the tables of results/networks."""

import numpy as np
import pandas as pd

from epiphase.base.tables import Tables, labelled, quantities
from epiphase.model.system import Model
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.networks.settings import Edges, Settings
from epiphase.solvers.simulation import simulate
from epiphase.theory.branching import (
    Distribution,
    count_epidemics,
    critical_transmissibility,
    epidemic_chance,
    simulated_share,
)

EXAMPLE, POISSON = "Superspreaders", "Poisson"
# The epidemic is taken to be over after this many times the days that are shown.
LONG_RUN = 30


def run(settings: Settings, workbench: Workbench) -> Tables:
    example = Distribution.of(settings.contacts)
    networks = {EXAMPLE: example, POISSON: Distribution.poisson(example.mean)}
    random = workbench.random("chains")
    chances, simulated = [], []
    for name, contacts in networks.items():
        for share in np.arange(101) / 100:
            chances.append((name, share, epidemic_chance(contacts, share)))
        for share in np.arange(1, 11) / 10:
            count = count_epidemics(contacts, share, settings.runs, random)
            row = {"network": name, "transmissibility": share}
            row |= {"theory": epidemic_chance(contacts, share)}
            simulated.append(row | simulated_share(count, settings.runs, settings.level))
    chains = pd.DataFrame(simulated)
    given = settings.edges.model_dump(include={"first_share", "alpha", "beta"})
    given |= settings.model_dump(include={"runs", "level", "subcritical_transmissibility"})
    return {
        "contacts": pd.DataFrame({"percent": 100 * example.chances})
        .query("percent > 0")
        .reset_index(names="contacts"),
        "networks": pd.DataFrame([{"network": n, **_summary(c)} for n, c in networks.items()]),
        "chances": pd.DataFrame(chances, columns=["network", "transmissibility", "chance"]),
        "chains": chains,
        "measures": quantities(
            **given,
            **_statements(example),
            largest_simulation_gap=(chains["simulated"] - chains["theory"]).abs().max(),
        ),
        **_fixed_points(networks, settings),
        **_edge_based(example, settings.edges, workbench),
    }


def on_network(model: Model, contacts: Distribution) -> Model:
    """Return the edge-based model with the generating functions of these contacts put in."""

    def at_theta(coefficients: np.ndarray) -> str:
        terms = [f"{c:.15g} * (1 - phi_t)^{k}" for k, c in enumerate(coefficients) if c]
        return " + ".join(terms) or "0"

    def log_slope(distribution: Distribution) -> str:
        function = distribution.generating
        return f"({at_theta(function.deriv().coef)}) / ({at_theta(function.coef)})"

    return model.with_definitions(g_0=log_slope(contacts), g_1=log_slope(contacts.excess()))


def _summary(contacts: Distribution) -> dict[str, float]:
    later, chance = contacts.excess(), epidemic_chance(contacts, 1)
    return {
        "mean": contacts.mean,
        "excess_mean": later.mean,
        "critical": critical_transmissibility(contacts),
        "root": later.extinction(),
        "no_epidemic": 1 - chance,
        "epidemic_percent": 100 * chance,
    }


def _statements(example: Distribution) -> dict[str, float]:
    later, counts = example.excess(), np.arange(len(example.chances))
    # `printed_total` is equation 1.47 at z = 1 and T = 1/2, as printed: each of its k + 1 terms
    # lacks its binomial coefficient.
    return {
        "without_contacts_in_ten": 10 * example.chances[0],
        "g1_at_zero": later.generating(0),
        "g1_curvature": later.generating.deriv(2)(0.5),
        "printed_total": example.chances @ ((counts + 1) * 0.5**counts),
        "poisson_same_r0_percent": 100 * epidemic_chance(Distribution.poisson(later.mean), 1),
    }


def _fixed_points(networks: dict[str, Distribution], settings: Settings) -> Tables:
    cases = [(name, 1.0) for name in networks] + [(EXAMPLE, settings.subcritical_transmissibility)]
    z, curves, steps, roots = np.linspace(0, 1, 101), [], [], []
    for case, (name, share) in enumerate(cases, start=1):
        offspring = networks[name].excess().thinned(share)
        roots.append((case, name, share, offspring.mean, offspring.extinction()))
        curves.append(labelled(pd.DataFrame({"z": z, "g": offspring.generating(z)}), case=case))
        extinct = pd.DataFrame({"z": offspring.extinct_by(settings.generations)})
        steps.append(labelled(extinct.reset_index(names="generation"), case=case))
    return {
        "roots": pd.DataFrame(roots, columns=["case", "network", "transmissibility", "r0", "root"]),
        "generating": pd.concat(curves),
        "iterates": pd.concat(steps),
    }


def _edge_based(example: Distribution, edges: Edges, workbench: Workbench) -> Tables:
    days = np.linspace(0, edges.days, 161)
    times = np.append(days, LONG_RUN * edges.days)
    people = {"S": 1 - edges.first_share, "I": edges.first_share}
    initial = people | {"phi_s": people["S"], "phi_i": people["I"]}
    rates = {"beta": edges.beta, "alpha": edges.alpha}
    limit = simulate(workbench.model(edges.limit), rates, people, times)
    networks = {f"{count} contacts": Distribution.of({count: 1}) for count in sorted(edges.degrees)}
    curves, rows = [labelled(limit[["time", "I"]][:-1], network="SIR")], []
    for name, contacts in (networks | {EXAMPLE: example}).items():
        beta = edges.beta / contacts.mean
        model = on_network(workbench.model(edges.model), contacts)
        path = simulate(model, rates | {"beta": beta}, initial, times)
        share = beta / (beta + edges.alpha)
        curves.append(labelled(path[["time", "I"]][:-1], network=name))
        rows.append(
            {
                "network": name,
                "contacts": contacts.mean,
                "transmissibility": share,
                "r0": share * contacts.excess().mean,
                "attack_percent": 100 * (1 - path["S"].iloc[-1]),
                "theory_percent": 100 * epidemic_chance(contacts, share),
                "gap_percent": 100 * (path["I"] - limit["I"]).abs().max() / limit["I"].max(),
                "transmitted": path["phi_t"].iloc[-1],
            }
        )
    table = pd.DataFrame(rows)
    table["size_gap"] = (table["attack_percent"] - table["theory_percent"]).abs()
    changes = np.log(table[["gap_percent", "contacts"]][:-1]).diff()
    table["gap_power"] = changes["gap_percent"] / changes["contacts"]
    return {"edge_curves": pd.concat(curves).round(7), "edges": table}
