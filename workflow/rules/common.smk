# Names and input functions that the rules share.

import csv
import re

from epiphase.base.names import SIMULATED_AREA, file_name
from epiphase.pipeline.fingerprints import checksum, code_digest, files, settings
from epiphase.pipeline.supervision import supervise
from epiphase.settings.project import PACKAGE

ENVIRONMENT = str(ROOT / "workflow/envs/epiphase.yaml")
ATTEMPT = DOWNLOADS / "attempt.txt"
AREA_NAMES = {file_name(area): area for area in [*SETTINGS["areas"], SIMULATED_AREA]}
MODELS = PROJECT.models
STUDY_FILES = {"model": MODELS[PROJECT.model_name], "priors": PROJECT.priors}
PAGE = resource("report/templates/page.html")
TEMPLATES = sorted(str(path) for path in Path(PAGE).parent.rglob("*") if path.is_file())
CLAIMS = list(resources("data/claims/*.yaml").values())


def tables(folder, names):
    return [f"results/{folder}/{name}.csv" for name in names.split()]


DATA = tables("data", "observations populations")
READING = tables("data", "oddities files notes")
SOURCE_TABLE = tables("data", "sources") if PROJECT.sources else []
CHECKED = tables("study", "areas series counts per_100000 oddities")
CHECK_PASSED = "results/study/passed"
PHASES = "results/study/phases.csv"
STUDY = [PHASES, *CHECKED]
CALIBRATION = tables(
    "calibration",
    "parameters goodness unknowns trajectories probabilities fits convergence starts spread ranges",
)
COUNTERFACTUALS = tables("counterfactuals", "outcomes curves")
NUMERICS = tables("numerics", "stages best_stages step")
PROFILES = tables("calibration", "profiles determined")
ESTIMATE = tables(
    "estimate",
    "summary parameters trajectories sampler misfits flags scenarios scenario_curves"
    " dates date_fits sensitivity",
)
FORECASTS = tables("estimate", "forecasts")
ESTIMATE_SUMMARY = tables(
    "estimate", "series priors comparisons backtest backtest_series backtest_overall"
)
SIMULATED = tables("simulated", "observations populations recovery summary")
DESCRIPTIONS = tables("models", "models compartments flows parameters equations")
AUDIT = tables("audit", "claims scorecard changes coverage")

# The results that each module of epiphase.figures draws.
CHAPTERS = {"estimate": [*STUDY, *ESTIMATE, *FORECASTS, *ESTIMATE_SUMMARY], "models": DESCRIPTIONS}
if SETTINGS["papers"]:
    CHAPTERS["thesis"] = [*STUDY, *CALIBRATION, *COUNTERFACTUALS, *NUMERICS, *SIMULATED]
    CHAPTERS["profiles"] = PROFILES
    CHAPTERS |= {name: [f"results/{name}"] for name in EXAMPLES}
RESULTS = [*DATA, *READING, *(path for paths in CHAPTERS.values() for path in paths)]
FIGURES = [f"results/figures/{chapter}" for chapter in CHAPTERS]
VERDICTS = ["results/thesis", *AUDIT] if SETTINGS["papers"] else []


# Not worth a place in a cluster's queue.
localrules:
    check_study,
    describe_models,
    gather_estimates,
    gather_forecasts,
    summarise_estimates,
    build_report,


wildcard_constraints:
    area="|".join(AREA_NAMES),
    chapter="|".join(CHAPTERS),
    example="|".join(EXAMPLES) or "none",


def code(script, *modules):
    """A param that changes with a job's script, with what that imports, and with the libraries."""
    return code_digest(
        ROOT / f"workflow/scripts/{script}.py", *(PACKAGE / name for name in modules)
    )


def area_name(wildcards):
    return AREA_NAMES[wildcards.area]


def download_attempt():
    """A number that rises while a file is missing or altered, which makes the next run look again."""
    last = int(ATTEMPT.read_text() or 0) if ATTEMPT.is_file() else 0
    return last + any(
        checksum(DOWNLOADS / source.file) != source.sha256 for source in PROJECT.sources.values()
    )


def missing_sources():
    """The rows of the table of sources that could not be had."""
    if not SOURCE_TABLE or not Path(SOURCE_TABLE[0]).is_file():
        return []
    with open(SOURCE_TABLE[0], encoding="utf-8") as file:
        return [row for row in csv.DictReader(file) if row["available"] != "True"]


def lacks_data():
    """Whether a simulated outbreak must stand in for data that could not be had."""
    missing = {row["source"] for row in missing_sources()}
    return SETTINGS["papers"] and not missing.isdisjoint(PROJECT.data_sources)


def await_downloads():
    if SETTINGS["papers"]:
        checkpoints.download_sources.get()


def simulated_observations(wildcards):
    await_downloads()
    return {"simulated": SIMULATED[:2]} if lacks_data() else {}


def area_roots():
    areas = [SIMULATED_AREA] if lacks_data() else SETTINGS["areas"]
    return [f"results/areas/{file_name(area)}" for area in areas]


def area_folders(*names):
    def folders(wildcards):
        await_downloads()
        return [f"{root}/{name}" for root in area_roots() for name in names]

    return folders


def study_inputs(wildcards):
    """The tables that a job on the estimate reads, and the check that it waits for."""
    inputs = {"data": DATA, "checked": CHECK_PASSED}
    return inputs | ({"phases": PHASES} if SETTINGS["estimate_phases"] else {})


def phase_inputs(wildcards):
    return {"data": DATA, "areas": CHECKED[0]} if SETTINGS["estimate_phases"] else {}


def beside_claims(folder):
    """The tables that the files of claims refer to, in a folder beside their own."""
    parents = sorted({Path(path).parents[1] for path in CLAIMS})
    return [str(path) for parent in parents for path in sorted(parent.glob(f"{folder}/*.csv"))]


def example_models(wildcards):
    """The models whose names occur in an example's settings."""
    words = re.findall(r"[\w-]+", Path(EXAMPLES[wildcards.example]).read_text(encoding="utf-8"))
    return [path for name, path in MODELS.items() if name in words]


def example_printed(wildcards):
    needs = NEEDS[wildcards.example]
    return {name: resource(name) for name in needs if name.startswith("data/printed/")}


def example_results(wildcards):
    needs = set(NEEDS[wildcards.example]) - set(example_printed(wildcards))
    return {name: f"results/{name}.csv" for name in sorted(needs) if "/" in name}


def obsolete_results(rules_run):
    """The folders of other areas, and the optional tests of an estimate that has been replaced."""
    folders = Path("results/areas").glob("*-" + 6 * "[0-9a-f]")
    yield from set(folders) - set(map(Path, area_roots()))
    if not rules_run.isdisjoint(["estimate_area", "gather_estimates"]):
        for rule in (rules.coverage, rules.speed):
            if rule.rule.name not in rules_run:
                yield from map(Path, rule.output)
    if "estimate_area" in rules_run and "check_intervals" not in rules_run:
        yield from list(Path("results/areas").glob("*/intervals"))


def announce_results():
    missing = missing_sources()
    lines = [f"MISSING {row['file']}: {row['reason']}. Get it from {row['url']}" for row in missing]
    if missing:
        lines.append(f"Put the missing files in {DOWNLOADS}/ or in a mirror, and run again.")
    if lacks_data():
        lines.append("Until then, a SIMULATED outbreak stands in for Italy.")
    if Path("report/index.html").is_file():
        lines.append(f"The report is {Path('report/index.html').absolute()}")
    print(*(f"epiphase: {line}" for line in lines), sep="\n", file=sys.stderr)
