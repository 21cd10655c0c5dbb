# snakemake --cores 4 --configfile config/counts-only.yaml
# Italy's first wave from the daily counts alone, with the simpler model `covid`. Its number of
# infections rests on an assumed fatality ratio. config/README.md says which configs build on it.
title: Epidemic models, recomputed
data:
  files:
    - {source: italy_regions, date: data, area: denominazione_regione}
    - {source: italy_nation, date: data, area_name: Italy}
  # The files spell some names differently, so populations are joined on the region's code.
  population_file: {source: italy_population, key: codice_regione, column: totale_generale, total: Italy}

observed:
  isolated: {column: isolamento_domiciliare, kind: stock, model: I, label: Isolated at home}
  ward: {column: ricoverati_con_sintomi, kind: stock, model: H, label: On a ward}
  icu: {column: terapia_intensiva, kind: stock, model: K, label: In intensive care}
  deaths: {column: deceduti, kind: total, model: D, label: Deaths}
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
# undid part of one closure, and gets less room.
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
    change: 3
    areas: {Lombardia: 2020-03-08}
  - {name: Shops closed, start: 2020-03-12, change: 3}
  - {name: Industry closed, start: 2020-03-23, change: 3, tag: lockdown}
  - {name: Work reopened, start: 2020-05-04, change: 1.5, lifts: [Industry closed]}
  - {name: Shops reopened, start: 2020-05-18, change: 1.5, lifts: [Shops closed]}

model: covid # with the priors of config/priors/covid.yaml
estimate: {steps_per_day: 1}
backtest: {first: 2020-04-05, last: 2020-06-28, series: [ward, icu, deaths]}

# Shown beside the estimates. They enter no prior, fit or choice of model.
comparisons:
  - {area: Lombardia, quantity: attack_rate_percent, value: 7.5, range: [6.8, 8.3], source: &istat "ISTAT antibody survey, May to July 2020"}
  - {area: Piemonte, quantity: attack_rate_percent, value: 3.0, range: [2.2, 3.8], source: *istat}
  - {area: Emilia-Romagna, quantity: attack_rate_percent, value: 2.8, range: [2.2, 3.5], source: *istat}
  - {area: Veneto, quantity: attack_rate_percent, value: 1.9, range: [1.4, 2.5], source: *istat}
  - {area: Italy, quantity: attack_rate_percent, value: 2.5, source: *istat}
  - {area: Italy, quantity: r_initial, value: 3.29, source: "Allieta and others, 2021; mean of the regions"}
  - {area: Italy, quantity: r_lockdown, value: 0.76, range: [0.67, 0.85], source: "Guzzetta and others, Emerg. Infect. Dis. 27(1), 2021"}

# The reproduction has its own defaults, in config/papers.yaml.
papers: true
