# Names and input functions of a study's rules.

import csv

from epiphase.base.names import area_key, file_name
from epiphase.pipeline.failures import Failures
from epiphase.pipeline.fingerprints import checksum, code, files, sample_size, settings
from epiphase.pipeline.supervision import StudyRules, supervise
from epiphase.settings.data import DataFile
from epiphase.settings.forecast import METHOD_KEYS, MODEL_KEYS
from epiphase.settings.hub import Hub

ENVIRONMENT = str(ROOT / "workflow/envs/epiphase.yaml")
ATTEMPT = DOWNLOADS / "attempt.txt"
AREA_NAMES = {file_name(area): area for area in SETTINGS["areas"]}
FAILURES = Failures() if workflow.is_main_process else Failures.of_main_process()
MODELS = PROJECT.models
SERIES = {name: series.plain() for name, series in PROJECT.config.series.items()}
# The files are read area by area, before any places are coupled.
READ_CONFIG = PROJECT.config.in_one_place()
READ_SETTINGS = {
    "data": SETTINGS["data"],
    "series": {name: series.plain() for name, series in READ_CONFIG.series.items()},
    "inputs": list(READ_CONFIG.inputs),
    "areas": PROJECT.config.read_areas,
    "whole": SETTINGS["places"] and SETTINGS["places"]["name"],
    "totals": PROJECT.config.place_totals,
}
SERIES |= {name: total.reading.plain() for name, total in PROJECT.config.total_series.items()}
FITTED_SERIES = {name: SERIES[name] for name in [*READ_SETTINGS["totals"], *PROJECT.config.fitted]}
SIGNALS = SETTINGS["forecast"]["signals"] if SETTINGS["forecast"] else []
FORECAST_SERIES = FITTED_SERIES | {name: SERIES[name] for name in SIGNALS}
JOB_SETTINGS = PROJECT.config.for_jobs()
STUDY_FILES = {"model": MODELS[PROJECT.model_name], "priors": PROJECT.priors}
HEADLINES = PROJECT.notes.headlines.plain()
SHOWN_WARNINGS = 8
# The priority of the jobs that begin the longest chain, so that it does not end on one core alone.
LONG_CHAIN = 1
PAGE = resource("report/templates/page.html")
TEMPLATES = sorted(str(path) for path in Path(PAGE).parent.rglob("*") if path.is_file())


def tables(folder, names):
    return [f"results/{folder}/{name}.csv" for name in names.split()]


DATA = tables("data", "observations populations")
AGES = tables("data", "ages contacts")
PLACES = tables("data", "places routes")
ODDITIES = "results/data/oddities.csv"
EXAMINED = [ODDITIES, *tables("data", "settled blanks warnings")]
READING = [*EXAMINED, *tables("data", "files notes")]
SOURCE_TABLE = tables("data", "sources") if PROJECT.sources else []
CHECKED = tables("study", "areas series counts per_100000 oddities incomplete slips")
WARNINGS = "results/study/warnings.csv"
CHECK_PASSED = "results/study/passed"
PHASES = "results/study/phases.csv"
SAMPLE = "results/areas/{area}/posterior.zip"
SAVED_FIT = "results/areas/{area}/fit.zip"
STUDY = [PHASES, *CHECKED, WARNINGS]
ESTIMATE = tables(
    "estimate",
    "summary reproduction parameters courses trajectories sampler convergence misfits flags"
    " measures effects attribution scenarios scenario_curves surveys dates date_fits sensitivity"
    " ages age_curves mixing vaccination vaccination_curves uptake"
    " growth introduction nowcast nowcast_weeks past_scenarios past_scenario_curves"
    " extinction extinction_by_date vaccination_ahead"
    " strains strain_curves strain_arrivals places place_curves"
    " headlines correlations pair_draws prior_bands prior_summary prior_series prior_simulations",
)
DRAWS = tables("estimate", "draws")
FORECASTS = tables("estimate", "forecasts")
BACKTEST = tables(
    "forecast",
    "backtest_quantiles backtest_members backtest_weights backtest_signals backtest_outcomes"
    " backtest_joint calibration",
)
FORECAST = tables(
    "forecast",
    "quantiles members chances weights signals total season samples latest_samples"
    " total_samples season_samples",
)
SCENARIOS = tables("forecast", "scenarios scenario_curves")
HUB = "results/forecast/hub"
VINTAGES = "results/data/vintages.csv"
BACKTEST_SCORES = tables("estimate", "backtest backtest_series backtest_overall")
BACKTEST_WARNINGS = "results/forecast/backtest_warnings.csv"
STUDY_SUMMARY = tables("estimate", "series priors measure_days comparisons")
COMPARED = tables("estimate", "prior_sensitivity dated")
ALTERNATIVES = tables("alternatives", "headlines")
VARIANTS = tables("variants", "ranking scores")
ESTIMATE_SUMMARY = [*STUDY_SUMMARY, *BACKTEST_SCORES]
POOLING = tables("pooling", "common messages foreseen doubts convergence")
SERIES_COMPARISON = tables("series_comparison", "summary reproduction")
COVERAGE = tables("coverage", "summary quantities checks")
MODE_SPEED = tables("benchmarks", "speed speed_forms")
SAMPLING_SPEED = tables("benchmarks", "sampling sampling_runs")
FILTER_SPEED = tables("benchmarks", "filter")
GROWTH = tables("benchmarks", "growth")
DESCRIPTIONS = tables("models", "models compartments flows parameters equations")

# The reproduction adds to these three.
# For each folder of results/figures, the module that draws it and the results that it reads.
CHAPTERS = {
    "estimate": ("analysis.figures.estimate", [*STUDY, *ESTIMATE, *ESTIMATE_SUMMARY]),
    "backtest": (
        "analysis.figures.backtest",
        [*FORECASTS, BACKTEST[-1], *ESTIMATE_SUMMARY, *tables("estimate", "places")],
    ),
    "counterfactuals": ("analysis.figures.counterfactuals", [*ESTIMATE, *ESTIMATE_SUMMARY]),
    "models": ("analysis.figures.models", DESCRIPTIONS),
}
UNDRAWN_RESULTS = [
    *DATA,
    *AGES,
    *PLACES,
    *READING,
    *SOURCE_TABLE,
    *DRAWS,
    *BACKTEST[:-1],
    BACKTEST_WARNINGS,
]
UNDRAWN_RESULTS += COMPARED
AREA_STEPS = ["estimate"]
if SETTINGS["ages"] or SETTINGS["vaccination"]:
    CHAPTERS["ages"] = ("analysis.figures.ages", [*AGES, *ESTIMATE, *ESTIMATE_SUMMARY])
if SETTINGS["places"]:
    CHAPTERS["places"] = ("analysis.figures.places", [*STUDY, *ESTIMATE, *ESTIMATE_SUMMARY])
if SETTINGS["forecast"]:
    CHAPTERS["forecast"] = (
        "analysis.figures.forecast",
        [*FORECAST, *SCENARIOS, *ESTIMATE, *ESTIMATE_SUMMARY],
    )
    UNDRAWN_RESULTS.append(HUB)
    AREA_STEPS.append("forecast")
if SETTINGS["compare_series"]:
    CHAPTERS["series_comparison"] = (
        "analysis.figures.series_comparison",
        [*SERIES_COMPARISON, *STUDY_SUMMARY],
    )
    AREA_STEPS.append("series_comparison")
if SETTINGS["alternatives"]:
    UNDRAWN_RESULTS += ALTERNATIVES
    AREA_STEPS.append("alternatives")
if SETTINGS["variants"]:
    CHAPTERS["variants"] = ("analysis.figures.variants", VARIANTS)
    AREA_STEPS.append("variants")
if SETTINGS["estimate"]["process"] == "stochastic":
    CHAPTERS["extinction"] = ("analysis.figures.extinction", ESTIMATE)


# Not worth a place in a cluster's queue.
localrules:
    check_study,
    describe_models,
    gather_estimates,
    summarise_estimates,
    build_report,


wildcard_constraints:
    area="|".join(AREA_NAMES),


class DataSource:
    """Says where the observations come from, and with which settings the jobs analyse them.

    The reproduction replaces `SOURCE` with one that can do without its downloads.
    """

    def wait(self):
        """Make an input function wait until the other methods can answer."""

    def settings(self):
        return JOB_SETTINGS

    def given_tables(self):
        """The observations and populations, if they come from a job instead of from files."""
        return []

    def notices(self):
        return []


SOURCE = DataSource()


def in_force(key):
    """A param with that setting. One of the rule's input functions must wait for the source."""
    return lambda wildcards: SOURCE.settings()[key]


def drawn_results():
    return [path for _, paths in CHAPTERS.values() for path in paths]


def figure_folders():
    return [f"results/figures/{chapter}" for chapter in CHAPTERS]


def figure_module(wildcards):
    return f"epiphase.{CHAPTERS[wildcards.chapter][0]}"


def figure_code(wildcards):
    path = Path(*figure_module(wildcards).split(".")).with_suffix(".py")
    return code("scripts/report/draw_figures.py", str(path))


def benchmark_code(*names):
    return code(*(f"benchmarks/{name}.py" for name in names))


def area_name(wildcards):
    return AREA_NAMES[wildcards.area]


def download_attempt():
    """A number that rises while a file is missing or altered, which makes the next run look again."""
    last = int(ATTEMPT.read_text() or 0) if ATTEMPT.is_file() else 0
    return last + any(
        checksum(DOWNLOADS / source.file) != source.sha256 for source in PROJECT.sources.values()
    )


def read_rows(path):
    if not Path(path).is_file():
        return []
    with open(path, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def missing_sources():
    """The rows of the table of sources that could not be had."""
    return [row for path in SOURCE_TABLE for row in read_rows(path) if row["available"] != "True"]


def given_tables(wildcards):
    SOURCE.wait()
    return {"given": SOURCE.given_tables()}


def study_areas():
    return SOURCE.settings()["areas"]


def needs_vintages():
    data_files = [DataFile(**keys) for keys in SOURCE.settings()["data"]["files"]]
    return bool(SETTINGS["backtest"]) and any(file.has_vintages for file in data_files)


def area_root(area):
    return f"results/areas/{file_name(area)}"


def area_roots():
    return [area_root(area) for area in study_areas()]


def areas_with(folder):
    """The areas that no failure in this run has cost their results in that folder."""
    return FAILURES.areas_with(folder, study_areas())


def pooled_areas():
    return FAILURES.areas_that_passed("fit_alone", PROJECT.config.pooled_areas)


def has_areas_left():
    """A report can do without any backtest, but needs an area in each other step."""
    steps = [*AREA_STEPS, "intervals"]
    return all(map(areas_with, steps)) and bool(pooled_areas() or not SETTINGS["pooling"])


def failure_rows(wildcards):
    return [vars(failure) | {"summary": failure.summary} for failure in FAILURES.all]


def area_folders(*names):
    def folders(wildcards):
        SOURCE.wait()
        return [f"{area_root(area)}/{name}" for name in names for area in areas_with(name)]

    return folders


def backtest_folders(wildcards):
    return area_folders("backtest")(wildcards) if SETTINGS["backtest"] else []


def backtested_areas(wildcards):
    return areas_with("backtest") if SETTINGS["backtest"] else []


def vintage_inputs(wildcards):
    SOURCE.wait()
    return {"vintages": VINTAGES} if needs_vintages() else {}


def draw_inputs(wildcards):
    """A forecast from the sampler's draws takes those of the area's fit."""
    is_sampled = SETTINGS["forecast"]["posterior"] == "sampled"
    return {"sample": SAMPLE.format(area=wildcards.area)} if is_sampled else {}


def forecast_method(keys):
    """Those keys of `forecast` that a job needs, so that it does not run again for another."""
    return SETTINGS["forecast"] and {key: SETTINGS["forecast"][key] for key in keys}


def vaccination_ahead():
    """How far the counterfactuals of doses run on past the last count, which is as the forecast."""
    forecast = SETTINGS["vaccination"] and SETTINGS["forecast"]
    return forecast and {key: forecast[key] for key in ("weeks", "growth_half_life_days")}


def summed_areas(wildcards):
    """The areas that make up the sum of all. One that is itself their total would count twice."""
    total = (SOURCE.settings()["data"]["population_file"] or {}).get("total") or ""
    return [area for area in study_areas() if area_key(area) != area_key(total)]


def earlier_forecasts(wildcards):
    """The backtest's members, if the forecast learns its weights from them."""
    learns = SETTINGS["backtest"] and SETTINGS["forecast"]["learn_weights"]
    return {"earlier": BACKTEST[1]} if learns else {}


def period_inputs(wildcards):
    """The table of phases, unless the config gives their dates."""
    SOURCE.wait()
    has_dates = SOURCE.settings()["phases"] and not SETTINGS["estimate_phases"]
    return {} if has_dates else {"phases": PHASES}


def checked_period_inputs(wildcards):
    """Dates that are to be estimated are sought after the check, which takes even ones."""
    inputs = period_inputs(wildcards)
    return {} if SETTINGS["estimate_phases"] else inputs


def study_inputs(wildcards):
    """The tables that a job on the estimate reads, and the check that it waits for."""
    tables = {"data": DATA, "ages": AGES, "places": PLACES, "checked": CHECK_PASSED}
    return tables | period_inputs(wildcards)


def pooling_inputs(wildcards):
    SOURCE.wait()
    return {"pooling": POOLING} if SOURCE.settings()["pooling"] else {}


def site_inputs(wildcards):
    return [f"{area_root(area)}/site.csv" for area in pooled_areas()]


def phase_inputs(wildcards):
    SOURCE.wait()
    if SETTINGS["estimate_phases"]:
        return {"data": DATA, "ages": AGES, "places": PLACES, "areas": CHECKED[0]}
    return {} if SOURCE.settings()["phases"] else {"data": DATA}


def span_settings(wildcards):
    """What decides the days of a study without phases."""
    if SOURCE.settings()["phases"]:
        return None
    return {"areas": study_areas(), "period": SETTINGS["period"], "series": FITTED_SERIES}


def fit_files(wildcards):
    SOURCE.wait()
    areas = map(file_name, areas_with("estimate"))
    return [path.format(area=area) for area in areas for path in (SAMPLE, SAVED_FIT)]


def obsolete_results(made):
    """The folders of other areas, and what optional targets made of a study that has changed."""
    folders = Path("results/areas").glob("*-" + 6 * "[0-9a-f]")
    obsolete = set(map(str, folders)) - set(area_roots())
    for root in area_roots():
        if f"{root}/estimate" in made:
            obsolete |= {f"{root}/intervals", *COVERAGE}
    if not SETTINGS["backtest"]:
        obsolete |= {f"{root}/backtest" for root in area_roots()}
    if not needs_vintages():
        obsolete.add(VINTAGES)
    if CHECK_PASSED in made:
        obsolete |= {*COVERAGE, *MODE_SPEED, *SAMPLING_SPEED}
    return obsolete - made


def warning_lines(path):
    areas = {}
    for row in read_rows(path):
        areas.setdefault(row["warning"], []).append(row["area"])
    lines = [f"WARNING for {', '.join(names)}: {text}." for text, names in areas.items() if text]
    if len(lines) <= SHOWN_WARNINGS:
        return lines
    return [*lines[:SHOWN_WARNINGS], f"{path} has {len(lines) - SHOWN_WARNINGS} more."]


def closing_notices(is_up_to_date):
    missing = missing_sources()
    lines = [f"MISSING {row['file']}: {row['reason']}. Get it from {row['url']}" for row in missing]
    if missing:
        lines.append(f"Put the missing files in {DOWNLOADS}/ or in a mirror, and run again.")
    lines += [*PROJECT.notices, *SOURCE.notices()]
    if is_up_to_date("backtest") and not SETTINGS["backtest"]:
        lines.append("The config has no key 'backtest', so nothing was scored.")
    warned = {"check_study": WARNINGS, "score_backtest": BACKTEST_WARNINGS}
    if SETTINGS["forecast"]:
        warned["gather_forecast"] = "results/forecast/signals.csv"
    for rule, path in warned.items():
        lines += warning_lines(path) if is_up_to_date(rule) else []
    is_for_a_hub = SETTINGS["forecast"] and SETTINGS["forecast"]["hub"] != Hub().plain()
    if is_for_a_hub and is_up_to_date("write_hub_files"):
        lines += [f"for the hub: {row['notice']}" for row in read_rows(HUB_NOTICES)]
    if is_up_to_date("build_report"):
        lines.append(f"The report is {Path('report/index.html').absolute()}")
    return lines


STUDY_RULES = StudyRules(
    area_names=AREA_NAMES,
    failures=FAILURES,
    has_areas_left=has_areas_left,
    gates=[CHECK_PASSED],
    obsolete=obsolete_results,
    notices=closing_notices,
    hints=PROJECT.notices,
)
