title: Hormone therapy, three-disease cohort model
source: Zethraeus (1998), chapter 5

last_age: 110
background: other_cause
memory: latest
risk_group: hip_fracture

# A woman has one event at most, and stays in its state until she dies.
# The thesis also has unrecognised infarction and sudden death, for which it prints no inputs.
events:
  hip_fracture: {label: Hip fracture, mortality: attributed, followed_by: []}
  breast_cancer: {label: Breast cancer, codes: [C50], followed_by: []}
  ami: {label: Myocardial infarction, group: chd, codes: [I21], register_costs: [], followed_by: []}
  angina: {label: Angina pectoris, group: chd, codes: [I20.1, I20.8, I20.9], register_costs: [], followed_by: []}
  coronary_insufficiency:
    label: Coronary insufficiency
    group: chd
    codes: [I20.0]
    register_costs: []
    followed_by: []
