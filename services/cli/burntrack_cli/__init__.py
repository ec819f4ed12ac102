"""The `burntrack` command."""
