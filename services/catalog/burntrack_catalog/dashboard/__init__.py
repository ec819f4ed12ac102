"""The operator's dashboard and the API's reference: static files that use the public API and nothing else."""
