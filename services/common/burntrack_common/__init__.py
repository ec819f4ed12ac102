"""What all services share: configuration, logging and the broker."""
