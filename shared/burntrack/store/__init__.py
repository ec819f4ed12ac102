"""The PostgreSQL catalog: models, migrations and queries."""
