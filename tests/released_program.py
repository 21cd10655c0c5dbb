"""A user's program, which the tests of releases run with a release's code and with today's.

`python released_program.py FUNCTION FILE` pickles what one of its functions returns.
"""

import dataclasses
import inspect
import pickle
import sys
import tempfile
from pathlib import Path
from typing import Literal, get_args, get_origin

import numpy as np
import pandas as pd

import epiphase
from epiphase.model import events
from epiphase.model.declaration import Declaration
from epiphase.settings.config import Config

QUICK = {"population": 100_000, "lead_days": 0, "chains": 4, "warmup": 60, "draws": 60}
LOCKDOWN = [{"name": "Lockdown", "start": "2020-03-21"}]
# The arguments of `counterfactual`, and the change in a scenario, for each fit.
QUESTIONS = {
    "phases": ({"remove": [1], "unprompted": 0.5}, {"lift": ["After"]}),
    "walk": ({"shift_days": -7}, {"input": "mobility", "set": 1}),
    "ages": ({"doses": False}, {"order": ["young"]}),
    "groups": ({"remove": [1]}, {"parameter": "rho", "multiply": 0.5}),
}
GROUPED_MODEL = """\
name: Two towns
groups: [a, b]
compartments: {S_i: {}, I_i: {infected: true, stages: 2}, R_i: {}}
parameters: {beta: {}, alpha: {value: 0.2}}
flows:
  - {from: S_i, to: I_i, rate: beta * sum(I_j) / N}
  - {from: I_i, to: R_i, rate: alpha}
"""


def interface():
    """The arguments of the public functions, the fields of the classes, and the keys of files."""
    public = [getattr(epiphase, name) for name in epiphase.__all__]
    public += [events.simulate_with_events, events.simulate_with_firings]
    arguments = {each.__name__: _arguments(each) for each in filter(inspect.isfunction, public)}
    fields = {
        (each.__name__, field.name)
        for each in filter(dataclasses.is_dataclass, public)
        for field in dataclasses.fields(each)
        if not field.name.startswith("_")
    }
    files = {"config": Config, "model": Declaration, "event": events.Event}
    keys = dict(pair for name, kind in files.items() for pair in keys_of(kind, (name,)))
    return {"arguments": arguments, "fields": fields, "keys": keys}


def _arguments(function):
    every = inspect.signature(function).parameters.values()
    defaults = {each.name: each.default for each in every if each.default is not each.empty}
    names = {each.name if each.kind != each.VAR_KEYWORD else "**" for each in every}
    return {
        "names": names,
        "positional": [each.name for each in every if each.kind == each.POSITIONAL_OR_KEYWORD],
        "required": names - {*defaults, "**"},
        "defaults": defaults,
    }


def keys_of(kind, path):
    """The path to each key and to each word that a key allows, with whether it is required."""
    for name, field in getattr(kind, "model_fields", {}).items() if isinstance(kind, type) else ():
        yield (*path, field.alias or name), field.is_required()
        yield from keys_of(field.annotation, (*path, field.alias or name))
    for part in get_args(kind):
        yield from [((*path, part), False)] if get_origin(kind) is Literal else keys_of(part, path)


def saved_fits():
    """Each fit as a pickle, with its tables and its answers as they were when it was saved."""
    return {
        name: {
            "pickle": pickle.dumps(fit),
            "tables": tables_of(fit),
            "posterior": fit.posterior,
            "answers": answers(name, fit),
        }
        for name, fit in fits().items()
    }


def fits():
    model, rates = epiphase.load_model("sir"), {"beta": 0.5, "alpha": 0.2}
    lockdown = [{"at": 20, "set": {"beta": 0.15}}]
    course = epiphase.simulate(model, rates, {"S": 99_990, "I": 10}, range(41), events=lockdown)
    random = np.random.default_rng(1)
    data = pd.DataFrame(
        {
            "date": pd.date_range("2020-03-01", periods=40),
            "ill": random.poisson(course["I"][1:]),
            "removed": random.poisson(course["R"].diff()[1:]),
            "mobility": np.sin(np.arange(40) / 5),
            "doses": 500,
        }
    )
    ill = {"model": "I", "kind": "stock"}
    beta, alpha = {"range": [0.1, 2], "change": 5}, {"value": 0.2}
    survey = {"name": "Antibodies", "start": "2020-04-01", "end": "2020-04-05"}
    by_age = epiphase.stratify(
        model,
        groups={"young": 0, "old": 65},
        population={"0-64": 80_000, "65+": 20_000},
        contacts={"all": [[12, 1], [4, 3]]},
        bands=[0, 65],
    )
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "towns.yaml")).write_text(GROUPED_MODEL)
        grouped = epiphase.load_model(path)
        # Its counts are suppressed in part, its date is estimated, and its priors are named ones.
        grouped_fit = epiphase.fit(
            grouped,
            data.assign(ill=data["ill"].astype(object).where(data["ill"] >= 50, "<50")),
            observed={"ill": {"model": "rho * (I_a + I_b)", "kind": "stock"}},
            measures=LOCKDOWN,
            priors={
                "beta": {"gamma": [4, 8], "change": 5, "walk": False},
                "rho": {"beta": [40, 4]},
            },
            initial={"I_a": {"range": [1, 100]}, "S_b": {"value": 50_000}},
            dates="estimated",
            **QUICK,
        )
    return {
        "groups": grouped_fit,
        "phases": epiphase.fit(
            model,
            data,
            observed={"ill": ill | {"likelihood": "poisson"}},
            phases=[
                {"name": "Before", "start": "2020-03-01", "end": "2020-03-20"},
                {"name": "After", "start": "2020-03-21", "end": "2020-04-09"},
            ],
            priors={"beta": beta, "alpha": alpha},
            surveys=[survey | {"results": {"Town": {"positive": 25, "tested": 200}}}],
            area="Town",
            **QUICK,
        ),
        "walk": epiphase.fit(
            model,
            data,
            observed={
                "removed": {
                    "model": "R",
                    "kind": "daily",
                    "likelihood": "negative_binomial",
                    "weekday": True,
                }
            },
            inputs={"mobility": {}},
            measures=LOCKDOWN,
            priors={
                "beta": beta | {"walk": True, "effects": {"mobility": {"range": [-0.2, 0.2]}}},
                "alpha": alpha,
            },
            **QUICK,
        ),
        "ages": epiphase.fit(
            by_age,
            data,
            observed={"ill": ill},
            inputs={"doses": {"kind": "daily"}},
            vaccination={"delay_days": 7, "efficacy_infection": 0.8, "order": ["old"]},
            measures=LOCKDOWN,
            priors={"beta": beta | {"walk": False}, "alpha": alpha},
            **QUICK,
        ),
    }


def answers(name, fit):
    what_if, change = QUESTIONS[name]
    ahead = epiphase.forecast(fit, weeks=2, scenarios=[{"name": "Other", "changes": [change]}])
    return tables_of(ahead) | {"counterfactual": epiphase.counterfactual(fit, **what_if)}


def tables_of(result):
    return {name: each for name, each in vars(result).items() if isinstance(each, pd.DataFrame)}


if __name__ == "__main__":
    assert Path(epiphase.__file__).is_relative_to(Path.cwd()), "this is not the release's code"
    Path(sys.argv[2]).write_bytes(pickle.dumps(globals()[sys.argv[1]]()))
