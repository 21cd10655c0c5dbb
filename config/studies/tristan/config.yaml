# Influenza on Tristan da Cunha in 1971, which came in two waves among 284 islanders (Camacho and
# others, 2011). The run downloads the counts from github.com/sbfnk/mfiidd (MIT).
title: Influenza on Tristan da Cunha, 1971
mirrors: [../shared/outbreaks]
data:
  files:
    - path: tristan_da_cunha_1971.csv
      url: https://raw.githubusercontent.com/sbfnk/mfiidd/05eb3ec4e1bfd288e3119947f4541fd63e98b11e/data/flu_tdc_1971.csv
      sha256: 3204b76ff64903c3fdb598a95ddeebcfb2819cc82e6b67f4650daa313f346fb5
  populations: {Tristan da Cunha: 284}

observed:
  cases: {column: obs, kind: daily, model: rho * onsets, likelihood: poisson, label: Cases}

model: model.yaml
priors:
  R0: {uniform: [1, 50], source: Vague.}
  D_lat: {range: [0.5, 4], source: A few days at most.}
  D_inf: {range: [0.5, 6], source: A few days at most.}
  D_imm: {uniform: [1, 50], source: Vague.}
  alpha: {uniform: [0, 1], share: true, source: Vague.}
  rho: {uniform: [0, 1], share: true, label: share of the cases that are reported, source: Vague.}
# As in the course package fitR, two people are infectious and three are temporarily immune. Here
# those three are spread over the stages of immunity.
initial: {I: 2, T: 3}

# So few people leave much to chance. The run begins with the first count.
estimate: {process: stochastic, lead_days: 0}

variants:
  - {name: One stage of temporary immunity, stages: {T: 1}}
