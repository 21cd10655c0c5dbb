# What the report says about config/models/covid.yaml. See docs/reference/notes.md for the keys.
headlines:
  events: [deaths, D]
  stocks: [icu, K]

description:
  model: >-
    The infected pass through a latent period, so that generations are as long as contact tracing
    found them. People die on wards and at home, not only in intensive care. Isolation has a length
    of its own, since it ended by rule and not with the infection.
  equations: >-
    $T_E$ and $T_P$ are the latent and infectious periods, and the $q$ are the shares of the four
    fates, which sum to 1. “×2” marks two stages, as in $P = P_1 + P_2$. With two stages, the
    average infection happens three quarters of $T_P$ into $P$.

caveats:
  without_surveys: >-
    The estimated infections, and any estimate of what was averted, rest on an assumed fatality
    ratio.
  above_surveys: >-
    The attack rates are all above the surveys. Either the infection was deadlier than its prior
    allows, or the surveys missed infections; the counts cannot tell which.
