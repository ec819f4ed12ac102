"""Maneuver hypotheses sampled by MCMC in the admissible control region (Escribano et al., 2022)."""
