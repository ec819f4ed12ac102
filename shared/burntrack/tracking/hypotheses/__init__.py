"""Sources of maneuver hypotheses."""
