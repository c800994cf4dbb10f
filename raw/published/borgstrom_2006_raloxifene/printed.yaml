# Shown beside ours in `validation`, and never inputs.
citation: Borgström (2006)
model: extra_skeletal_2006
tables: borgstrom_2006_raloxifene
status: comparison

results:                            # SEK of 2001
  - {file: t06_results.csv, source: Table 6}
