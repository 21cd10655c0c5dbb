name: SEIR with fading transmission
compartments:
  S: {label: susceptible}
  E: {label: incubating, infected: true}
  I: {label: infectious, infected: true}
  R: {label: recovered}
  D: {label: dead}
parameters:
  beta: {label: transmission at the introduction (per day)}
  k: {label: decay of transmission (per day)}
  f: {label: case fatality}
  T_e: {label: incubation period (days), value: 5.3}
  T_i: {label: infectious period (days), value: 5.61}
definitions:
  N: S + E + I + R
flows:
  - {from: S, to: E, rate: beta * exp(-k * since_introduction) * I / N}
  - {from: E, to: I, rate: 1 / T_e, counts: [cases]}
  - {from: I, to: R, rate: (1 - f) / T_i}
  - {from: I, to: D, rate: f / T_i}
