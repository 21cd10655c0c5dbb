# In: models and result tables. Out: figures in results/figures, and report/index.html.


rule describe_models:
    output:
        DESCRIPTIONS,
    log:
        "logs/describe_models.log",
    benchmark:
        "logs/benchmarks/describe_models.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/report/describe_models.py"),
        files=files(models=MODELS),
    script:
        "../scripts/report/describe_models.py"


rule draw_figures:
    input:
        results=lambda wildcards: CHAPTERS[wildcards.chapter][1],
        # Jobs that a cluster groups must not start before the checkpoints have reshaped the graph.
        after=CHECK_PASSED,
    output:
        directory("results/figures/{chapter}"),
    log:
        "logs/draw_figures/{chapter}.log",
    benchmark:
        "logs/benchmarks/draw_figures/{chapter}.tsv"
    wildcard_constraints:
        chapter="|".join(CHAPTERS),
    conda:
        ENVIRONMENT
    params:
        code=figure_code,
        settings=settings(module=figure_module),
    script:
        "../scripts/report/draw_figures.py"


rule build_report:
    input:
        unpack(pooling_inputs),
        results=[*drawn_results(), *UNDRAWN_RESULTS],
        figures=figure_folders(),
    output:
        page="report/index.html",
        versions="results/provenance/versions.csv",
        failures="results/provenance/failures.csv",
    log:
        "logs/build_report.log",
    benchmark:
        "logs/benchmarks/build_report.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/report/build_report.py"),
        files=files(page=PAGE, templates=TEMPLATES),
        settings=settings(
            config=SETTINGS,
            model_name=PROJECT.model_name,
            notes=PROJECT.notes.plain(),
            failures=failure_rows,
        ),
    script:
        "../scripts/report/build_report.py"
