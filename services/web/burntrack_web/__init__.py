"""What the ingest and catalog services share: access, limits, errors and probes."""
