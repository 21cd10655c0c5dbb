# In: config/examples and their models. Out: a folder of tables for each chapter.


rule run_examples:
    input:
        unpack(example_results),
        sources=SOURCE_TABLE,
        after=CHECK_PASSED,
    output:
        directory("results/{example}"),
    log:
        "logs/run_examples/{example}.log",
    benchmark:
        "logs/benchmarks/run_examples/{example}.tsv"
    conda:
        ENVIRONMENT
    params:
        code=example_code,
        files=files(
            settings=lambda wildcards: EXAMPLES[wildcards.example],
            models=example_models,
            printed=example_printed,
        ),
        settings=settings(seed=SETTINGS["seed"]),
    script:
        "../../scripts/papers/run_examples.py"
