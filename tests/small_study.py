"""A study of invented counts that uses every part of the config, and runs in seconds."""

import hashlib
import os

import numpy as np
import pandas as pd
import yaml

MODEL = """\
name: Invented, with a latent period and partial detection
compartments: {S: {}, E: {infected: true}, I: {infected: true}, R: {}}
parameters: {r0: {}, latent_days: {value: 3}, ill_days: {value: 4}, detected: {}}
flows:
  - {from: S, to: E, rate: r0 * I / N / ill_days}
  - {from: E, to: I, rate: detected / latent_days, counts: [cases]}
  - {from: E, to: I, rate: (1 - detected) / latent_days}
  - {from: I, to: R, rate: 1 / ill_days}
"""
PEOPLE = "region,people\nNorth,200000\nSouth,100000\n"
CONFIG = """\
offline: true
mirrors: [mirror]
sources: ledger.yaml
data:
  files: [{path: counts.csv, area: region}]
  population_file: {source: people, area: region, column: people}
areas: [North]
observed:
  cases: {kind: daily, model: cases}
phases:
  - {name: Before, start: "2021-03-01", end: "2021-03-14"}
  - {name: After, start: "2021-03-15", end: "2021-03-30"}
model: model.yaml
priors:
  r0: {range: [0.8, 5], change: 4}
  detected: {value: 0.3}
initial:
  E: {range: [1, 1000]}
estimate: {lead_days: 0, chains: 2, warmup: 30, draws: 20, shift_days: 1}
backtest: {first: "2021-03-20", last: "2021-03-20", series: [cases]}
comparisons: [{area: North, quantity: attack_rate_percent, value: 1, source: Invented}]
"""


def counts(factor=1):
    days = np.arange(40)
    cases = np.round(factor * 20 * np.exp(0.1 * np.minimum(days, 16) - 0.04 * (days - 16).clip(0)))
    table = pd.DataFrame({"date": pd.date_range("2021-02-28", periods=40), "cases": cases})
    parts = [table.assign(region="North"), table.assign(region="South", cases=cases // 2)]
    return pd.concat(parts).assign(other=5).to_csv(index=False)


def ledger(content=PEOPLE):
    source = {
        "title": "Invented people",
        "url": "http://127.0.0.1:9/people.csv",
        "sha256": hashlib.sha256(content.encode()).hexdigest(),
        "licence": "None",
        "credit": "Nobody",
    }
    return yaml.safe_dump({"sources": {"people": source, "people_again": dict(source)}})


def write(folder):
    files = {
        "config.yaml": CONFIG,
        "model.yaml": MODEL,
        "counts.csv": counts(),
        "ledger.yaml": ledger(),
        "mirror/people.csv": PEOPLE,
    }
    for name, text in files.items():
        put(folder / name, text)
    return folder


def put(path, text):
    """Write a file that seems older than any result, as `mv` and `unzip` can."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    os.utime(path, (1e9, 1e9))
