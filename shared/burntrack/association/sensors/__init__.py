"""What the tracks say about the sensors: noise, small biases and gross faults."""
