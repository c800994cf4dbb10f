# The chapter leaves its inputs to a working paper. Those of its successor, Zethraeus and others (2004), stand in, with
# costs brought back to 1995 prices.
citation: Zethraeus (1998), with stand-ins
currency: SEK
price_year: 1995
sex: female
model: three_diseases_1998

files:
  - file: hip_fracture_risk_function.csv
    holds: risk_functions
    citation: Zethraeus (1998)
    table: chapter 5, equations 1-2, fitted here to the Malmö bands of Kanis and others (2000)
    origin: stand_in
  - file: ../sweden_2003/a02_incidence_per_1000.csv
    holds: incidence
    citation: Zethraeus and others (2004)
    table: Table A2
    unit: per_1000
    origin: stand_in
    events: [breast_cancer, ami, angina, coronary_insufficiency]
  - file: ../sweden_2003/a04_all_cause_mortality_per_1000.csv
    holds: all_cause_mortality
    citation: Zethraeus and others (2004)
    table: Table A4
    unit: per_1000
    origin: stand_in
  - file: ../sweden_2003/a05_deaths_by_cause_1996.csv
    holds: deaths_by_cause
    citation: Zethraeus and others (2004)
    table: Table A5
    origin: stand_in
    leave_out: [colon_cancer, cerebrovascular_disease]    # not in this model, so they stay in other-cause mortality
  - file: ../sweden_2003/a13_weibull.csv
    holds: weibull
    citation: Zethraeus and others (2004)
    table: Table A13
    origin: stand_in
  - file: ../sweden_2003/a07_a09_a10_a12_fracture_mortality_per_1000.csv
    holds: event_mortality
    citation: Zethraeus and others (2004)
    table: Tables A7 and A9
    unit: per_1000
    origin: stand_in
    events: [hip]
    rename: {hip: hip_fracture}
  - file: ../sweden_2003/a21_quality_of_life.csv
    holds: quality_of_life
    citation: Zethraeus and others (2004)
    table: Table A21
    origin: stand_in
  - file: ../sweden_2003/a22_a23_event_costs_sek.csv
    holds: event_costs
    citation: Zethraeus and others (2004)
    table: Tables A22 and A23
    origin: stand_in
    price_year: 2003
  - file: ../sweden_2003/a24_production_minus_consumption_sek.csv
    holds: added_years_costs
    citation: Zethraeus and others (2004)
    table: Table A24
    unit: production_minus_consumption
    origin: stand_in
    price_year: 2003
  - file: ../sweden_2003/sweden_cpi.csv
    holds: price_index
    citation: Statistics Sweden
    table: consumer price index (1980 = 100), from a secondary copy
