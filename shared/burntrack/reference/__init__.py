"""Published tables that ship with the installation. The only files that the mathematics depends on."""
