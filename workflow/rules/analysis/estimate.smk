# In: observations, a model and its priors. Out: the continuous estimate in results/estimate.


rule fit_area:
    """The only job that samples an area's posterior. It gets no key that sampling does not need."""
    input:
        unpack(study_inputs),
        unpack(pooling_inputs),
    output:
        SAMPLE,
    log:
        "logs/fit_area/{area}.log",
    benchmark:
        "logs/benchmarks/fit_area/{area}.tsv"
    priority: LONG_CHAIN
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/fit_area.py"),
        files=files(**STUDY_FILES),
        settings=settings(area=area_name, study=in_force("sampling"), seed=SETTINGS["seed"]),
    script:
        "../../scripts/analysis/fit_area.py"


rule estimate_area:
    input:
        unpack(study_inputs),
        unpack(pooling_inputs),
        sample=SAMPLE,
        examined=EXAMINED,
    output:
        tables=directory("results/areas/{area}/estimate"),
        fit=SAVED_FIT,
    log:
        "logs/estimate_area/{area}.log",
    benchmark:
        "logs/benchmarks/estimate_area/{area}.tsv"
    priority: LONG_CHAIN
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/estimate_area.py"),
        files=files(**STUDY_FILES),
        settings=settings(
            area=area_name,
            study=in_force("study"),
            implied=in_force("implied"),
            past_scenarios=in_force("past_scenarios"),
            comparisons=in_force("dated_comparisons"),
            ahead=vaccination_ahead(),
            seed=SETTINGS["seed"],
            headlines=HEADLINES,
        ),
    script:
        "../../scripts/analysis/estimate_area.py"


rule gather_estimates:
    input:
        areas=area_folders("estimate"),
        warnings=WARNINGS,
    output:
        ESTIMATE,
        DRAWS,
        COMPARED,
    log:
        "logs/gather_estimates.log",
    benchmark:
        "logs/benchmarks/gather_estimates.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/gather_areas.py"),
        settings=settings(areas=SETTINGS["areas"]),
    script:
        "../../scripts/analysis/gather_areas.py"


rule summarise_estimates:
    input:
        unpack(study_inputs),
        summary="results/estimate/summary.csv",
        dated="results/estimate/dated.csv",
        # As a target, this rule stands for all the tables of results/estimate.
        scores=ancient(BACKTEST_SCORES),
    output:
        STUDY_SUMMARY,
    log:
        "logs/summarise_estimates.log",
    benchmark:
        "logs/benchmarks/summarise_estimates.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/summarise_estimates.py"),
        files=files(**STUDY_FILES),
        settings=settings(
            study=in_force("study"),
            implied=in_force("implied"),
            comparisons=SETTINGS["comparisons"],
            headlines=HEADLINES,
        ),
    script:
        "../../scripts/analysis/summarise_estimates.py"


rule check_intervals:
    input:
        unpack(study_inputs),
        sample=SAMPLE,
    output:
        directory("results/areas/{area}/intervals"),
    log:
        "logs/check_intervals/{area}.log",
    benchmark:
        "logs/benchmarks/check_intervals/{area}.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/check_intervals.py"),
        files=files(**STUDY_FILES),
        settings=settings(area=area_name, study=in_force("study"), seed=SETTINGS["seed"]),
        sample=sample_size(SETTINGS["simulated_outbreaks"]),
    script:
        "../../scripts/analysis/check_intervals.py"


rule coverage:
    """How often 95 % intervals hold the truth of simulated outbreaks. Not part of the default run."""
    input:
        areas=area_folders("intervals"),
    output:
        COVERAGE,
    log:
        "logs/coverage.log",
    benchmark:
        "logs/benchmarks/coverage.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/coverage.py"),
    script:
        "../../scripts/analysis/coverage.py"
