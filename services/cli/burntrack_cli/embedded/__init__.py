"""PostgreSQL and Valkey from the binaries that their Python packages carry, on private Unix sockets."""
