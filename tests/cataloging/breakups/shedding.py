"""A small simulated breakup."""

from functools import cache

from burntrack.evaluation.simulation.recipe import Breakup, Satellite
from tests.cataloging.skies import sky

PIECES = 5


@cache
def shedding():
    """Six days of PARENT, which breaks up on the second. Nothing is labelled."""
    breakup = Breakup(1.9, PIECES, speed_mps=(2.0, 15.0), srp_m2_kg=(0.05, 0.4), duration_s=0.0)
    return sky([Satellite("PARENT", 3.0, labelled=False, breakup=breakup)], 6)
