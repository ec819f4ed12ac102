"""Acceleration that is no single burn: its regimes in the filter, and the periods that are reported."""
