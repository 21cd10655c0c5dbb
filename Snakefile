# The workflow is in workflow/Snakefile, where Snakemake's catalog expects it.
# This file keeps commands such as `snakemake --snakefile PATH/Snakefile` working.


include: "workflow/Snakefile"


# Snakemake takes no default target from an included file.
workflow.default_target = "all"
