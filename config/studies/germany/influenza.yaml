# One season of influenza. The config says how each signal follows from the infections.
name: Influenza in one season
compartments:
  S: {label: susceptible}
  E: {label: latent, infected: true}
  I: {label: infectious, infected: true}
  R: {label: immune}
parameters:
  r: {label: reproduction number among the susceptible}
  T_e: {label: latent period (days)}
  T_i: {label: infectious period (days)}
flows:
  - {from: S, to: E, rate: r / T_i * I / N}
  - {from: E, to: I, rate: 1 / T_e, counts: [onsets]}
  - {from: I, to: R, rate: 1 / T_i}
