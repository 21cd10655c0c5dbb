# COVID-19 in 375 Chinese cities before travel was restricted on 23 January 2020, after Li and others
# (Science, 2020). They found that 86 % (82 to 90) of infections were undocumented. The run downloads
# their data from github.com/SenPei-CU/COVID-19 (Apache-2.0).
title: COVID-19 in 375 Chinese cities, 10 to 23 January 2020
mirrors: [../shared/outbreaks]
data:
  files:
    # The file's own dates are unusable. By the national totals, its first row is 10 January.
    - path: china_cities_2020.zip
      url: &address https://raw.githubusercontent.com/SenPei-CU/COVID-19/0356d8d94d51b5000c32a4560d719225aec84721/Data.zip
      sha256: &checksum 06d4313e7753f1a58547dcdaa60f55082363348a1030ebe3ca68ef0f0b05279b
      member: data/Incidence.csv
      layout: column_per_area
      series_name: cases
      first_row_date: 2020-01-10
  # No 'areas' are listed, so every city of this file is a place.
  population_file:
    path: china_cities_2020.zip
    url: *address
    sha256: *checksum
    member: data/pop.csv
    area: City
    column: Population
  travel_file:
    path: china_cities_2020.zip
    url: *address
    sha256: *checksum
    member: data/Mobility.csv
    origin: Origin
    destination: Destination
    values: Mobility Index
    date: Day
    day_zero: 2020-01-09

# As in the paper, documented cases do not travel. The removed are too few to matter.
places: {name: China, coupling: travel, travellers: [S, E, Iu], shared: all}

period: {start: 2020-01-10, end: 2020-01-23}
observed:
  cases:
    kind: daily
    model: documented
    label: Confirmed cases
    # The paper's delay is a gamma distribution with a mean of 9 days and a shape of 1.85.
    lag: {mean_days: 9, sd_days: 6.62}
    # The paper takes a count's error as half its size, from 4 cases up, and so does this. Here the
    # counts are summed by the week, since their days mostly show when each city began to test.
    log_above: 4
    rough_scale: {value: 0.5}
    smooth_scale: {value: 0.01}

# These are the ranges of the paper's own code.
model: model.yaml
priors:
  beta: {uniform: [0.8, 1.5], source: Li and others.}
  mu: {uniform: [0.2, 1], share: true, source: Li and others.}
  alpha: {uniform: [0.02, 1], share: true, source: Li and others.}
  Z: {uniform: [2, 5], source: Li and others.}
  D: {uniform: [2, 5], source: Li and others.}
  travel: {uniform: [1, 1.75], source: Li and others; the data miss some journeys.}
initial:
  E: {value: 0, areas: {Wuhan: {uniform: [0, 2000], source: Li and others.}}}
  Iu: {value: 0, areas: {Wuhan: {uniform: [0, 2000], source: Li and others.}}}

# The paper seeds the other cities with three days of travel from Wuhan, and so does this lead.
estimate: {lead_days: 3, steps_per_day: 1}

derived:
  undocumented_percent: {expression: 100 * (1 - alpha), label: Undocumented infections (%)}
comparisons:
  - {area: China, quantity: undocumented_percent, value: 86, range: [82, 90], source: "Li and others, Science, 2020"}

past_scenarios:
  - name: Wuhan sealed from 10 January
    changes: [{routes: {of: [Wuhan]}, multiply: 0}]
