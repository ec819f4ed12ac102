"""First orbits of objects that come near the fleet's KEEPER, as long as it does not burn."""

import numpy as np

from burntrack.astro.constants import DAY_S
from burntrack.astro.frames import rtn_axes
from burntrack.astro.propagation import propagate
from burntrack.formats.parsing.times import parse_time
from tests.support.api import fleet

# Days from KEEPER's first orbit, and the offset (km) and velocity (m/s) then: radial, transverse, normal.
PASSER = 5.0, [-35.0, 0.0, 0.0], [0.0, -21.0, 400.0]
NEIGHBOUR = 4.0, [6.0, 0.0, 0.0], [0.0, -0.438, 0.5]


def visitor(name, days, offset_km, velocity_mps, estimate=None):
    """Its epoch is that of KEEPER's first orbit, or of a later `estimate` of KEEPER."""
    keeper = fleet()["objects"][0]
    keeper |= {field: estimate[field] for field in ("epoch", "state", "srp_m2_kg")} if estimate else {}
    start, srp_m2_kg = parse_time(keeper["epoch"]), np.array([keeper["srp_m2_kg"]])
    meeting = start + days * DAY_S
    ((there,),) = propagate(np.array([keeper["state"]]), srp_m2_kg, start, [meeting])
    apart = np.array([offset_km, np.divide(velocity_mps, 1e3)]) @ rtn_axes(there)
    ((state,),) = propagate((there + apart.ravel())[None], srp_m2_kg, meeting, [start])
    return keeper | {"id": name, "state": state.tolist()}
