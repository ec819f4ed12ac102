"""Writers of orbits, tracks, maneuvers and settings."""
