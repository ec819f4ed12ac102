"""What follows from the estimates: the path between past tracks, predictions, pointing, and operators' figures."""
