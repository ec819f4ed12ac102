"""Catalog maintenance: many objects and sensors, a day at a time. Start with `pipeline`."""
