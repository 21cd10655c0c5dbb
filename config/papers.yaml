# Defaults of the keys that belong to the reproduction. Override them like any key of the config.

# The thesis's protocol, with its own phases and starting values (section 3.3).
calibration:
  phases:
    - {name: Early growth, start: 2020-03-01, end: 2020-03-16}
    - {name: Shops and travel closed, start: 2020-03-17, end: 2020-03-27}
    - {name: Full lockdown, start: 2020-03-28, end: 2020-04-30, tag: lockdown}
    - {name: Gradual easing, start: 2020-05-01, end: 2020-05-31}
  stages: 5
  waning_rate: 0.0066
  undetected_ratio: 5
  steps_per_day: 16
  bfgs_iterations: 100
  starts: 10
  start:
    beta_p: 0.5
    beta_h: 0.01
    kappa: 0.3
    gamma: 0.05
    theta_h: 0.1
    theta_k: 0.1
    alpha: 0.15
    alpha_h: 0.05
    alpha_k: 0.05
    c_p: 0.2
  bounds:
    default: [0.000001, 2]

counterfactuals:
  stop_below: 100
  horizon_days: 3650
