# In: the ledger, and users' addresses. Out: checked files in data/downloads, and the table of those at hand.


# Compute nodes often have no network.
localrules:
    download_sources,


checkpoint download_sources:
    """A file that cannot be had is reported; one with a wrong checksum stops the run."""
    output:
        table="results/data/sources.csv",
    log:
        "logs/download_sources.log",
    benchmark:
        "logs/benchmarks/download_sources.tsv"
    conda:
        ENVIRONMENT
    params:
        code=code("scripts/analysis/download_sources.py"),
        files=files(ledger=PROJECT.ledger),
        settings=settings(
            names=list(PROJECT.sources),
            own={name: source.plain() for name, source in PROJECT.own_sources.items()},
            attempt=download_attempt(),
            attempt_file=str(ATTEMPT),
            offline=SETTINGS["offline"],
            mirrors=SETTINGS["mirrors"],
            download=SETTINGS["download"],
        ),
    script:
        "../../scripts/analysis/download_sources.py"
