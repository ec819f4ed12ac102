"""Every tuning value, with its unit and its reason. The names are those of a settings file."""
