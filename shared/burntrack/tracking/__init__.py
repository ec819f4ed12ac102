"""One object: particles, the filter step, maneuver hypotheses and their history."""
