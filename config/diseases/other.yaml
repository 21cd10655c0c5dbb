# The preset for a disease that has none of its own, and the base of those that have.
# `epiphase init --from` writes a preset out into the user's config. docs/contributing/preset.md has the keys.
name: an unnamed respiratory infection
summary: >-
  Its priors are vague, with a generation time of about 3 to 7 days. R depends on that time, so set
  T_e and T_i for your disease.
window: It fits the last 26 weeks.

# `cases` are all who fall ill. Each kind of series has its own factor, so that none sets another's.
series:
  admissions:
    keys: {model: admissions, lag: &to_admission {mean_days: 4, sd_days: 3}, log_above: 25, label: Admissions}
    sensitivity: p_h
  deaths:
    keys: {model: D, log_above: 25, label: Deaths}
    sensitivity: f
    lead_days: 35
  cases:
    keys: {model: p_reported * cases, lag: &to_visit {mean_days: 2, sd_days: 1.5}, log_above: 25, label: Cases}
    priors:
      p_reported: {range: [0.002, 0.5], share: true, source: "Assumed, and vague: the share of the ill whom the file counts."}
    sensitivity: p_reported
  visits:
    keys: {model: p_visit * cases, lag: *to_visit, log_above: 25, label: Visits}
    priors:
      p_visit: {range: [0.002, 0.4], share: true, source: "Assumed, and vague: the share of the ill whose visit the file counts."}
    sensitivity: p_visit
  share_of_visits:
    keys: {model: "cases / (cases + {days} * other_visits * N)", lag: *to_visit, label: Share of visits}
    priors:
      other_visits:
        range: [0.003, 0.15]
        source: "Assumed, and vague: the share of all people who would have to fall ill each day to cause half of the visits."
    sensitivity: other_visits
  positivity:
    keys: {model: "cases / (cases + {days} * other_tested * N)", lag: *to_visit, label: Test positivity}
    priors:
      other_tested:
        range: [0.0005, 0.03]
        source: "Assumed, and vague: the share of all people who would have to fall ill each day for half of the tests to be positive."
    sensitivity: other_tested
  hospital:
    keys: {model: admissions, lag: *to_admission, stay: {mean_days: 6, sd_days: 5}, label: In hospital}
    unless: [admissions]
    sensitivity: p_h
    lead_days: 35
  icu_admissions:
    keys: {model: p_icu * admissions, lag: *to_admission, log_above: 25, label: Admissions to intensive care}
    unless: [admissions, hospital]
    priors: &intensive_care
      p_icu: {range: [0.03, 0.25], share: true, source: "Assumed: the share of the admitted who need intensive care."}
    sensitivity: p_icu
  icu:
    keys: {model: p_icu * admissions, lag: *to_admission, stay: {mean_days: 8, sd_days: 7}, label: In intensive care}
    unless: [admissions, hospital, icu_admissions]
    priors: *intensive_care
    sensitivity: p_icu
    lead_days: 42

config:
  period: {last_days: 182}
  model: respiratory
  priors:
    r: {range: [0.6, 3], walk: true, source: "Assumed, and vague."}
    T_e: {range: [1, 4], source: "Assumed, and vague."}
    T_i: {range: [1.5, 5], source: "Assumed, and vague."}
    T_r: {value: 365, source: Assumed.}
    T_x: {value: 14, source: Assumed.}
    rho: {value: 0.5, source: "Assumed: the share of the infected who fall ill."}
    p_h: {range: [0.005, 0.1], share: true, source: "Assumed, and vague."}
    f: {range: [0.0003, 0.02], share: true, source: "Assumed, and vague."}
  estimate: {lead_days: 14, error_days: 14}
