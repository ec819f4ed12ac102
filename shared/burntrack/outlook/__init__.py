"""What follows from an estimate: predictions, pointing, and the figures that operators read."""
