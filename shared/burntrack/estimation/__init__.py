"""Estimation theory on one orbit: Gaussian mixtures, the time and measurement updates, least squares, MCMC."""
