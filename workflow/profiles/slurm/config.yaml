# snakemake --profile workflow/profiles/slurm. See docs/how-to/cluster.md.
executor: slurm
jobs: 100
latency-wait: 30

# Every job runs on one thread. Memory is in MB and run time in minutes.
default-resources: {mem_mb: 1000, runtime: 10}
set-resources:
  clean_observations: {mem_mb: 2000, runtime: 10}
  choose_phases: {mem_mb: 1000, runtime: 30}
  fit_alone: {mem_mb: 2000, runtime: 120}
  pool_areas: {mem_mb: 2000, runtime: 60}
  fit_area: {mem_mb: 2000, runtime: 120}
  compare_series: {mem_mb: 2000, runtime: 480}
  fit_alternatives: {mem_mb: 2000, runtime: 480}
  compare_variants: {mem_mb: 2000, runtime: 480}
  estimate_area: {mem_mb: 2000, runtime: 60}
  forecast_area: {mem_mb: 2000, runtime: 30}
  select_vintages: {mem_mb: 2000, runtime: 30}
  backtest_area: {mem_mb: 1000, runtime: 120}
  score_backtest: {mem_mb: 2000, runtime: 30}
  check_intervals: {mem_mb: 2000, runtime: 120}
  check_numerics: {mem_mb: 1000, runtime: 30}
  draw_figures: {mem_mb: 1000, runtime: 30}

# Jobs of a few seconds go into the queue together. Only independent ones are grouped: behind a
# checkpoint, Snakemake can lose track of a chain within a group. The shortest run locally instead.
groups:
  run_examples: examples
  draw_figures: figures
group-components: {examples: 4, figures: 4}

slurm-init-seconds-before-status-checks: 5
