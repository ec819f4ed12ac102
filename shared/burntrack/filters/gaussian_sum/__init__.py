"""The default method, `full`: a Gaussian-sum filter with MCMC proposals."""
