# The thesis names its sources but prints no input table. Those of the reference model, from the same group a year
# later, stand in.
citation: Borgström (2006), with stand-ins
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
    origin: stand_in
  - file: ../sweden_2004/t07_t11_mortality_per_1000.csv
    holds: all_cause_mortality
    citation: Ström and others (2007)
    table: Table 7
    unit: per_1000
    origin: stand_in
  - file: ../sweden_2004/t07_t11_mortality_per_1000.csv
    holds: event_mortality
    citation: Ström and others (2007)
    table: Tables 8 to 11
    unit: per_1000
    origin: stand_in
    rename: {hip: hip_fracture, vertebral: vertebral_fracture}
  - file: ../sweden_2004/t05_quality_multipliers.csv
    holds: quality_of_life
    citation: Ström and others (2007)
    table: Table 5
    origin: stand_in
  - file: ../sweden_2004/t06_population_quality_of_life.csv
    holds: quality_of_life
    citation: Ström and others (2007)
    table: Table 6
    origin: stand_in
  - file: ../sweden_2004/t02_t03_event_costs_sek.csv
    holds: event_costs
    citation: Ström and others (2007)
    table: Tables 2 and 3
    origin: stand_in
  - file: ../sweden_2004/t04_production_minus_consumption_sek.csv
    holds: added_years_costs
    citation: Ström and others (2007)
    table: Table 4
    unit: production_minus_consumption
    origin: stand_in
  - file: ../sweden_2003/sweden_cpi.csv
    holds: price_index
    citation: Statistics Sweden
    table: consumer price index (1980 = 100), from a secondary copy
