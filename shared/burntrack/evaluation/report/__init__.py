"""A study as tables and figures."""
