"""Drag on its way out in an OPM or an element set, and in again."""

from dataclasses import dataclass, replace

import ccsds_ndm
import numpy as np
import pytest
from sgp4.earth_gravity import wgs72
from sgp4.io import twoline2rv

from burntrack.astro import elements
from burntrack.astro.propagation import propagate
from burntrack.beliefs.outcomes import Estimate
from burntrack.estimation.drag import DragEstimate
from burntrack.formats.export.ccsds import Identity
from burntrack.formats.export.objects import export
from tests.astro.orbits import EQUINOX, SRP, transfer_orbit
from tests.formats.samples import read

DRAG_M2_KG = 0.1


@dataclass(frozen=True)
class Stage:
    perigee_km: float
    identity = Identity("12345", "STAGE")
    assuming = "none"

    def latest(self):
        state, drag = elements.to_state(transfer_orbit(self.perigee_km)), DragEstimate.independent(DRAG_M2_KG, 0.01)
        return Estimate(EQUINOX, state, np.diag([1e-2] * 3 + [1e-10] * 3), SRP, 0.001, drag)

    def predicted(self, epochs):
        states = propagate([self.latest().state], [SRP], EQUINOX, epochs, drag_m2_kg=DRAG_M2_KG)[:, 0]
        return [replace(self.latest(), epoch=epoch, state=state) for epoch, state in zip(epochs, states, strict=True)]

    def maneuvers(self):
        return []


@pytest.mark.parametrize(("chosen", "share"), [("opm", 1e-6), ("omm", 0.2), ("tle", 0.2)])
def test_the_coefficient_comes_back(chosen, share):
    text = export(Stage(220.0), chosen).text
    if chosen == "tle":
        assert twoline2rv(*text.splitlines()[1:], wgs72).bstar > 0.0
    else:
        ccsds_ndm.from_str(text).validate()
    assert read(text).orbits[0].drag_m2_kg == pytest.approx(DRAG_M2_KG, rel=share)


def test_bstar_lets_a_set_follow_a_decaying_orbit_as_well_as_a_high_one():
    assert export(Stage(220.0), "tle").fit_rms_km < 1.5 * export(Stage(1500.0), "tle").fit_rms_km


def test_bstar_is_not_believed_at_a_high_perigee():
    assert read(export(Stage(800.0), "tle").text).orbits[0].drag_m2_kg is None
