# The inputs of the osteoporosis reference model. docs/inputs.md describes this file and the tables it names.
citation: Ström, Zethraeus, Borgström, Johnell, Jönsson and Kanis (2007)
currency: SEK
price_year: 2004
sex: female
model: osteoporosis_2007

files:
  - file: ../sweden_2003/malmo_fracture_incidence_bands_per_1000.csv
    holds: incidence
    citation: Kanis and others (2000)
    table: Malmö bands, as implied by Table 1 of Ström and others (2007)
    unit: per_1000
  - file: t02_t03_event_costs_sek.csv       # Table 3 ends at 64; the zeros from 65 say so
    holds: event_costs
    table: Tables 2 and 3
  - file: t04_production_minus_consumption_sek.csv
    holds: added_years_costs
    table: Table 4
    unit: production_minus_consumption
  - file: t05_quality_multipliers.csv
    holds: quality_of_life
    table: Table 5
  - file: t06_population_quality_of_life.csv
    holds: quality_of_life
    table: Table 6
  - file: t07_t11_mortality_per_1000.csv
    holds: all_cause_mortality
    table: Table 7
    unit: per_1000
  - file: t07_t11_mortality_per_1000.csv
    holds: event_mortality
    table: Tables 8 to 11
    unit: per_1000
    rename: {hip: hip_fracture, vertebral: vertebral_fracture}
  - file: ../sweden_2003/sweden_cpi.csv
    holds: price_index
    citation: Statistics Sweden
    table: consumer price index (1980 = 100), from a secondary copy

  # For osteoporosis_2007_other_fracture only. The paper prints nothing for this event.
  - file: other_fracture_incidence_per_1000.csv
    holds: incidence
    citation: Borgström (2006)
    table: section 1.1.1 (hip, vertebral and wrist are 60% of fractures), so 40/60 of their sum in the Malmö bands
    unit: per_1000
    origin: stand_in
  - file: t02_t03_event_costs_sek.csv
    holds: event_costs
    table: Tables 2 and 3, wrist fracture
    origin: stand_in
    events: [wrist_fracture]
    rename: {wrist_fracture: other_fracture}
  - file: t05_quality_multipliers.csv
    holds: quality_of_life
    table: Table 5, wrist fracture
    origin: stand_in
    events: [wrist_fracture]
    rename: {wrist_fracture: other_fracture}
