# In: the study and its draws. Out: what each series adds, in results/series_comparison.


rule compare_series:
    input:
        unpack(study_inputs),
        sample=SAMPLE,
    output:
        directory("results/areas/{area}/series_comparison"),
    log:
        "logs/compare_series/{area}.log",
    benchmark:
        "logs/benchmarks/compare_series/{area}.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/compare_series.py"),
        files=files(**STUDY_FILES),
        settings=settings(area=area_name, study=in_force("sampling"), seed=SETTINGS["seed"]),
    script:
        "../../scripts/analysis/compare_series.py"


rule gather_series_comparison:
    input:
        areas=area_folders("series_comparison"),
    output:
        SERIES_COMPARISON,
    log:
        "logs/gather_series_comparison.log",
    benchmark:
        "logs/benchmarks/gather_series_comparison.tsv"
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/gather_areas.py"),
        settings=settings(areas=SETTINGS["areas"]),
    script:
        "../../scripts/analysis/gather_areas.py"
