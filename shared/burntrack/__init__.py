"""Maneuver detection and catalog keeping for high orbits, from optical tracks."""
