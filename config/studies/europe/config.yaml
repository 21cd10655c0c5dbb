# The European COVID-19 Forecast Hub's task, on the counts of JHU CSSE as they stood each week.
# Put vintages.csv and populations.csv beside this file; docs/reference/hubs.md says what they hold.
# For another period, change only the dates of the backtest.
title: COVID-19 in Europe
mirrors: [../shared/hubs/europe]
data:
  files:
    - {path: vintages.csv, layout: long, as_of: as_of, area: area, series: series, date: date, values: value}
  population_file: {path: populations.csv, area: area, column: population}
areas: [
  AT, BE, BG, CH, CY, CZ, DE, DK, EE, ES, FI, FR, GB, GR, HR, HU, IE, IS, IT, LI, LT, LU, LV,
  MT, NL, NO, PL, PT, RO, SE, SI, SK
]

# The counts are dated by their report, so none comes late.
observed:
  cases: {kind: daily, model: cases, log_above: 25, skip_outages: true, incomplete_days: 0, label: Cases}
  deaths: {kind: daily, model: D, log_above: 25, skip_outages: true, incomplete_days: 0, label: Deaths}
period: {last_days: 84}

model: respiratory
priors:
  r:
    range: [0.6, 1.8]
    walk: {sd: {range: [0.09, 0.25], source: Chosen on the origins up to 30 October 2021.}}
    source: Vague.
  T_e: {value: 2.5, source: Assumed.}
  T_i: {value: 3, source: Assumed.}
  T_r: {value: 300, source: Assumed.}
  p_h: {value: 0.05, source: No admissions are fitted.}
  # Ages, vaccines and variants change how many of the infected die.
  f:
    range: [0.0003, 0.02]
    share: true
    walk: {days: 14, sd: {range: [0.1, 0.6], source: Wide enough for the arrival of Omicron.}}
    source: Vague.
estimate: {steps_per_day: 1, lead_days: 28, error_days: 14}

forecast:
  weeks: 4
  growth_half_life_days: 14
  trend_weight: 0.7
  hub: {targets: {cases: inc case, deaths: inc death}, date_column: origin_date, days_after_origin: 2}
scenarios:
  - name: A fifth less transmission
    changes: [{parameter: r, multiply: 0.8}]
  - name: A brake above 1,000 cases a week in 100,000
    changes:
      - parameter: r
        multiply: 0.7
        when: {series: cases, above: 1000, per: 100000}
        delay_days: 3
        until: {series: cases, below: 500, per: 100000}

backtest: {first: 2021-03-06, last: 2022-03-05, series: [cases, deaths], horizons: [7, 14, 21, 28]}
