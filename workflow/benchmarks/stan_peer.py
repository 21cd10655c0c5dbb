"""The posterior of the sampling race as a Stan program, under PyStan.

PyStan offers a diagonal mass matrix only, so the program samples in coordinates that Laplace's
approximation makes standard.
"""

import contextlib
import io
import time
import uuid
from collections.abc import Iterator
from typing import Any

import numpy as np
import stan
import sympy
from scipy import sparse
from sympy.printing.c import C99CodePrinter

from epiphase.base.arrays import Array
from epiphase.observations.likelihoods.banded import DEGREES_OF_FREEDOM, OFFSET
from portable import Portable
from sampling_race import PEER_CHAINS, PEER_DRAWS, PEER_WARMUP, Outcome, Problem

PROGRAM = """\
// {stamp}
functions {{
{functions}
}}
data {{
{data}
}}
parameters {{ vector[size(centre)] standard; }}
model {{
  vector[size(centre)] position = centre + root * standard;
  vector[size(means)] point = head(position, size(means));
  vector[size(scale_means)] scales = tail(position, size(scale_means));
  vector[size(scales)] log_scales = scale_means + scale_sds .* scales;
  target += -dot_self(position) / 2;
{walks}
  vector[size(means)] values = means + sds .* point;
  vector[size(is_share)] natural = exp(design * values);
  vector[size(is_share) + {known}] parameter_values = {parameter_values};
  vector[size(unseeded)] start = unseeded + {seeded};
  array[size(indices)] vector[{kept}] rates;
  for (r in 1:size(indices)) rates[r] = steady(append_row(parameter_values[indices[r]], start));
  matrix[size(carried), size(row_of) + 1] states;
  vector[size(carried)] state = start[carried];
  states[:, 1] = state;
  for (day in 1:size(row_of)) {{
    vector[{kept}] now = rates[row_of[day]];
    for (each in 1:{steps}) {{
      vector[size(carried)] one = slopes(append_row(state, now));
      vector[size(carried)] two = slopes(append_row(state + 0.5 / {steps} * one, now));
      vector[size(carried)] three = slopes(append_row(state + 0.5 / {steps} * two, now));
      vector[size(carried)] four = slopes(append_row(state + 1.0 / {steps} * three, now));
      state += 1.0 / (6 * {steps}) * (one + 2 * (two + three) + four);
    }}
    states[:, day + 1] = state;
  }}
  vector[num_elements(states)] flat = to_vector(states);
{series}
}}
"""
SERIES = """\
  {{
    int n = size(reported_{name});
    vector[n] expected = csr_matrix_times_vector(
      n, size(flat), weights_{name}, columns_{name}, starts_{name}, flat);
    vector[n] errors = 2 * asinh(sqrt((fmax(expected, 0) + {offset}) / {log_threshold}))
      - reported_{name};
    matrix[n, n] factor = cholesky_decompose(add_diag(
      exp(2 * log_scales[{smooth}]) * smooth_{name} + exp(2 * log_scales[{rough}]) * rough_{name},
      least_{name}));
    target += student_t_lupdf(mdivide_left_tri_low(factor, errors) | {degrees}, 0, 1);
    target += -sum(log(diagonal(factor)));
  }}"""
WALK = """\
  {{
    real log_width = log_scales[{scale}] - scale_means[{scale}];
    target += -dot_self(point[{steps}]) / 2 * expm1(-2 * log_width) - {count} * log_width;
  }}"""


def runs(problem: Problem) -> Iterator[Outcome]:
    data = _data(problem.portable) | {"centre": problem.centre, "root": problem.cholesky}
    # With a stamp that Stan has not seen, so that its compiling is timed.
    program, size = _program(problem.portable, data, uuid.uuid4().hex), len(problem.centre)
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        began = time.perf_counter()
        model = stan.build(program, data, random_seed=1)
        compiling = time.perf_counter() - began
        problem.check("Stan", lambda standard: -np.array(model.grad_log_prob(standard.tolist())))
        began = time.perf_counter()
        fit = model.sample(
            num_chains=PEER_CHAINS,
            num_warmup=PEER_WARMUP,
            num_samples=PEER_DRAWS,
            save_warmup=True,
            init=PEER_CHAINS * [{"standard": np.zeros(size)}],
        )
        seconds = time.perf_counter() - began
    positions = problem.positions(fit["standard"].reshape(size, -1, PEER_CHAINS).T[:, PEER_WARMUP:])
    gradient_seconds = seconds / fit["n_leapfrog__"].sum()
    yield Outcome("Runge–Kutta in Stan", compiling, gradient_seconds, seconds, positions)


def _data(portable: Portable) -> dict[str, Array]:
    """The data of the Stan program, whose indices count from 1."""
    epidemic, scales = portable.epidemic, portable.posterior.scales
    data = {"means": epidemic.marginals.means, "sds": epidemic.marginals.sds}
    data |= {"scale_means": scales.means, "scale_sds": scales.sds, "design": portable.design}
    data |= {"is_share": portable.is_share.astype(float), "known": portable.known}
    data |= {
        "unseeded": epidemic.unseeded,
        "seeds": epidemic.seeds,
        "indices": portable.indices + 1,
    }
    data |= {"row_of": portable.rows + 1, "carried": np.array(portable.carried) + 1}
    for name, series in enumerate(portable.series):
        reading = sparse.csr_array(series.reading)
        parts = {
            "weights": reading.data,
            "columns": reading.indices + 1,
            "starts": reading.indptr + 1,
        }
        parts |= {"reported": series.errors.reported, "least": series.least_variance}
        parts |= {"smooth": series.smooth, "rough": series.rough}
        data |= {f"{part}_{name}": values for part, values in parts.items()}
    return {name: values for name, values in data.items() if values.size}


def _program(portable: Portable, data: dict[str, Array], stamp: str) -> str:
    posterior, linked = portable.posterior, "natural ./ (1 + is_share .* natural)"
    walks = [
        WALK.format(
            scale=scale, steps=f"{walk.start + 1}:{walk.stop}", count=walk.stop - walk.start
        )
        for scale, walk in enumerate(posterior.walks, start=1)
    ]
    series = [
        SERIES.format(
            name=name,
            offset=OFFSET,
            log_threshold=float(series.errors.log_threshold),
            smooth=scales.start + 1,
            rough=scales.stop,
            degrees=DEGREES_OF_FREEDOM,
        )
        for name, (series, scales) in enumerate(
            zip(portable.series, posterior.scale_rows, strict=True)
        )
    ]
    return PROGRAM.format(
        stamp=stamp,
        functions=_function("steady", *portable.steady) + _function("slopes", *portable.slopes),
        data="\n".join(f"  {_type(values)} {name};" for name, values in data.items()),
        walks="\n".join(walks),
        known=len(portable.known),
        parameter_values=f"append_row({linked}, known)" if "known" in data else linked,
        seeded="seeds * exp(head(values, cols(seeds)))" if "seeds" in data else 0,
        kept=len(portable.program.kept),
        steps=portable.epidemic.steps_per_day,
        series="\n".join(series),
    )


def _type(values: Array) -> str:
    sizes = ", ".join(map(str, values.shape))
    if values.dtype.kind == "i":
        return f"array[{sizes}] int"
    return f"{'vector' if values.ndim == 1 else 'matrix'}[{sizes}]"


def _function(name: str, arguments: list[sympy.Symbol], steps: Any, results: list[Any]) -> str:
    printer = C99CodePrinter({"math_macros": {}})
    lines = [f"real {argument} = given[{index}];" for index, argument in enumerate(arguments, 1)]
    lines += [f"real {target} = {printer.doprint(value)};" for target, value in steps]
    lines.append(f"return [{', '.join(map(str, results))}]';")
    return f"  vector {name}(vector given) {{\n    " + "\n    ".join(lines) + "\n  }\n"
