"""Outbreaks of all scales and speeds, simulated from the model that is then fitted to them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import small_study
from epiphase.analysis.diagnosis import diagnose
from epiphase.analysis.estimate import tabulate
from epiphase.base.errors import InputError
from epiphase.inference.fitted import fit
from epiphase.inference.mode_search import find_mode, refine
from epiphase.inference.quantities import headlines
from epiphase.inference.sampling.sampler import sample
from epiphase.model.system import load_model
from studies import assemble
from support import ROOT

CASES = {"cases": {"model": "cases", "kind": "daily"}}
SETTINGS = {
    "seir": {
        "observed": CASES,
        "priors": {"r0": {"range": [0.8, 5], "change": 4}, "detected": {"value": 0.3}},
    },
    "sir": {
        "observed": {"ill": {"model": "I", "kind": "stock"}},
        "priors": {"beta": {"range": [0.1, 2], "change": 4}, "alpha": {"value": 0.2}},
    },
    "covid": {
        "observed": CASES
        | {"ward": {"model": "H", "kind": "stock"}, "deaths": {"model": "D", "kind": "daily"}}
    },
}


@pytest.fixture(scope="module")
def simulate(tmp_path_factory):
    path = tmp_path_factory.mktemp("models") / "seir.yaml"
    path.write_text(small_study.MODEL)
    models = {name: load_model(ROOT / f"config/models/{name}.yaml") for name in ("sir", "covid")}
    models["seir"] = load_model(path)

    def outbreak(name, population, first_cases, numbers, lengths, lead_days, random):
        edges = pd.Timestamp("2021-03-01") + pd.to_timedelta(np.cumsum([0, *lengths]), "D")
        phases = [
            {"name": "a", "start": start.date(), "end": (end - pd.Timedelta(days=1)).date()}
            for start, end in pairwise(edges)
        ]
        settings = SETTINGS[name] | {"phases": phases, "estimate": {"lead_days": lead_days}}
        priors = ROOT / "config/priors/covid.yaml" if name == "covid" else None
        study = assemble(models[name], settings, priors)
        epidemic = study.epidemic(pd.DataFrame(), population)
        steps = np.diff(np.log(numbers) + np.log(0.2 if name == "sir" else 1), prepend=0)
        truth = 0.5 * random.normal(size=len(epidemic.unknowns))
        for index, unknown in enumerate(epidemic.unknowns):
            if unknown.kind == "initial" or unknown.name in ("r", "r0", "beta"):
                value = (
                    np.log(first_cases) if unknown.kind == "initial" else steps[unknown.part - 1]
                )
                truth[index] = (value - unknown.prior.mean) / unknown.prior.sd
        curves = [curve[0] for curve in epidemic.run(truth[None]).series.values()]
        counts = {
            series: random.poisson(curve if item.kind == "stock" else np.diff(curve, prepend=0))
            for (series, item), curve in zip(study.observed.items(), curves, strict=True)
        }
        return study, pd.DataFrame(counts, study.dates, dtype=float), truth

    return outbreak


def attack_rate(study, posterior, point):
    return headlines(study, posterior.epidemic, point[None])["attack_rate_percent"][0]


@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.parametrize("seed", range(16))
def test_the_search_ends_where_one_from_the_truth_does(simulate, name, seed):
    random, is_slow = np.random.default_rng(seed), seed % 4 > 0
    population, count = 10 ** random.uniform(3, 7), random.integers(1, 5)
    first, later, days = (
        ((1.02, 1.3), (0.7, 1.2), (40, 150)) if is_slow else ((1.5, 4), (0.5, 1.5), (15, 45))
    )
    study, table, truth = simulate(
        name,
        population,
        min(10 ** random.uniform(0.5, 2.5), population / 50),
        [random.uniform(*first), *random.uniform(*later, count - 1)],
        random.integers(*days, count),
        int(random.choice([0, 21])),
        random,
    )
    posterior = study.posterior(table, population)
    # A backtest makes do with one start.
    mode = find_mode(posterior, random, starts=1 if seed % 2 else 4)
    reference = refine(posterior, truth, mode.log_scales, 2)
    assert attack_rate(study, posterior, mode.point) == pytest.approx(
        attack_rate(study, posterior, reference.point), rel=0.1
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_small_slow_outbreak_is_recovered(simulate, seed):
    random = np.random.default_rng(seed)
    study, table, truth = simulate("seir", 1e6, 15, [1.1, 0.95], [60, 150], 0, random)
    fitted = fit(study, table, 1e6, random)
    summary = tabulate(fitted, random)["summary"]
    medians = summary.set_index("quantity")["median"]
    assert medians["attack_rate_percent"] == pytest.approx(
        attack_rate(study, fitted.posterior, truth), rel=0.3
    )
    assert [medians["r_phase_1"], medians["r_phase_2"]] == pytest.approx([1.1, 0.95], abs=0.15)
    assert "poor fit" not in set(diagnose(fitted, summary)["flags"]["flag"])


def test_counts_that_ask_for_more_people_than_there_are_do_not_get_them(simulate):
    random = np.random.default_rng(0)
    study, table, _ = simulate("seir", 1e5, 5000, [0.5], [30], 0, random)
    fitted = fit(study, table, 1000, random)
    summary = tabulate(fitted, random)["summary"]
    assert summary.set_index("quantity").loc["attack_rate_percent", "upper"] <= 100
    assert "poor fit" in set(diagnose(fitted, summary)["flags"]["flag"])
    with pytest.raises(InputError, match="infect more people than there are"):
        headlines(study, fitted.posterior.epidemic, np.array([[3.0, 0]]))


def test_a_rival_mode_is_flagged_and_an_unsolvable_one_refused(simulate):
    random = np.random.default_rng(0)
    study, table, _ = simulate("seir", 1e6, 50, [1.5], [40], 0, random)
    fitted = fit(study, table, 1e6, random)
    summary = tabulate(fitted, random)["summary"]
    elsewhere = summary.assign(lower=2 * summary["upper"], upper=3 * summary["upper"])
    for intervals, is_flagged in ((summary, False), (elsewhere, True)):
        flags = diagnose(replace(fitted, other_modes=[fitted.mode]), intervals)["flags"]
        assert flags["reason"].str.contains("nearly as well").any() == is_flagged
    with pytest.raises(InputError, match="cannot be solved"):
        sample(
            fitted.posterior,
            replace(fitted.mode, point=np.array([0.0, 40])),
            study.settings,
            random,
        )
