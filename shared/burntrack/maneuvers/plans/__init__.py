"""An operator's planned maneuvers: how they are flown, and what the tracks say became of them."""
