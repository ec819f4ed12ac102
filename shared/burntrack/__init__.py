"""Maneuver detection and catalog keeping for high orbits, from optical tracks.

catalog = burntrack.track(burntrack.read("scenario/"))
for maneuver in catalog.maneuvers():
    print(maneuver.object_id, maneuver.time, maneuver.delta_v_mps)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from burntrack.errors import InputError

if TYPE_CHECKING:
    from burntrack.api import (
        Approach,
        Burn,
        Catalog,
        Estimate,
        Export,
        Inputs,
        Maneuver,
        NightPlan,
        PlanOutcome,
        read,
        track,
    )
else:

    def __getattr__(name: str) -> object:
        # On first use, so that a command that needs no numerics starts at once.
        if name in __all__:
            return getattr(import_module("burntrack.api"), name)
        raise AttributeError(f"module 'burntrack' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


__all__ = [
    "Approach",
    "Burn",
    "Catalog",
    "Estimate",
    "Export",
    "InputError",
    "Inputs",
    "Maneuver",
    "NightPlan",
    "PlanOutcome",
    "read",
    "track",
]
