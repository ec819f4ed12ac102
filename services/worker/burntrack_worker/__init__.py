"""The Celery worker: thin tasks around the library."""
