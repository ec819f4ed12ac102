"""Find maneuvers from Python: python examples/python_api.py [DIR|FILE...]"""

import sys
from datetime import timedelta
from pathlib import Path

import numpy as np

import burntrack

inputs = burntrack.read(*sys.argv[1:] or [Path(__file__).parent / "simulated-keeper"])
for note in inputs.notes:
    print("note:", note)

catalog = burntrack.track(inputs)

for maneuver in catalog.maneuvers():
    start, end = maneuver.window
    print(f"{maneuver.object_id} {maneuver.kind} between {start:%Y-%m-%d %H:%M} and {end:%Y-%m-%d %H:%M}")
    if maneuver.resolved:
        for burn in maneuver.burns:
            print(
                f"  {maneuver.time_probability:.0%} likely: {burn.time:%Y-%m-%d %H:%M} {burn.dv_rtn_mps.round(3)} m/s"
            )

for object_id in catalog.object_ids:
    if estimates := catalog.estimates(object_id):
        (tomorrow,) = catalog.predict(object_id, [estimates[-1].time + timedelta(days=1)])
        sigma_km = np.sqrt(np.trace(tomorrow.covariance[:3, :3]))
        print(f"{object_id} at {tomorrow.time:%Y-%m-%d %H:%M}: {tomorrow.state[:3].round(1)} km, +- {sigma_km:.2f}")
        print(catalog.export(object_id, "tle").text)
