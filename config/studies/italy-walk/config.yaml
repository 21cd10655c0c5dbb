# Fifteen months of Italy with no dates at all: without phases, R follows a random walk.
# The model has no vaccination or variants, so the walks take up what they did in 2021.
title: Italy, February 2020 to June 2021
data:
  files: [{source: italy_nation, date: data, area_name: Italy}]
  populations: {Italy: 59641488}

observed:
  ward: {column: ricoverati_con_sintomi, kind: stock, model: H, label: On a ward}
  icu: {column: terapia_intensiva, kind: stock, model: K, label: In intensive care}
  deaths: {column: deceduti, kind: total, model: D, label: Deaths}

model: covid
priors:
  # Treatment and vaccination changed how many of the admitted died.
  f_h: {range: [0.04, 0.35], share: true, walk: {days: 28}, source: Vague.}
estimate: {steps_per_day: 1}
