# COVID-19 since Omicron, in people who mostly have some immunity. docs/contributing/preset.md has the keys.
name: COVID-19
summary: It is for the years since 2022, and has a generation time of 3.5 days.
window: It fits the last 12 weeks and forecasts the next 4.
named_by: 'covid|c19|sars.?cov|corona(?!r)'
counts_end: [2022-01-01, 9999-12-31]
based_on: other

config:
  period: {last_days: 84}
  priors:
    r:
      range: [0.6, 1.8]
      walk: {sd: {range: [0.03, 0.15], source: Assumed.}}
      source: "Assumed, and vague."
    T_e:
      range: [1.1, 2.1]
      source: &generation >-
        T_e and T_i add up to the generation time. Omicron's was 3.0 days in the Netherlands (Park and others, PNAS 120,
        e2221887120, 2023) and 3.6 in Italian households (Manica and others, Lancet Reg. Health Eur. 19, 100446, 2022).
        The latter give 6.8 days if contacts never ran out, which would put R further from 1. The split is assumed.
    T_i: {range: [1.4, 2.8], source: *generation}
    T_r: {value: 240, source: Assumed.}
    T_x: {value: 14, source: Assumed.}
    p_h:
      range: [0.004, 0.04]
      share: true
      source: >-
        In England, 0.32 % of the infected were admitted in December 2022, or 0.6 % of the ill if half fall ill (Ward and
        others, Nat. Commun. 15, 4633, 2024). The CDC's estimates for the autumn of 2024 give about 2.8 % of the ill.
    f:
      range: [0.0002, 0.002]
      share: true
      source: >-
        In England, 0.06 % of the infected died in April 2022, which was the lowest share up to March 2023 (Ward and
        others, Nat. Commun. 15, 4633, 2024). The width is assumed.
  forecast: {weeks: 4, growth_half_life_days: 14, trend_weight: 0.7}

# Two years show how far a wave depletes the susceptible, and how transmission follows the season.
with_past_seasons:
  days: 728
  window: It estimates R from the last 12 weeks. From the last two years and a seasonal term, it forecasts 4 weeks.
  config:
    priors:
      r:
        range: [0.8, 2.2]
        season: {change: 1.4}
        walk: {days: 14, sd: {range: [0.06, 0.25], source: "As in the example covid-hub, where it was chosen by a backtest."}}
        source: "Assumed, and vague."
    estimate: {steps_per_day: 1, lead_days: 14, error_days: 14}
    forecast: {weeks: 4, fitted_days: 728, growth_half_life_days: 42, trend_weight: 0.8}
