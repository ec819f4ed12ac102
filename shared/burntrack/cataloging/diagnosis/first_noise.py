"""A new sensor that is far noisier than registered, caught on its first night.

Calibration learns the noise from settled tracks, a night late. By then the filter has taken the first ones at their
word, and explained their errors by thrust.
"""

from dataclasses import replace

import numpy as np
from scipy.special import chdtri

from burntrack.astro import elements
from burntrack.cataloging.execution.executor import Executor
from burntrack.cataloging.gating.gated_night import GatedNight
from burntrack.cataloging.sensors.network import SensorRecord
from burntrack.estimation.attributable import measure

# Tracks looked at, and the degrees of freedom that their scatter must have together.
_SAMPLE_TRACKS, _LEAST_FREEDOM = 24, 12
# From this many points on, a cubic takes out what an eccentric orbit bends a track by.
_CURVED_POINTS, _CURVE_TERMS = 7, 4
# So large that no point is rejected as an outlier.
_LENIENT_ARCSEC = 1e4
_NOISIER_FACTOR = 2.0


def gross_noise_arcsec(record: SensorRecord, night: GatedNight, executor: Executor) -> float | None:
    """The noise per point that tonight's tracks show, if nothing is known of it yet and it is twice that in use.

    It is the median over the tracks, so that those with outliers do not count.
    """
    if record.tally.scatter_freedom:
        return None
    lenient, scatters, total = replace(record.used.sensor, sigma_arcsec=_LENIENT_ARCSEC), [], 0
    for index in night.of_sensor(lenient.id)[:_SAMPLE_TRACKS]:
        reduced = night.reduced_tracks[index]
        track = executor.track(reduced.track_key)
        terms = _CURVE_TERMS if len(np.unique(track.epochs)) >= _CURVED_POINTS else 2
        found = measure(
            track, lenient, elements.to_state(reduced.circle), executor.settings.tracking.measurement, terms
        )
        if found.scatter_arcsec and (freedom := 2 * (len(track.epochs) - terms)) > 0:
            scatters.append(found.scatter_arcsec * np.sqrt(freedom / chdtri(freedom, 0.5)))
            total += freedom
    noise_arcsec = round(float(np.median(scatters)), 2) if total >= _LEAST_FREEDOM and len(scatters) > 1 else 0.0
    return noise_arcsec if noise_arcsec > _NOISIER_FACTOR * record.used.sensor.sigma_arcsec else None
