# Ebola in West Africa, as Althaus fitted it (PLOS Currents Outbreaks, 2014). The run downloads
# his table from github.com/calthaus/Ebola (GPL-3).
# His values of R0 are 1.51 (1.50 to 1.52) in Guinea, 2.53 (2.41 to 2.67) in Sierra Leone, and
# 1.59 (1.57 to 1.60) in Liberia.
title: Ebola in West Africa, 2014
mirrors: [../shared/outbreaks]
data:
  files:
    - path: ebola_west_africa_2014.csv
      url: https://raw.githubusercontent.com/calthaus/Ebola/37b5c179f179466bda21e58ced88eab650524bef/West%20Africa%20%28PLOS%20Curr%202014%29/Ebola_outbreak_West_Africa_data.csv
      sha256: 75a41cdf388b26e2f5540b2e2d83a460201b2b2041ad643af2fe0188d4a4923b
      date: Date
      layout: column_per_area
      headings: "{area}_{series}"
  # He gives each country a million people. So few were infected that the number hardly matters.
  populations: {Guinea: 1000000, SierraLeone: 1000000, Liberia: 1000000}

# Errors on the running totals count each case many times, so the intervals are far too narrow.
# For an estimate of your own, remove 'errors_on' and choose 'likelihood: negative_binomial'.
observed:
  cases: {column: Cases, kind: total, model: cases, label: Cases, likelihood: poisson, errors_on: totals}
  deaths: {column: Death, kind: total, model: D, label: Deaths, likelihood: poisson, errors_on: totals}

# Each country's counts are fitted from its own first report on.
period: {start: 2014-03-22}

model: model.yaml
priors:
  beta: {range: [0.05, 2], source: Vague.}
  k:
    range: [0.0001, 0.1]
    source: Vague.
    areas:
      Liberia: {value: 0, source: Althaus fits Liberia without a decay.}
  f: {uniform: [0, 1], share: true, source: Vague.}

# One infectious person, who also counts as the first case.
initial: {I: 1, cases: I}
introduction:
  uniform: [2013-12-01, 2014-06-15]
  areas:
    Guinea: {value: 2013-12-02}

estimate: {draws: 500}

derived:
  fatality_percent: {expression: 100 * f, label: Case fatality (%)}
  critical_percent: {expression: 100 * (1 - 1 / R0), label: Share of transmission to prevent (%)}
