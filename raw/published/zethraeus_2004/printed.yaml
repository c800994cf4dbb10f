# What the paper prints as results. These are shown beside ours in `validation`, and are never inputs.
citation: Zethraeus, Borgström, Jönsson and Kanis (2004)
model: hrt_2004
tables: sweden_2003
status: reproduction

results:                            # costs in SEK of 2003
  - {file: hrt2004_tables_1_2_outcomes.csv, source: Tables 1-2}
  - {file: hrt2004_tables_3_4_icer_sek.csv, source: Tables 3-4}

mortality:
  - file: hrt2004_derived_mortality_per_1000.csv
    per: 1000
    columns:
      a06_other_cause: {source: Table A6}
      a08_hip_first: {source: Table A8, event: hip_fracture}
      a11_vertebral_first: {source: Table A11, event: vertebral_fracture}
      a14_breast_cancer_first: {source: Table A14, event: breast_cancer}
      a15_colorectal_cancer_first: {source: Table A15, event: colorectal_cancer}
      a16_ami_first: {source: Table A16, event: ami}
      a17_stroke_first: {source: Table A17, event: stroke}
      a18_angina_first: {source: Table A18, event: angina}
      a19_coronary_insufficiency_first: {source: Table A19, event: coronary_insufficiency}
      a20_vte_first: {source: Table A20, event: vte}
