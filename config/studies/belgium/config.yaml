# Belgium's first wave by age. The run downloads Sciensano's deaths and patients from a copy at
# github.com/Yass115/COVID_statistics. It downloads Belgium's ages, and two contact matrices of Prem
# and others (2021), from github.com/epistorm/epydemix-data (GPL-3).
title: Belgium by age, spring 2020
mirrors: [../shared/samples]
data:
  files:
    # A row for each region, age and sex that had a death; and one for each province.
    - path: be_COVID19BE_MORT.csv
      url: https://raw.githubusercontent.com/Yass115/COVID_statistics/e0b8bfc16b4523e79780c2388046f4cf5e96437a/COVID19BE_MORT.csv
      sha256: 8823d196b1fcfc3bd5a57da079693474aef27fc67bd283fc468da023bd968205
      date: DATE
      duplicates: sum
      absent: zero
    - path: be_COVID19BE_HOSP.csv
      url: https://raw.githubusercontent.com/Yass115/COVID_statistics/e0b8bfc16b4523e79780c2388046f4cf5e96437a/COVID19BE_HOSP.csv
      sha256: 24e29e725eab31f4dae34aeffd63506c96fae8846d686f24f22f688c4da33f87
      date: DATE
      duplicates: sum
  population_file:
    path: be_age_distribution.csv
    url: https://raw.githubusercontent.com/epistorm/epydemix-data/8de8771088948adba7790ddde906c3e43e25e329/data/Belgium/demographic/age_distribution.csv
    sha256: ea1ad9b8315b2dddeea97d888c6bd9239fa4ea76a24f18692204e88770e60348
    area_name: Belgium
    column: value
    age_column: group_name
  contact_files:
    - path: be_contacts_all.csv
      url: https://raw.githubusercontent.com/epistorm/epydemix-data/333273b/data/Belgium/contact_matrices/prem_2021/contacts_matrix_all.csv
      sha256: 12d25115f5115eaa705981eaf715159421b41cb5e6292b5d8ffa2bbe38480efb
      setting: all
      bands: 5
    - path: be_contacts_school.csv
      url: https://raw.githubusercontent.com/epistorm/epydemix-data/333273b/data/Belgium/contact_matrices/prem_2021/contacts_matrix_school.csv
      sha256: 0bb1ae36c633db7d53aaf5a016fc95493345ed38b9725c6752e35dd83d443674
      setting: school
      bands: 5

# The population file ends at 84+, so the deaths at 85+ cannot have a group of their own.
ages: {groups: [0, 25, 45, 65, 75]}

observed:
  # One person under 25 died, so the two youngest groups share a series.
  deaths: {column: DEATHS, kind: daily, model: D, label: Deaths, age_column: AGEGROUP, ages: [0-44, 45-64, 65-74, 75+]}
  admissions: {column: NEW_IN, kind: daily, model: admissions, label: Admissions}
  ward: {column: TOTAL_IN - TOTAL_IN_ICU, kind: stock, model: H, label: On a ward}
  icu: {column: TOTAL_IN_ICU, kind: stock, model: K, label: In intensive care}

period: {start: 2020-03-09, end: 2020-05-31}
measures:
  - {name: Bars and restaurants closed, start: 2020-03-14, change: 3}
  # A few classes came back on 18 May, which is left to the walk.
  - {name: Schools closed, start: 2020-03-16, setting: school, multiply: 0}
  - {name: Lockdown, start: 2020-03-18, change: 3, tag: lockdown}
  - {name: Work and shops reopened, start: 2020-05-11, change: 1.5, lifts: [Lockdown]}

model: covid
priors:
  f_0to24: {range: [0.000035, 0.0005], share: true, source: &verity "Verity and others, Lancet Infect. Dis. 2020, weighted by Belgium's ages."}
  f_25to44: {range: [0.00043, 0.002], share: true, source: *verity}
  f_45to64: {range: [0.0048, 0.017], share: true, source: *verity}
  f_65to74: {range: [0.017, 0.06], share: true, source: *verity}
  f_75plus: {range: [0.032, 0.11], share: true, source: *verity}
  susceptibility_75plus: {range: [0.5, 8], source: "Vague. It stands for care homes, which the contact matrix lacks."}
  p_x: {range: [0.02, 0.3], share: true, source: Vague.}
  p_x_75plus: {range: [0.3, 0.8], share: true, change: 3, source: Vague; many died in care homes.}
  f_h: {range: [0.002, 0.1], share: true, source: Vague.}
  f_h_65to74: {range: [0.04, 0.35], share: true, source: Vague.}
  f_h_75plus: {range: [0.1, 0.5], share: true, change: 2, source: Vague.}
  f_k: {range: [0.03, 0.4], share: true, source: Vague.}
  f_k_65to74: {range: [0.2, 0.65], share: true, source: Vague.}
  f_k_75plus: {range: [0.3, 0.8], share: true, source: Vague.}
  T_h: {range: [5, 20], change: 1.6, source: Vague.}
  # No series counts those who are isolated at home.
  p_i: {value: 0}
  T_i: {value: 14}

estimate: {steps_per_day: 1}

comparisons:
  - {area: Belgium, quantity: attack_rate_percent, value: 5.3, range: [4.2, 6.4], source: "Herzog and others, 2020: antibodies in residual sera, April 2020"}
