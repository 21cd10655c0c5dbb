# Respiratory syncytial virus, for a weekly report. docs/contributing/preset.md has the keys.
name: RSV
summary: It has a generation time of 7.5 days.
window: It fits the last 12 weeks and forecasts the next 4.
named_by: 'rsv|\bvrs\b|syn[cz]yti|sincit|sincici'
based_on: other

config:
  period: {last_days: 84}
  priors:
    r:
      range: [0.6, 2.2]
      walk: {sd: {range: [0.05, 0.25], source: Assumed.}}
      source: "Assumed, and vague."
    T_e:
      range: [3.1, 5.2]
      source: &generation >-
        T_e and T_i add up to the generation time, which is taken to be the mean serial interval of 7.5 days in
        households (Vink, Bootsma and Wallinga, Am. J. Epidemiol. 180, 865, 2014). Its split and width are assumed.
    T_i: {range: [2.6, 4.7], source: *generation}
    T_r: {value: 200, source: Assumed.}
    T_x: {value: 12, source: Assumed.}
    p_h:
      range: [0.003, 0.04]
      share: true
      source: >-
        Assumed for all ages together. In one model, first infections lead to admission in 8.2 % of newborns, 1 % of
        one-year-olds and 0.1 % from the age of five (doi:10.1038/s41541-022-00550-5, table 4).
    f: {range: [0.00003, 0.001], share: true, source: "Assumed, and vague."}
  forecast: {weeks: 4, growth_half_life_days: 14, trend_weight: 0.7}

# Two years show how far a wave depletes the susceptible, and how transmission follows the season.
with_past_seasons:
  days: 728
  window: It estimates R from the last 12 weeks. From the last two years and a seasonal term, it forecasts 4 weeks and the season's peak.
  seasons: [{start: "10-01", end: "05-31"}, {start: "04-01", end: "11-30"}]
  config:
    priors:
      r:
        range: [0.8, 3]
        season: {change: 1.8}
        walk: {days: 14, sd: {range: [0.06, 0.3], source: "Assumed."}}
        source: "Assumed, and vague."
    estimate: {steps_per_day: 1, lead_days: 14, error_days: 14}
    forecast: {weeks: 4, fitted_days: 728, growth_half_life_days: 42, trend_weight: 0.8}
