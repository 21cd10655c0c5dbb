# Influenza in Germany in the winter of 2024–25, from three signals of the Robert Koch Institute. Put
# these beside this file, as published and under the names below: the sentinel practices' influenza
# positives and tests, and the reporting triangle of severe acute respiratory infections (SARI), from
# github.com/KITmetricslab/RESPINOW-Hub (MIT); and the national curve of viral load in wastewater,
# from github.com/robert-koch-institut/Abwassersurveillance_AMELAG (CC BY 4.0).
title: Influenza in Germany, 2024–25
mirrors: [../shared/samples]
data:
  files:
    - {path: de_influenza_positives.csv, area_name: Germany, where: {location: DE}, layout: long, values: value, series_name: positives}
    - {path: de_influenza_tests.csv, area_name: Germany, where: {location: DE}, layout: long, values: value, series_name: tests}
    - {path: de_wastewater.tsv, area_name: Germany, where: {typ: Influenza A+B}, date: datum}
    - {path: de_sari_triangle.csv, area_name: Germany, where: {age_group: 00+}, layout: triangle, series_name: sari}
  populations: {Germany: 83500000}

observed:
  # The share of samples with influenza. It is a half in a week that has `half_positive` onsets.
  positivity:
    column: positives
    out_of: tests
    kind: weekly
    model: onsets / (onsets + half_positive)
    lag: {mean_days: 2, sd_days: 1.5}
    label: Test positivity
  # The published curve does not fall below about 3,000 even in summer, so it has a `floor`.
  wastewater:
    column: viruslast
    kind: stock
    unit: concentration
    model: floor + shedding * I / N
    lag: {mean_days: {range: [1, 14]}, sd_days: 3}
    label: Viral load in wastewater
  # Admissions of any respiratory cause. Those of other causes may change slowly.
  severe:
    column: sari
    kind: weekly
    model: other_severe + p_h * onsets
    lag: {mean_days: 4, sd_days: 3}
    label: Severe respiratory infections
  influenza_admissions:
    column: false
    kind: weekly
    model: p_h * onsets
    lag: {mean_days: 4, sd_days: 3}
    label: Flu admissions
period: {start: 2024-10-28, end: 2025-04-27}

model: influenza.yaml
priors:
  r: {range: [0.9, 1.8], walk: true, source: Vague.}
  T_e: {value: 1.5, source: &generation "They add up to a generation time of 3.2 days, as in Chan and others' study of households in the United States."}
  T_i: {value: 1.7, source: *generation}
  p_h: {range: [0.003, 0.03], share: true, source: "Vague. It sets the number of infections, which no signal shows."}
  half_positive: {range: [10000, 10000000], source: Vague.}
  shedding: {range: [100000, 100000000], source: Vague.}
  floor: {range: [1000, 10000], source: Vague.}
  other_severe: {range: [500, 4000], walk: {days: 21, sd: {range: [0.05, 0.3]}}, source: "Vague, for each day."}
initial:
  E: {range: [100, 100000], source: Vague.}
sensitivity: p_h

compare_series: true
forecast: {weeks: 2}
