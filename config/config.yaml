# docs/reference/config.md explains every key. Override any of them with --configfile or --config.
seed: 2020

offline: false
mirrors: [../shared/data]
sources: data/sources.yaml
download: {attempts: 3, timeout_seconds: 30}

# The default study. A config that has `data` of its own takes over nothing from here on. One that
# changes this study's series, dates or priors must say `model: covid_mortality`; see config/README.md.
title: Epidemic models, recomputed
data:
  files:
    - {source: italy_regions, date: data, area: denominazione_regione}
    - {source: italy_nation, date: data, area_name: Italy}
    - source: italy_excess_deaths
      date: end_date
      area: region
      where: {year: 2020, days: 7} # the year's last week is shorter
      rename_areas:
        Friuli-Venezia Giulia: Friuli Venezia Giulia
        Lombardy: Lombardia
        Sardinia: Sardegna
        Sicily: Sicilia
        Tuscany: Toscana
        Valle d'Aosta/Vallée d'Aoste: Valle d'Aosta
  # The files spell some names differently, so populations are joined on the region's code.
  population_file: {source: italy_population, key: codice_regione, column: totale_generale, total: Italy}

observed:
  # No epidemic moves a stock as abruptly as these three changes do. In such an area, the model's
  # series, and its peak, are on the scale of the later counts.
  isolated:
    column: isolamento_domiciliare
    kind: stock
    model: I
    label: Isolated at home
    reporting_changes: [{start: 2020-03-20, areas: [Piemonte]}] # from 218 to 1,423 in a day
  ward:
    column: ricoverati_con_sintomi
    kind: stock
    model: H
    label: On a ward
    reporting_changes:
      - {start: 2020-05-09, areas: [Veneto]} # from 831 to 435 in a day
      - {start: 2020-05-14, areas: [Emilia-Romagna]} # from 1,384 to 861 in two days
  icu: {column: terapia_intensiva, kind: stock, model: K, label: In intensive care}
  deaths: {column: deceduti, kind: total, model: D, label: Reported deaths}
  # Deaths from all causes, less those of a usual year. The file lacks Trento and Bolzano.
  excess:
    column: excess_deaths
    kind: weekly
    unit: excess
    model: died - displacement * (V + D + U) + baseline_error * N / 100000
    label: Excess deaths
    published: 2021-01-31 # not before the file's last week, so no backtest sees them
  all_deaths: {column: false, kind: weekly, model: died, label: Deaths from COVID-19}
  # Without it, a fast emptying of the wards and few new infections would look alike.
  new_cases: {column: nuovi_positivi, kind: daily, model: cases, label: Confirmed cases}
  # Not fitted. Lombardy is reported to have counted hospital discharges as recoveries.
  recovered: {column: dimessi_guariti, kind: total}
  tests: {column: tamponi, kind: total}

areas: [Emilia-Romagna, Lombardia, Piemonte, Veneto, Italy]

period: {start: 2020-02-24, end: 2020-05-31}

# The days on which the decrees took effect; docs/reference/counterfactuals.md has the sources. An area has a
# day of its own where that held in all of it. A config that sets `phases` replaces all these dates.
# `change` holds 95 % of a step's prior, up or down, so none is assumed to have helped. An easing
# undid part of one closure, and gets less room. The data cannot tell apart two decrees that came two
# days apart, so they share one step, whose square has about the room of two steps of their own.
measures:
  - name: Schools closed
    start: 2020-03-05
    change: 3
    areas:
      Emilia-Romagna: 2020-02-24
      Friuli Venezia Giulia: 2020-02-24
      Liguria: 2020-02-24
      Lombardia: 2020-02-24
      Piemonte: 2020-02-24
      Veneto: 2020-02-24
  - name: Travel restricted
    start: 2020-03-10
    change: 2.2
    areas: {Lombardia: 2020-03-08}
  - {name: Shops closed, start: 2020-03-12, same_step_as: Travel restricted}
  - {name: Industry closed, start: 2020-03-23, change: 3, tag: lockdown}
  - {name: Work reopened, start: 2020-05-04, change: 1.5, lifts: [Industry closed]}
  - {name: Shops reopened, start: 2020-05-18, change: 1.5, lifts: [Shops closed]}

# The survey sampled households, so it left out the infections in care homes.
surveys:
  - name: ISTAT antibody survey
    start: 2020-05-25
    end: 2020-07-15
    delay_days: 18 # about 5 from infection to symptoms, and 13 more to IgG
    model: infected_at_home
    sensitivity: test_sensitivity
    specificity: test_specificity
    results: # first results, August 2020
      Lombardia: {percent: 7.5, range: [6.8, 8.3]}
      Piemonte: {percent: 3.0, range: [2.2, 3.8]}
      Emilia-Romagna: {percent: 2.8, range: [2.2, 3.5]}
      Veneto: {percent: 1.9, range: [1.4, 2.5]}
      # This range is ours. A simple random sample of the 64,660 who were tested would give ± 0.12.
      Italy: {percent: 2.5, range: [2.3, 2.7]}

model: covid_mortality # with the priors of config/priors/covid_mortality.yaml, and these
priors:
  f:
    range: [0.004, 0.039]
    share: true
    source: >-
      Centred on 1.24 %, the value for Italy's ages in Imperial College's covid19model. It is twice
      as wide as the model's own prior, so that the survey and the excess deaths decide.
  # The two of the test describe a laboratory IgG assay of that time, not the survey's own validation.
  test_sensitivity:
    label: share of the infected whom the antibody test finds
    range: [0.75, 0.97]
    share: true
    source: >-
      92 % of patients still had IgG after three to six months (Maine and others, J. Clin. Virol.
      133, 104663, 2020); lowered and widened, since most of the infected were never patients.
  test_specificity:
    label: share of the uninfected whom the antibody test clears
    beta: [300, 1]
    source: One false positive in 300 sera from before the pandemic (Maine and others, 2020).
  displacement:
    label: share of the dead who would have died of another cause in any later week
    range: [0.001, 0.02]
    source: Vague, as if they had had between 1 and 20 years to live.
  baseline_error:
    label: weekly deaths from other causes less the baseline, per 100,000 people
    normal: [0, 1.3]
    may_be_negative: true
    source: In the eight weeks before the study, the baseline was too high by about 1.3.
# Without its survey, only the vague prior of f would set an area's level, so leaving it out tests
# nothing. config/with-surveys.yaml has such a test.
estimate: {steps_per_day: 1, leave_out_surveys: false}
backtest: {first: 2020-04-05, last: 2020-06-28, series: [ward, icu, deaths]}

derived:
  ascertainment: {expression: 100 * cases / infections, label: Infections that were confirmed (%)}
  fatality: {expression: 100 * died / infections, label: Infections that were fatal (%)}
  deaths_reported: {expression: 100 * (V + D) / died, label: Deaths that were reported (%)}
  deaths_outside: {expression: 100 * died_outside / died, label: Deaths outside hospital (%)}
  deaths_in_care: {expression: 100 * fatal_in_care_homes / died, label: Deaths in care homes (%)}

# Fitted again, and shown beside the estimate.
alternatives:
  - name: Counts alone, with a published fatality ratio
    without: [excess]
    surveys: false
    priors: {f: {range: [0.007, 0.022], share: true}}
    areas: [Italy]

# Shown beside the estimates. They enter no prior, fit or choice of model.
comparisons:
  - {area: Italy, quantity: r_initial, value: 3.6, range: [3.49, 3.84], source: &gatto "Gatto and others, 2020"}
  - {area: Italy, quantity: r_initial, value: 3.29, source: "Allieta and others, 2021; mean of the regions"}
  - {area: Italy, quantity: r_fall_percent, end: 2020-03-25, value: 45, range: [42, 49], source: *gatto}
  - {area: Italy, quantity: r_mean, start: 2020-03-25, end: 2020-04-15, value: 0.76, range: [0.67, 0.85], source: "Guzzetta and others, 2021"}
  - {area: Italy, quantity: averted_deaths, end: 2020-05-04, value: 630000, source: "Flaxman and others, 2020"}

# The reproduction has its own defaults, in config/papers.yaml.
papers: true
