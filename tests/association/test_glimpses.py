import numpy as np
import pytest

from burntrack.association.glimpses import glimpse_of
from burntrack.association.screening.views import Views
from burntrack.association.settings import ScreeningSettings
from burntrack.astro import elements
from burntrack.tracking.settings import MeasurementSettings
from tests.astro.orbits import REGIMES
from tests.tracking.flights import SENSOR, Flight


@pytest.mark.parametrize("regime", ["geostationary", "medium", "transfer"])
def test_a_track_reduced_without_its_orbit_is_as_good_as_screening_assumes(regime):
    flight = Flight(np.linspace(0.03, 4.0, 150).tolist(), centre=REGIMES[regime], points=25)
    distances = []
    for track, state in zip(flight.tracks, flight.states, strict=True):
        glimpse = glimpse_of(track, SENSOR, MeasurementSettings())
        views = Views.of([glimpse.attributable], ScreeningSettings().floor_arcsec)
        miss = views.whitening[0] @ views.misses(elements.from_state(state)[None])[0]
        distances += [miss @ miss] * (glimpse.elevation_deg > 10.0)
    # Chi-squared with four degrees of freedom has 3.4 and 7.8.
    assert 1.0 < np.median(distances) < 5.0
    assert np.quantile(distances, 0.9) < 12.0
