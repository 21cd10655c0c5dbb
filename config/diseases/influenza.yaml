# Seasonal influenza, for a weekly report. docs/contributing/preset.md has the keys.
name: influenza
summary: It has a generation time of 3.2 days.
window: It fits the last 12 weeks and forecasts the next 4.
named_by: '(?<!para)influenza(?!e)|(?<!in)flu(?![ieotx])|grippe|\bgripe\b|\bili(\b|total|cons)|\binf (all|a|b)\b'
based_on: other

config:
  period: {last_days: 84}
  priors:
    r:
      range: [0.6, 1.8]
      walk: {sd: {range: [0.05, 0.2], source: "Chosen by a backtest on admissions in the United States in 2023–24."}}
      source: "Assumed, and vague."
    T_e:
      range: [1.2, 1.9]
      source: &generation >-
        T_e and T_i add up to the generation time, which was 3.2 days (2.9 to 3.6) in households of the United States
        from 2021 to 2023 (Chan and others, PMC11370535). Its split is assumed.
    T_i: {range: [1.4, 2.1], source: *generation}
    T_r: {value: 365, source: Assumed.}
    T_x: {value: 12, source: Assumed.}
    p_h:
      range: [0.005, 0.025]
      share: true
      source: >-
        The CDC's preliminary estimates for 2023–24 are 470,000 admissions among 40 million illnesses, or 1.2 %
        (cdc.gov/flu-burden). The width is assumed.
    f:
      range: [0.0001, 0.001]
      share: true
      source: >-
        The CDC's preliminary estimates for 2023–24 are 28,000 deaths among 40 million illnesses, or 0.035 % of the
        infected if half fall ill (cdc.gov/flu-burden). The width is assumed.
  forecast: {weeks: 4, growth_half_life_days: 14, trend_weight: 0.7}

# Two years show how far a wave depletes the susceptible, and how transmission follows the season.
with_past_seasons:
  days: 728
  window: It estimates R from the last 12 weeks. From the last two years and a seasonal term, it forecasts 4 weeks and the season's peak.
  seasons: [{start: "10-01", end: "05-31"}, {start: "04-01", end: "11-30"}]
  config:
    priors:
      r:
        range: [0.8, 2.2]
        season: {change: 1.4}
        walk: {days: 14, sd: {range: [0.06, 0.25], source: "As in the example flusight, where it was chosen by a backtest."}}
        source: "Assumed, and vague."
    estimate: {steps_per_day: 1, lead_days: 14, error_days: 14}
    forecast: {weeks: 4, fitted_days: 728, growth_half_life_days: 42, trend_weight: 0.8}
