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
        code=code("describe_models"),
        files=files(models=MODELS),
    script:
        "../scripts/describe_models.py"


rule draw_figures:
    input:
        results=lambda wildcards: CHAPTERS[wildcards.chapter],
        # Jobs that a cluster groups must not start before the checkpoints have reshaped the graph.
        after=CHECK_PASSED,
    output:
        directory("results/figures/{chapter}"),
    log:
        "logs/draw_figures/{chapter}.log",
    benchmark:
        "logs/benchmarks/draw_figures/{chapter}.tsv"
    conda:
        ENVIRONMENT
    params:
        code=lambda wildcards: code("draw_figures", f"figures/{wildcards.chapter}.py"),
    script:
        "../scripts/draw_figures.py"


rule build_report:
    input:
        results=[*RESULTS, *VERDICTS, *SOURCE_TABLE],
        figures=FIGURES,
    output:
        page="report/index.html",
        versions="results/provenance/versions.csv",
    log:
        "logs/build_report.log",
    benchmark:
        "logs/benchmarks/build_report.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("build_report"),
        files=files(page=PAGE, templates=TEMPLATES),
        settings=settings(config=SETTINGS, model_name=PROJECT.model_name),
    script:
        "../scripts/build_report.py"
