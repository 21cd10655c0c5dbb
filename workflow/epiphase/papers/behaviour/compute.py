"""Compute the tables of results/behaviour."""

import numpy as np
import pandas as pd

from epiphase.base.tables import Tables, labelled, quantities
from epiphase.model.events import Event
from epiphase.papers.behaviour.herd_immunity import threshold, threshold_by_classes
from epiphase.papers.behaviour.settings import (
    Example,
    HerdImmunity,
    Lockdowns,
    Settings,
)
from epiphase.papers.common.runs import parameter_table
from epiphase.papers.common.workbench import Workbench

HERD_IMMUNITY = "herd immunity"


def run(settings: Settings, workbench: Workbench) -> Tables:
    _, plain, _ = next(settings.peak.runs(settings.peak.load(workbench, "I")))
    fall, used = settings.quoted_fall, {}
    for key, example in settings:
        if isinstance(example, Example):
            used[key] = example.parameters | example.initial | {"days": example.days}
            used |= {
                f"{key}: {n}": s.parameters for n, s in example.scenarios.items() if s.parameters
            }
    return {
        **_perception(settings.perception, workbench),
        **_herd_immunity(settings.herd_immunity),
        **_lockdowns(settings.lockdowns, workbench),
        **_ages(settings.ages, workbench),
        "quoted": quantities(
            peak_percent=settings.peak.percent * plain["I"].max(),
            fall_percent=100 * (1 - fall.after / fall.before),
        ),
        "parameters": parameter_table(used),
    }


def _perception(example: Example, workbench: Workbench) -> Tables:
    curves, outcomes = [], []
    for name, table, _ in example.runs(example.load(workbench, "I", "P", "infections")):
        shares = example.percent * table[["I", "P", "infections"]]
        curves.append(labelled(shares.round(5), scenario=name, day=table["time"]))
        ill = shares["I"]
        outcomes.append((name, ill.max(), ill.idxmax(), shares["infections"].iloc[-1]))
    columns = ["scenario", "peak_percent", "peak_day", "infected_percent"]
    return {
        "perception_curves": pd.concat(curves),
        "perception": pd.DataFrame(outcomes, columns=columns),
    }


def _herd_immunity(settings: HerdImmunity) -> Tables:
    r0, shape = settings.r0, settings.shape
    axis = np.linspace(1, 2 * r0, 101)
    return {
        "thresholds": pd.concat(
            pd.DataFrame({"shape": each, "r0": axis, "percent": 100 * threshold(axis, each)})
            for each in sorted({shape, *settings.other_shapes, np.inf})
        ),
        "herd_immunity": quantities(
            r0=r0,
            shape=shape,
            unequal_percent=100 * threshold(r0, shape),
            classes_percent=100 * threshold_by_classes(r0, shape),
            equal_percent=100 * threshold(r0, np.inf),
            drop_points=settings.quoted_equal_percent - 100 * threshold(r0, shape),
        ),
    }


def _lockdowns(example: Lockdowns, workbench: Workbench) -> Tables:
    mark = Event(name=HERD_IMMUNITY, when=example.herd_immunity, direction="falling")
    curves, outcomes, logs = [], [], []
    for name, table, firings in example.runs(example.load(workbench, "S", "I"), mark):
        ill, infected = example.percent * table["I"], 100 - example.percent * table["S"]
        last = table["time"][table["I"] >= min(1, table["I"].max())].max()
        curve = pd.DataFrame(
            {"day": table["time"], "ill_percent": ill, "infected_percent": infected}
        )
        curves.append(labelled(curve[curve["day"] <= last].round(6), scenario=name))
        logs.append(labelled(firings[["event", "time"]], scenario=name))
        herd = firings[firings["event"] == HERD_IMMUNITY][["time", "S", "I"]].astype(float).max()
        at_herd = 100 - example.percent * herd["S"]
        outcomes.append(
            {
                "scenario": name,
                "peak_percent": ill.max(),
                "herd_day": herd["time"],
                "herd_percent": at_herd,
                "infected_percent": infected.iloc[-1],
                "overshoot_points": infected.iloc[-1] - at_herd,
                "last_day": last if last < example.days else np.nan,
            }
        )
    table = pd.DataFrame(outcomes)
    table["days_after_herd"] = table["last_day"] - table["herd_day"]
    table["share_of_first_tail"] = table["days_after_herd"] / table["days_after_herd"].iloc[0]
    return {"lockdown_curves": pd.concat(curves), "lockdowns": table, "firings": pd.concat(logs)}


def _ages(example: Example, workbench: Workbench) -> Tables:
    model = example.load(workbench, "I_young", "I_old", "severe_young", "severe_old")
    curves, outcomes = [], []
    for name, table, _ in example.runs(model):
        young, old = table["severe_young"], table["severe_old"]
        ill = example.percent * (table["I_young"] + table["I_old"])
        curve = pd.DataFrame({"day": table["time"], "ill_percent": ill.round(5)})
        curves.append(labelled(curve[: ill[ill >= ill.max() / 500].index[-1] + 1], scenario=name))
        outcomes.append((name, ill.idxmax(), young.iloc[-1], old.iloc[-1]))
    table = pd.DataFrame(outcomes, columns=["scenario", "peak_day", "severe_young", "severe_old"])
    table["severe"] = table["severe_young"] + table["severe_old"]
    for column in ("severe_old", "severe"):
        table[f"{column}_fall_percent"] = 100 * (1 - table[column] / table[column].iloc[0])
    return {"age_curves": pd.concat(curves), "ages": table}
