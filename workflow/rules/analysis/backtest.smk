# In: observations as they stood at past origins. Out: forecasts from those, and their scores.


rule select_vintages:
    input:
        data=DATA,
        places=PLACES[0],
        sources=SOURCE_TABLE,
    output:
        VINTAGES,
    log:
        "logs/select_vintages.log",
    benchmark:
        "logs/benchmarks/select_vintages.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/select_vintages.py"),
        files=files(data=PROJECT.data_paths),
        settings=settings(**READ_SETTINGS, backtest=SETTINGS["backtest"]),
    script:
        "../../scripts/analysis/select_vintages.py"


rule backtest_area:
    input:
        unpack(study_inputs),
        unpack(vintage_inputs),
    output:
        directory("results/areas/{area}/backtest"),
    log:
        "logs/backtest_area/{area}.log",
    benchmark:
        "logs/benchmarks/backtest_area/{area}.tsv"
    priority: LONG_CHAIN
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/backtest_area.py"),
        files=files(**STUDY_FILES),
        settings=settings(
            area=area_name,
            study=in_force("sampling"),
            seed=SETTINGS["seed"],
            backtest=SETTINGS["backtest"],
            method=forecast_method(MODEL_KEYS),
            finds_phases=bool(SETTINGS["estimate_phases"]),
        ),
    script:
        "../../scripts/analysis/backtest_area.py"


rule score_backtest:
    input:
        unpack(vintage_inputs),
        data=DATA,
        phases=PHASES,
        areas=backtest_folders,
    output:
        *BACKTEST,
        *BACKTEST_SCORES,
        warnings=BACKTEST_WARNINGS,
        forecasts=FORECASTS,
    log:
        "logs/score_backtest.log",
    benchmark:
        "logs/benchmarks/score_backtest.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/score_backtest.py"),
        settings=settings(
            areas=backtested_areas,
            summed=summed_areas,
            series=FORECAST_SERIES,
            seed=SETTINGS["seed"],
            backtest=SETTINGS["backtest"],
            method=forecast_method(METHOD_KEYS),
            last_days=SETTINGS["period"] and SETTINGS["period"]["last_days"],
        ),
    script:
        "../../scripts/analysis/score_backtest.py"


rule backtest:
    """The backtest and its scores alone, without the estimate or the report."""
    input:
        BACKTEST,
        FORECASTS,
        BACKTEST_SCORES,
        BACKTEST_WARNINGS,
