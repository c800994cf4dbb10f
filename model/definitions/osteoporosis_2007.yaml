title: Osteoporosis, reference cohort model
source: Ström, Zethraeus, Borgström, Johnell, Jönsson and Kanis (2007)

last_age: 100
background: all_cause
memory: latest                      # the state alone sets cost, quality of life and death
risk_group: fractures

# Seven states: well, wrist, vertebral, post-vertebral, hip, post-hip and dead.
# A milder fracture cannot follow a worse one, so the latest is always the worst.
events:
  hip_fracture:
    label: Hip fracture
    group: fractures
    mortality: attributed
    followed_by: [hip_fracture]
  vertebral_fracture:
    label: Vertebral fracture
    group: fractures
    mortality: attributed
    later_cost: false
    followed_by: [hip_fracture, vertebral_fracture]
  wrist_fracture:
    label: Wrist fracture
    group: fractures
    mortality: none
    years: 1
