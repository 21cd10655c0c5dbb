# `make docs` builds the site. workflow/manual/site_hooks.py gives each page its path in the repository.
site_name: epiphase
site_description: Fit compartmental epidemic models, forecast from them, and write a reproducible report.
site_dir: build/site
use_directory_urls: false
hooks: [workflow/manual/site_hooks.py]
plugins: [search]
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.indexes]
extra_css: [docs/site.css]
markdown_extensions:
  - tables
  - toc: {permalink: true}
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences:
      custom_fences:
        - {name: mermaid, class: mermaid, format: !!python/name:pymdownx.superfences.fence_code_format ""}
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
nav:
  - Home: README.md
  - Contents: docs/README.md
  - Tutorials:
      - docs/tutorials/modeller.md
      - docs/tutorials/analyst.md
      - docs/tutorials/teacher.md
      - docs/tutorials/reviewer.md
  - How to:
      - docs/how-to/install.md
      - docs/how-to/own-counts.md
      - docs/how-to/what-if.md
      - docs/how-to/forecast.md
      - docs/how-to/ages.md
      - docs/how-to/archive.md
      - docs/how-to/python.md
      - docs/how-to/cluster.md
  - docs/concepts.md
  - Gallery:
      - docs/gallery/README.md
      - docs/gallery/school.md
      - docs/gallery/school-stan.md
      - docs/gallery/tristan.md
      - docs/gallery/ebola.md
      - docs/gallery/zika.md
      - docs/gallery/italy.md
      - docs/gallery/italy-walk.md
      - docs/gallery/italy-mobility.md
      - docs/gallery/switzerland.md
      - docs/gallery/czechia.md
      - docs/gallery/united-states.md
      - docs/gallery/belgium.md
      - docs/gallery/variants.md
      - docs/gallery/china.md
      - docs/gallery/germany.md
      - docs/gallery/flusight.md
      - docs/gallery/covid-hub.md
      - docs/gallery/europe.md
  - docs/validation.md
  - docs/limitations.md
  - Reference:
      - docs/reference/config.md
      - config/README.md
      - docs/reference/commands.md
      - docs/reference/api.md
      - results/README.md
      - Data:
          - docs/reference/files.md
          - docs/reference/series.md
          - docs/reference/signals.md
          - docs/reference/nowcasts.md
          - docs/reference/surveys.md
          - docs/reference/drafts.md
          - docs/reference/data.md
      - Models:
          - docs/reference/models.md
          - docs/reference/start.md
          - docs/reference/moving-rates.md
          - docs/reference/lags.md
      - Structure:
          - docs/reference/ages.md
          - docs/reference/vaccination.md
          - docs/reference/strains.md
          - docs/reference/vectors.md
          - docs/reference/places.md
      - Fitting:
          - docs/reference/estimate.md
          - docs/reference/stochastic.md
          - docs/reference/pooling.md
          - docs/reference/comparing.md
          - docs/reference/counterfactuals.md
      - Forecasting:
          - docs/reference/forecasts.md
          - docs/reference/trend.md
          - docs/reference/weekly.md
          - docs/reference/hubs.md
          - docs/reference/submitting.md
      - Output:
          - docs/reference/report.md
          - docs/reference/notes.md
          - docs/reference/publishing.md
          - docs/reference/saved-fits.md
          - docs/reference/running.md
      - The default study:
          - docs/reference/italy.md
          - docs/reference/thesis.md
          - docs/reference/examples.md
          - docs/reference/audit.md
  - Contributing:
      - docs/contributing/architecture.md
      - docs/contributing/checks.md
      - docs/contributing/distribution.md
      - docs/contributing/stratification.md
      - docs/contributing/layout.md
      - docs/contributing/chapter.md
      - docs/contributing/preset.md
