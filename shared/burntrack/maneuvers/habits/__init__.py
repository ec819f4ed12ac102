"""What an object's past maneuvers say of its next: its habits, its slot and the forecast."""
