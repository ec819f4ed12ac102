"""The ingest service: validate, store, wake a worker."""
