# In: the study's first area. Out: results/benchmarks/speed.csv, from `snakemake --cores 1 speed`.


rule speed:
    """Times one calibration in epiphase, CasADi and SciPy. Not part of the default run."""
    input:
        unpack(study_inputs),
    output:
        SPEED,
    log:
        "logs/speed.log",
    benchmark:
        "logs/benchmarks/speed.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("benchmarks/speed.py", "benchmarks/race.py", "benchmarks/peers.py"),
        files=files(**STUDY_FILES),
        settings=settings(area=SETTINGS["areas"][0], study=PROJECT.study_settings),
    script:
        "../benchmarks/speed.py"
