"""Study one pulse of vaccination under seasonal transmission."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from epiphase.base.tables import Tables, labelled, quantities
from epiphase.model.events import Event, simulate_with_firings
from epiphase.model.system import Model
from epiphase.papers.common.keys import Rates
from epiphase.papers.common.runs import require, require_ended
from epiphase.papers.common.workbench import Workbench
from epiphase.papers.control.settings import Seasons

# A peak counts as a wave from WAVE_SHARE of the tallest. An outbreak begins at OUTBREAK infections.
WAVE_SHARE, OUTBREAK = 0.005, 1000


def study_seasons(settings: Seasons, workbench: Workbench) -> Tables:
    curves, outcomes, scan = [], [], []
    for stages, name in product(settings.stages, settings.models):
        forced = require(workbench.model(name), *"SIR").with_definitions(beta=settings.beta)
        model = forced.with_stages(**dict.fromkeys(forced.infected, stages))
        rates = settings.models[name] | settings.forcing
        for start, pulse in product(settings.start_days, (False, True)):
            curve = _run(model, rates, settings, start, pulse)
            labels = {"stages": stages, "model": name, "start_day": start, "pulse": pulse}
            outcomes.append(labels | _outcome(curve))
            curves.append(labelled(curve[curve["day"] <= settings.shown_days].round(4), **labels))
        if name == settings.scan.model:
            for start in range(0, settings.scan.last_day + 1, settings.scan.step_days):
                without, with_pulse = (
                    _run(model, rates, settings, start, pulse)["infected_percent"].iloc[-1]
                    for pulse in (False, True)
                )
                scan.append((stages, start, without, with_pulse, with_pulse - without))
    table = pd.DataFrame(outcomes)
    return {
        "season_curves": pd.concat(curves),
        "season_outcomes": table,
        "season_scan": pd.DataFrame(
            scan, columns=["stages", "start_day", "without_pulse", "with_pulse", "difference"]
        ),
        "season_statements": pd.concat(
            labelled(_statements(rows, *settings.start_days), stages=stages)
            for stages, rows in table.groupby("stages", sort=False)
        ),
    }


def _run(model: Model, rates: Rates, settings: Seasons, start: int, pulse: bool) -> pd.DataFrame:
    """Simulate an outbreak that arrives on day `start`. The seasons follow the calendar."""
    move = {"from": "S", "to": "R", "share": settings.pulse.share}
    day = start + settings.pulse.delay_days
    event = Event.model_validate({"at": day, "move": move})
    days = start + np.arange(settings.days + 1)
    events = [event] if pulse else []
    table, firings = simulate_with_firings(model, rates, settings.initial, days, events)
    require_ended(model, table[:: settings.days // 2])
    vaccinated = firings["moved"].sum() * (days >= day)
    infected = table["S"].iloc[0] + vaccinated[0] - table["S"] - vaccinated
    percent = 100 / sum(settings.initial.values())
    return pd.DataFrame(
        {
            "day": days,
            "ill_percent": percent * table.filter(["I", "H"]).sum(axis=1),
            "infections": infected,
            "infected_percent": percent * infected,
        }
    )


def _outcome(curve: pd.DataFrame) -> dict[str, Any]:
    ill = curve["ill_percent"]
    is_peak = (ill > ill.shift(1, fill_value=0)) & (ill >= ill.shift(-1, fill_value=0))
    waves = ill[is_peak & (ill >= WAVE_SHARE * ill.max())].to_numpy()
    return {
        "final_percent": curve["infected_percent"].iloc[-1],
        "outbreak_day": curve["day"][curve["infections"] >= OUTBREAK].min(),
        "waves": len(waves),
        "tallest_wave": waves.argmax() + 1,
    }


def _statements(rows: pd.DataFrame, early: int, late: int) -> pd.DataFrame:
    """Return a number for each thing that the thesis says of its Figure 1.6."""
    wide = rows.pivot(index=["pulse", "start_day"], columns="model")
    size, onset = wide["final_percent"], wide["outbreak_day"]
    free, pulsed = size.loc[False], size.loc[True]
    return quantities(
        sir_lead_days=(onset[["seir", "seqihr"]].min(axis=1) - onset["sir"]).min(),
        sir_start_gap=abs(free["sir"][late] - free["sir"][early]),
        sir_late_excess_percent=100 * (pulsed["sir"][late] / pulsed["sir"][early] - 1),
        sir_pulse_harm=pulsed["sir"][late] - free["sir"][late],
        seir_fewest_waves=wide["waves"].loc[False, "seir"].min(),
        seir_pulse_harm=(pulsed["seir"] - free["seir"]).max(),
        seqihr_tallest_wave=wide["tallest_wave"].loc[False, "seqihr"].min(),
        seqihr_pulsed_excess=(pulsed["seqihr"] - pulsed[["sir", "seir"]].min(axis=1)).max(),
        seqihr_free_excess=(free["seqihr"] - free["seir"]).max(),
    )
