# Swiss cantons, with missing days and blank cells. The counts are openZH's (CC BY 4.0), and the
# run downloads a copy of them from github.com/helo89/covid_19.
title: Three Swiss cantons, spring 2020
mirrors: [../shared/samples]
data:
  files:
    - path: ch_COVID19_Fallzahlen_CH_total_v2.csv
      url: https://raw.githubusercontent.com/helo89/covid_19/140052f45a2af9b8c519db8a65e255fd3a20d06a/COVID19_Fallzahlen_CH_total_v2.csv
      sha256: 181d1acaacc6f13ee2ee09846ac53af9aebdd55905567a8684ffd53d738b5dbd
      date: date
      area: abbreviation_canton_and_fl
  populations: {GE: 500000, VD: 800000, TI: 350000} # rounded

observed:
  cases: {column: ncumul_conf, kind: total, model: cases, label: Confirmed cases}
  # Intensive care is often blank, so it is not subtracted: this series measures both.
  hospital: {column: current_hosp, kind: stock, model: H + K, label: In hospital}
  icu: {column: current_icu, kind: stock, model: K, label: In intensive care}
  deaths: {column: ncumul_deceased, kind: total, model: D, label: Deaths}

phases:
  - {name: Before the closures, start: 2020-03-02, end: 2020-03-16}
  - {name: Shops and schools closed, start: 2020-03-17, end: 2020-04-26, tag: lockdown}

model: covid
