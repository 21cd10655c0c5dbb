# Stan's case study of the boarding school (Grinsztajn and others, Stat. Med. 2021), from a config.
# Put the table influenza_england_1978_school of the R package outbreaks (GPL 2 or later) beside
# this file:
#   write.csv(outbreaks::influenza_england_1978_school, "stan_school_data.csv", row.names = FALSE)
title: Stan's boarding school
mirrors: [../shared/reference]
data:
  files: [{path: stan_school_data.csv, date: date}]
  populations: {The school: 763}

observed:
  in_bed:
    kind: stock
    model: I
    label: In bed
    likelihood: negative_binomial
    overdispersion: {exponential: 5} # of 1 / φ

model: sir
priors:
  beta: {normal: [2, 1]}
  alpha: {normal: [0.4, 0.5]} # the case study's γ
initial:
  I: {value: 1}

# The run starts one day before the first count.
estimate: {lead_days: 0, steps_per_day: 8}
