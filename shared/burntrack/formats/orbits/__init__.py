"""Readers of first orbits."""
