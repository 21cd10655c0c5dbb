"""Measure how much the calibration owes to two numerical choices: the stage count and the step."""

import pandas as pd

from epiphase.base.tables import Tables, labelled, select
from epiphase.inference.least_squares import fit_rates
from epiphase.papers.italy.calibration import read_point
from epiphase.papers.italy.counterfactuals import compute_counterfactuals
from epiphase.papers.italy.restarts import Restarts
from epiphase.papers.italy.settings import Counterfactuals

STAGE_COUNTS = range(1, 9)
THESIS_TRIAL_STAGES = 3


def compare_stage_counts(problems: list[Restarts], unknowns: pd.DataFrame) -> Tables:
    """Score each number of stages m in two ways.

    `held` is the thesis's way: it fits the rates with three stages, then varies m alone. `refitted`
    fits them again for each m, which makes the comparison fair.
    """
    models = {count: problems[0].model.with_stages(m=count) for count in STAGE_COUNTS}
    rows = []
    for fitted in problems:
        variants = {m: Restarts(model, fitted.area, fitted.settings) for m, model in models.items()}
        start = read_point(fitted, unknowns, "optimum")
        refits = {
            count: fit_rates(problem.residuals, start, problem.lower, problem.upper).point
            for count, problem in variants.items()
        }
        for count, problem in variants.items():
            for way, point in (("held", refits[THESIS_TRIAL_STAGES]), ("refitted", refits[count])):
                labels = {"area": fitted.area.name, "way": way, "stages": count}
                rows.append(labels | problem.score(point))
    table = pd.DataFrame(rows)
    groups = table.groupby(["area", "way"], sort=False)
    table["mae_relative"] = table["mae"] / groups["mae"].transform("min")
    return {"stages": table, "best_stages": table.loc[groups["mae"].idxmin()]}


def halve_step(
    problems: list[Restarts], unknowns: pd.DataFrame, settings: Counterfactuals
) -> pd.DataFrame:
    """Return the largest relative change of each reported quantity when the step is halved."""

    def report(refinement: int) -> pd.DataFrame:
        parts = []
        for fitted in problems:
            steps = {"steps_per_day": refinement * fitted.settings.steps_per_day}
            problem = Restarts(fitted.model, fitted.area, fitted.settings.model_copy(update=steps))
            outcomes = compute_counterfactuals(problem, unknowns, settings)["outcomes"]
            methods = select(unknowns, area=problem.area.name)["method"].unique()
            goodness = [problem.goodness(read_point(problem, unknowns, name)) for name in methods]
            parts.append(outcomes.join(pd.concat(goodness, ignore_index=True)))
        return pd.concat(parts)[["objective", "mae", "attack_rate_percent", "deaths", "peak_icu"]]

    coarse, fine = report(1), report(2)
    changes = ((coarse - fine).abs() / fine.abs().clip(lower=1e-9)).max()
    table = changes.rename_axis("quantity").reset_index(name="relative_change")
    return labelled(table, steps_per_day=problems[0].settings.steps_per_day)
