# snakemake --cores 4 --configfile config/with-surveys.yaml
# Every region, pooled, with the antibody survey of four of them as data. See docs/reference/surveys.md.
title: Italy's regions, with four antibody surveys
papers: false
backtest: null
alternatives: []
estimate: {leave_out_surveys: true}
model: covid_mortality # so this builds on the default study, with its excess deaths and priors

areas:
  - Abruzzo
  - Basilicata
  - Calabria
  - Campania
  - Emilia-Romagna
  - Friuli Venezia Giulia
  - Lazio
  - Liguria
  - Lombardia
  - Marche
  - Molise
  - P.A. Bolzano
  - P.A. Trento
  - Piemonte
  - Puglia
  - Sardegna
  - Sicilia
  - Toscana
  - Umbria
  - Valle d'Aosta
  - Veneto
  - Italy

surveys:
  - name: ISTAT antibody survey
    start: 2020-05-25
    end: 2020-07-15
    delay_days: 18 # about 5 from infection to symptoms, and 13 more to IgG
    model: infected_at_home
    sensitivity: test_sensitivity
    specificity: test_specificity
    results: # first results, August 2020. Italy's holds the other regions', and so is not fitted.
      Lombardia: {percent: 7.5, range: [6.8, 8.3]}
      Piemonte: {percent: 3.0, range: [2.2, 3.8]}
      Emilia-Romagna: {percent: 2.8, range: [2.2, 3.5]}
      Veneto: {percent: 1.9, range: [1.4, 2.5]}

# Italy is the sum of the regions, so it learns from them and is not counted among them.
pooling:
  parameters:
    # Ages, care homes and overrun hospitals differ, and the four surveys are all from the north.
    f: {sd: {range: [0.2, 0.8], source: Vague.}}
    # The counts fix p_i / f. Unpooled, the prior of p_i would pull on f once for every region.
    p_i: partial
    p_x: partial
    p_d: partial
    a_c: partial
    f_h: partial
    r: partial
    test_sensitivity: shared
    test_specificity: shared
  measures: partial

comparisons:
  - {area: Italy, quantity: survey_percent, value: 2.5, source: "ISTAT antibody survey, all regions"}
