# epiphase: download → clean → compute → draw → report, with an audit of the results.

from snakemake.utils import min_version

min_version("9.27")


# Reads config/config.yaml, then config.yaml in the working directory, --configfile and --config.
include: "workflow/rules/setup.smk"
include: "workflow/rules/common.smk"
include: "workflow/rules/data.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/speed.smk"


if PROJECT.sources:

    include: "workflow/rules/download.smk"


if SETTINGS["papers"]:

    include: "workflow/rules/thesis.smk"
    include: "workflow/rules/examples.smk"
    include: "workflow/rules/audit.smk"


rule all:
    default_target: True
    input:
        "report/index.html",
        # Snakemake would not notice that one of these has been deleted.
        "results/provenance/versions.csv",
        [*RESULTS, *VERDICTS, *FIGURES],
        area_folders("estimate", "backtest"),
        area_folders("calibration", "profiles") if SETTINGS["papers"] else [],


if workflow.is_main_process:
    supervise(workflow, obsolete_results)


onsuccess:
    announce_results()
