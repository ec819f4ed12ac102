"""A telescope's plan for one night: which objects, when, where to point, and why. `plan.py` has the outline."""
