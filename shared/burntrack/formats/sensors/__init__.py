"""Readers of sensors and sites."""
