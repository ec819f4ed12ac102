"""The catalog service: the read API and the dashboard."""
