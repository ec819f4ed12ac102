"""Maneuver hypotheses sampled by MCMC in the admissible control region.

This is section 4 of "the paper": Escribano, Sanjurjo-Rivo, Siminski, Pastor and Escobar (2022), Advances in Space
Research, doi:10.1016/j.asr.2022.02.034. Equations are numbered as in its preprint.

    control_distance    P, the delta-v that separates two orbits
    admissible_region   the orbits that fit a track and that a limited P can reach
    control, history    two priors over those orbits: cheap maneuvers, and repeated ones
    sampling            one DREAM run on the track's likelihood times such a prior
    source, births      what a source is given and returns, and one hypothesis from its runs
"""
