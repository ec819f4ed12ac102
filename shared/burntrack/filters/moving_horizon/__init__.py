"""Moving-horizon least squares, the paper's baseline: the method `mhe`."""
