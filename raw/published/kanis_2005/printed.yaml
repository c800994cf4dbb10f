# Intervention thresholds for osteoporosis in men and women: a study based on data from Sweden. Osteoporosis
# International 16:6-14. Borgström (2006) builds on it, and gives his own thresholds only as a figure.
citation: Kanis and others (2005)
model: osteoporosis_2007_other_fracture
tables: sweden_2004
status: comparison

intervention_thresholds:
  - {file: thresholds.csv, source: "abstract, women"}
