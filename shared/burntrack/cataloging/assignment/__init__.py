"""Multiple hypothesis tracking (MHT): which object made each track."""
