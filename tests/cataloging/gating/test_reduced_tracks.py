import numpy as np
import pytest

from burntrack.astro import elements
from burntrack.cataloging.gating.reduced_tracks import reduce_track
from burntrack.cataloging.offline import keep_catalog
from burntrack.errors import InputError
from burntrack.estimation.attributable_batch import AttributableBatch
from burntrack.inputs import Inputs, Sensor, Track
from burntrack.settings.cataloging import Settings
from burntrack.settings.estimation import MeasurementSettings
from burntrack.settings.gating import ScreeningSettings
from tests.astro.orbits import REGIMES
from tests.filters.flights import SENSOR, Flight


@pytest.mark.parametrize("regime", ["geostationary", "medium", "transfer"])
def test_a_track_reduced_without_its_orbit_is_as_good_as_screening_assumes(regime):
    flight = Flight(np.linspace(0.03, 4.0, 150).tolist(), centre=REGIMES[regime], points=25)
    distances = []
    for track, state in zip(flight.tracks, flight.states, strict=True):
        reduced = reduce_track(track, SENSOR, MeasurementSettings())
        batch = AttributableBatch.of([reduced.attributable], ScreeningSettings().floor_arcsec)
        residual = batch.whitening[0] @ batch.residuals(elements.from_state(state)[None])[0]
        distances += [residual @ residual] * (reduced.elevation_deg > 10.0)
    # Chi-squared with four degrees of freedom has 3.4 and 7.8.
    assert 1.0 < np.median(distances) < 5.0
    assert np.quantile(distances, 0.9) < 12.0


def test_a_track_with_an_angle_that_is_no_number_is_refused_by_name():
    track = Track("site", np.arange(2.0), np.array([1.0, np.nan]), np.zeros(2), "T7")
    with pytest.raises(InputError, match=r"'T7' of site .* not finite"):
        keep_catalog(Inputs([Sensor("site", 0.0, 0.0, 0.0, 1.0)], [], [track]), Settings())
