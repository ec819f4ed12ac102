"""What the tracks say of the sensors: calibration of noise and small biases, and diagnosis of faults."""
