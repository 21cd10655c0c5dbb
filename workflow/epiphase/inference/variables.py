"""All that is sampled, by name and in its own units. docs/reference/estimate.md lists the names."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from epiphase.base.arrays import Array
from epiphase.inference.posterior import Posterior
from epiphase.parameters.courses import WEEKDAY_CONTRASTS
from epiphase.parameters.unknowns import indices

WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
# The labels of the table of draws, and the results that it carries besides.
LABELS = ("area", "chain", "draw")
RESULTS = r"attack_rate_percent(_\w+)?|r_initial|r_latest|r_phase_\d+"
# The days from the beginning of the study's first day to the introduction.
INTRODUCTION_DAY = "introduction.day"


@dataclass(frozen=True)
class Variable:
    """The draws of one named variable.

    `kind` is that of an unknown, or the name of a scale. `owner` is what the variable belongs to.
    """

    name: str
    kind: str
    owner: str
    values: Array
    phase: int = 1


def is_result(name: str) -> bool:
    return bool(re.fullmatch(RESULTS, name))


def variables(posterior: Posterior, positions: Array) -> dict[str, Array]:
    """Each variable's draws by [chain, draw], from positions by [chain, draw, coordinate]."""
    described = describe(posterior, positions.reshape(-1, positions.shape[-1]))
    return {each.name: each.values.reshape(positions.shape[:2]) for each in described}


def describe(posterior: Posterior, positions: Array) -> Iterator[Variable]:
    """Yield the variables, which are a one-to-one function of positions by [draw, coordinate]."""
    epidemic, points = posterior.epidemic, positions[:, : posterior.size]
    log_scales = posterior.scales.values(positions[:, posterior.size :].T)
    values, by_phase = epidemic.values(points), epidemic.phase_parameters(points)
    walked = {name: values[walk].cumsum(axis=0) for name, walk in epidemic.courses.walks.items()}
    for unknown, value in zip(epidemic.unknowns, values, strict=True):
        kind, name, part = unknown.kind, unknown.name, unknown.part
        match kind:
            case "initial":
                yield Variable(f"{name}[0]", kind, name, np.exp(value))
            case "level" | "change":
                is_taken = name in LABELS or is_result(name)
                is_indexed = is_taken or indices(epidemic.unknowns, "change", name)
                value = by_phase[:, int(part) - 1, epidemic.names.index(name)]
                yield Variable(
                    f"{name}[{part}]" if is_indexed else name, kind, name, value, int(part)
                )
            case "introduction":
                yield Variable(INTRODUCTION_DAY, kind, name, value - epidemic.timeline.first_day)
            case "effect":
                yield Variable(f"{name}.effect[{part}]", kind, name, value)
            case "measure":
                yield Variable(f"{name}.measure[{part}]", kind, name, value)
            case "date":
                yield Variable(f"{name}.shift_days[{part}]", kind, name, value - unknown.prior.mean)
            case "delay" | "season":
                yield Variable(unknown.label, kind, name, value)
            case "walk":
                yield Variable(f"{name}.walk[{part}]", kind, name, walked[name][int(part) - 1])
            case "weekday" if part == 0:
                factors = np.exp(WEEKDAY_CONTRASTS @ values[indices(epidemic.unknowns, kind, name)])
                for day, factor in zip(WEEKDAYS, factors / factors.mean(axis=0), strict=True):
                    yield Variable(f"{name}[{day}]", kind, name, factor)
    for (name, prior), scale in zip(posterior.scale_priors.items(), log_scales, strict=True):
        if prior.is_free:
            owner, _, role = name.partition(".")
            yield Variable(name, role, owner, np.exp(scale))
