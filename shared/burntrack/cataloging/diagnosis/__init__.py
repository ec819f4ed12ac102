"""Diagnosis: a residual may be a maneuver, a faulty sensor or a bad first orbit. Here they compete by evidence.

`recent_tracks` keeps what is weighed. `object_models` explains one object's tracks without a fault, `fault_effects`
and `fault_hypotheses` say what a sensor may have done, and `evidence` weighs them all together. `sensor_review`,
`first_orbits` and `rivals` act on the outcome. `gross_faults`, `holding` and `wild_dates` deal with errors too large
for a linear model.
"""
