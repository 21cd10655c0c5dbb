"""Moving a prior moves no result that the counts fix."""

import numpy as np
import pandas as pd
import pytest

import epiphase
from epiphase.analysis.sensitivity import vary_prior
from epiphase.inference.fitted import Fitted
from epiphase.inference.mode_search import find_mode
from epiphase.settings.phases import Phase
from small_study import MODEL
from studies import assemble


def test_the_search_stays_with_the_counts_when_their_prior_is_doubled(tmp_path):
    (tmp_path / "model.yaml").write_text(MODEL, encoding="utf-8")
    model, days = (
        epiphase.load_model(tmp_path / "model.yaml"),
        pd.date_range("2021-03-01", periods=70),
    )
    rates, random = {"r0": 1.6, "detected": 0.3}, np.random.default_rng(0)
    truth = epiphase.simulate(model, rates, {"S": 2e6, "E": 100}, range(71))
    table = pd.DataFrame({"cases": random.poisson(np.diff(truth["cases"]))}, days, dtype=float)
    settings = {
        "observed": {"cases": {"kind": "daily", "model": "cases"}},
        "priors": {"r0": {"range": [0.8, 5], "change": 4}, "detected": {"value": 0.3}},
        "sensitivity": "r0",
        "estimate": {"lead_days": 0},
    }
    study = assemble(model, settings, None, Phase(name="", start=days[0], end=days[-1]))
    posterior = study.posterior(table, 2e6)
    moved = vary_prior(Fitted(study, table, posterior, find_mode(posterior, random), [], None))
    infections = moved.query("quantity == 'infections'")["value"].to_numpy()
    assert infections == pytest.approx(2e6 - truth["S"].iloc[-1], rel=0.1)
