"""The burns behind a detected maneuver, from all tracks since."""
