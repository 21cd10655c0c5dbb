# What the report says about config/models/covid_mortality.yaml. See docs/reference/notes.md for the keys.
headlines:
  events: [deaths, D]
  stocks: [icu, K]

description:
  model: >-
    The infected pass through a latent period, so that generations are as long as contact tracing
    found them. Those who die on a ward stay there for less time than those who recover. Every
    death in hospital is reported after a delay, but only some of the deaths elsewhere are. The
    residents of care homes have a higher risk of infection and of death. They are taken to infect
    nobody, and to die outside hospital.
  equations: >-
    $T_E$ and $T_P$ are the latent and infectious periods, and the $q$ are the shares of the four
    fates outside care homes, which sum to 1. “×2” marks two stages, as in $P = P_1 + P_2$. With
    two stages, the average infection happens three quarters of $T_P$ into $P$.

caveats:
  without_surveys: >-
    The estimated infections, and any estimate of what was averted, rest on an assumed fatality
    ratio.
