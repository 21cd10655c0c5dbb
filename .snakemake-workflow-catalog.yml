# How Snakemake's workflow catalog presents this workflow.
usage:
  mandatory-flags:
    desc: >-
      The rules import the package epiphase, so install it with `pip install .` and run Snakemake
      in a clone of the repository. The workflow cannot be loaded as a module from an address.
    flags:
  software-stack-deployment:
    conda: true
    singularity: false
    singularity+conda: false
  report: true
