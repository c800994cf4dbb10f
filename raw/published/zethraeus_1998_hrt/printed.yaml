# Shown beside ours in `validation`, and never inputs.
citation: Zethraeus (1998)
model: three_diseases_1998
tables: zethraeus_1998_hrt
status: comparison

results:                            # SEK of 1995; the ratios are printed in thousands, to the nearest ten
  - {file: ch5_t01_ratios_sek.csv, source: "chapter 5, Table 1"}
  - {file: ch5_life_expectancy.csv, source: "chapter 5, section 3"}
