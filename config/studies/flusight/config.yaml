# The task of the CDC's FluSight hub, on the weekly admissions as they stood each week.
# Put vintages.csv and populations.csv beside this file; docs/reference/hubs.md says what they hold.
# For another season, change only the dates of the backtest.
title: Influenza admissions in the United States
mirrors: [../shared/hubs/flusight-2024, ../shared/hubs/rules]
data:
  files:
    - {path: vintages.csv, layout: long, as_of: as_of, area: area, series: series, date: date, values: value}
    - {path: ili.csv, area: area, date: date, optional: true}
  population_file: {path: populations.csv, area: area, column: population}
areas: [
  "01", "02", "04", "05", "06", "08", "09", "10", "11", "12", "13", "15", "16", "17", "18",
  "19", "20", "21", "22", "23", "24", "25", "26", "27", "28", "29", "30", "31", "32", "33",
  "34", "35", "36", "37", "38", "39", "40", "41", "42", "44", "45", "46", "47", "48", "49",
  "50", "51", "53", "54", "55", "56", "72"
]
area_labels: {
  "01": Alabama, "02": Alaska, "04": Arizona, "05": Arkansas, "06": California, "08": Colorado,
  "09": Connecticut, "10": Delaware, "11": District of Columbia, "12": Florida, "13": Georgia, "15": Hawaii,
  "16": Idaho, "17": Illinois, "18": Indiana, "19": Iowa, "20": Kansas, "21": Kentucky, "22": Louisiana,
  "23": Maine, "24": Maryland, "25": Massachusetts, "26": Michigan, "27": Minnesota, "28": Mississippi,
  "29": Missouri, "30": Montana, "31": Nebraska, "32": Nevada, "33": New Hampshire, "34": New Jersey,
  "35": New Mexico, "36": New York, "37": North Carolina, "38": North Dakota, "39": Ohio, "40": Oklahoma,
  "41": Oregon, "42": Pennsylvania, "44": Rhode Island, "45": South Carolina, "46": South Dakota,
  "47": Tennessee, "48": Texas, "49": Utah, "50": Vermont, "51": Virginia, "53": Washington,
  "54": West Virginia, "55": Wisconsin, "56": Wyoming, "72": Puerto Rico
}

observed:
  admissions:
    kind: weekly
    model: admissions
    log_above: 25
    skip_outages: true
    label: Admissions
    # Hospitals did not have to report in these months, and in many states few did.
    holidays: [{start: 2024-05-01, end: 2024-10-31}]
  ed_share:
    kind: weekly
    unit: share
    model: k * admissions / N
    optional: true
    label: Share of emergency visits
  # Not fitted. It tells the trend of the seasons before the admissions began.
  ili: {kind: weekly, column: ili_visits, out_of: all_visits, optional: true, label: Influenza-like illness}
period: {last_days: 84}

model: respiratory
priors:
  r:
    range: [0.8, 2.2]
    season: {change: 1.4}
    walk: {days: 14, sd: {range: [0.06, 0.25], source: "Chosen on the origins that docs/validation.md calls tuned on."}}
    source: Vague.
  T_e: {value: 1.5, source: Assumed.}
  T_i: {value: 2, source: Assumed.}
  T_r: {value: 300, source: Assumed.}
  # Admissions show only the product of these two shares.
  rho: {value: 0.3, source: Assumed.}
  p_h: {range: [0.005, 0.04], share: true, source: Vague.}
  k:
    label: share of emergency visits for each weekly admission per person
    range: [100, 3000]
    source: Vague.
  T_x: {value: 14, source: No deaths are fitted.}
  f: {value: 0.0005, source: No deaths are fitted.}
sensitivity: p_h
estimate: {steps_per_day: 1, lead_days: 7, error_days: 14}

forecast:
  weeks: 4
  # Two years show how far a wave depletes the susceptible, and how transmission follows the season.
  fitted_days: 728
  growth_half_life_days: 42
  trend_weight: 0.8
  learn_weights: true
  signals: [ed_share, ili]
  season: {start: 10-01, end: 05-31}
  total: US
  hub:
    targets: {admissions: wk inc flu hosp}
    # To submit, name your team and the hub's rules. See docs/reference/submitting.md.
    # model_id: TEAM-MODEL
    # tasks: flusight-tasks.json
    # metadata_schema: flusight-model-metadata-schema.json

backtest: {first: 2024-11-16, last: 2025-05-24, series: [admissions], horizons: [7, 14, 21, 28]}
