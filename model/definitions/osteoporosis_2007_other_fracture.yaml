extends: osteoporosis_2007
title: Osteoporosis, reference cohort model with other fractures

# Ström and others describe this state but give it no inputs, so those in sweden_2004 are stand-ins.
# Like a wrist fracture, it lasts a year and cannot follow a hip or vertebral fracture.
events:
  other_fracture:
    label: Other osteoporotic fracture
    group: fractures
    mortality: none
    years: 1
