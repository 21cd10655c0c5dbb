# In: the areas' observations. Out: what they have in common, and each one's prior, in results/pooling.


rule fit_alone:
    input:
        unpack(study_inputs),
    output:
        "results/areas/{area}/site.csv",
    log:
        "logs/fit_alone/{area}.log",
    benchmark:
        "logs/benchmarks/fit_alone/{area}.tsv"
    wildcard_constraints:
        area="|".join(map(file_name, PROJECT.config.pooled_areas)),
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/fit_alone.py"),
        files=files(**STUDY_FILES),
        settings=settings(
            area=area_name,
            study=in_force("sampling"),
            pooling=SETTINGS["pooling"] | {"exclude": []},
            seed=SETTINGS["seed"],
        ),
    script:
        "../../scripts/analysis/fit_alone.py"


rule pool_areas:
    input:
        unpack(study_inputs),
        sites=site_inputs,
    output:
        POOLING,
    log:
        "logs/pool_areas.log",
    benchmark:
        "logs/benchmarks/pool_areas.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/pool_areas.py"),
        files=files(**STUDY_FILES),
        settings=settings(
            areas=SETTINGS["areas"],
            study=in_force("sampling"),
            pooling=SETTINGS["pooling"],
            seed=SETTINGS["seed"],
        ),
    script:
        "../../scripts/analysis/pool_areas.py"
