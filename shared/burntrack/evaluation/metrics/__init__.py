"""How well a run did, against the truth of its simulation."""
