"""Prediction through the maneuvers that an object is expected to make.

    routines   what its past maneuvers say of the coming ones: when, with which burns, and to what end
    futures    sequences of burns, sampled from those routines and from its operator's plans
    branches   the futures in a few groups, each a Gaussian departure from coasting
    mixture    those departures added to the coasting prediction: states, covariances and places to search

A burn's effect is taken as linear, so no future is integrated: only the coasting orbit is.
"""
