# Shown beside ours in `validation`.
citation: Borgström (2006)
model: osteoporosis_2007
tables: borgstrom_2006_strontium
status: comparison

results:                            # SEK of 2004
  - {file: t07_results.csv, source: Table 7}
  - {file: t07_calibration_target.csv, source: "Table 7 (the baseline risk is calibrated to this value)"}
