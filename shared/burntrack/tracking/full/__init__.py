"""The default method: burn-epoch hypotheses, learned habits, low thrust and reconstruction."""
