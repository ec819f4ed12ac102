"""What is known of one object: the belief that the filters carry from track to track, and what they report."""
