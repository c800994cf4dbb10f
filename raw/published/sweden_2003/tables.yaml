# The appendix of the paper. docs/inputs.md describes this file and the tables it names.
# Table A1, the relative risks, is here for reference only: therapies are set in config.yaml.
citation: Zethraeus, Borgström, Jönsson and Kanis (2004)
currency: SEK
price_year: 2003
sex: female

files:
  - file: malmo_fracture_incidence_bands_per_1000.csv
    holds: incidence
    citation: Kanis and others (2000)
    table: Malmö bands, as implied by Table 1 of Ström and others (2007)
    unit: per_1000
  - file: a02_incidence_per_1000.csv
    holds: incidence
    table: Table A2
    unit: per_1000
    leave_out: [hip_fracture, vertebral_fracture, wrist_fracture]   # these columns follow from the Malmö bands
  - file: a04_all_cause_mortality_per_1000.csv
    holds: all_cause_mortality
    table: Table A4
    unit: per_1000
  - file: a05_deaths_by_cause_1996.csv
    holds: deaths_by_cause
    table: Table A5
  - file: a07_a09_a10_a12_fracture_mortality_per_1000.csv
    holds: event_mortality
    table: Tables A7, A9, A10 and A12
    unit: per_1000
    rename: {hip: hip_fracture, vertebral: vertebral_fracture}
  - file: a13_weibull.csv
    holds: weibull
    table: Table A13
  - file: a21_quality_of_life.csv
    holds: quality_of_life
    table: Table A21
  - file: a22_a23_event_costs_sek.csv
    holds: event_costs
    table: Tables A22 and A23
  - file: a24_production_minus_consumption_sek.csv
    holds: added_years_costs
    table: Table A24
    unit: production_minus_consumption
  - file: sweden_cpi.csv
    holds: price_index
    citation: Statistics Sweden
    table: consumer price index (1980 = 100), from a secondary copy
