"""The simulator, the metrics and the report."""
