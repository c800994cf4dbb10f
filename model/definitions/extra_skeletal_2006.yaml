title: Osteoporosis, extra-skeletal cohort model
source: Borgström (2006), section 3.2.1

last_age: 100
background: other_cause
memory: latest
risk_group: fractures

# No event can follow in another's first year, and none after breast cancer or coronary heart disease.
# The thesis also has unrecognised infarction and sudden death, for which it prints no inputs.
events:
  hip_fracture:
    label: Hip fracture
    group: fractures
    mortality: attributed
    followed_by: {first: [], later: [breast_cancer, chd]}
  vertebral_fracture:
    label: Vertebral fracture
    group: fractures
    mortality: attributed
    later_cost: false
    followed_by: {first: [], later: [hip_fracture, breast_cancer, chd]}
  wrist_fracture: {label: Wrist fracture, group: fractures, mortality: none, years: 1, followed_by: []}
  breast_cancer: {label: Breast cancer, codes: [C50], followed_by: []}
  ami: {label: Myocardial infarction, group: chd, codes: [I21], register_costs: [], followed_by: []}
  angina: {label: Angina pectoris, group: chd, codes: [I20.1, I20.8, I20.9], register_costs: [], followed_by: []}
  coronary_insufficiency:
    label: Coronary insufficiency
    group: chd
    codes: [I20.0]
    register_costs: []
    followed_by: []
