"""What a maneuver is a priori, how it is proposed, and how it is described once it has been seen."""
