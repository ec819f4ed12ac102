"""What a file's digits and stated errors mean for a track's noise.

Rounding to a step q adds an error of q / sqrt(12). An error in a time tag becomes an error in angle at the target's
rate across the stars. The filter takes one noise for both axes, so the worse axis decides.
"""

import math
from collections.abc import Sequence
from statistics import median

from burntrack.arrays import Floats
from burntrack.formats.file_contents import Precision

LARGEST_SIGMA_ARCSEC = 36_000.0
LARGEST_TIME_SIGMA_S = 600.0

# Below this, rounding adds nothing that a telescope could show.
_NEGLIGIBLE_ARCSEC = 0.05
# That of a geostationary target, for a track too short to show its own.
_USUAL_RATE_ARCSEC_S = 15.04
_SHORTEST_RATE_SPAN_S = 5.0
# A spreadsheet or JSON writes 5.000000 as 5. No astrometry is really rounded to a tenth of a degree.
_COARSEST_BELIEVED_STEP_DEG = 0.05


def sigma_per_axis(ra_sigma: float | None, dec_sigma: float | None) -> float:
    """The rms of those that are stated, or zero."""
    stated = [sigma for sigma in (ra_sigma, dec_sigma) if sigma]
    return math.hypot(*stated) / math.sqrt(len(stated)) if stated else 0.0


def track_noise(table: Floats, precisions: Sequence[Precision]) -> tuple[float | None, float]:
    """The stated noise, if any, and the noise of rounding: per point and axis, in arcseconds.

    `table` is (n, 3): epochs, RA and Dec in degrees. Writers may drop zeros at the end, so the finest step counts.
    """
    ra_steps, dec_steps, time_steps, sigmas, time_sigmas = zip(*precisions, strict=True)
    first, last = table[0].tolist(), table[-1].tolist()
    cos_dec, span_s = math.cos(math.radians(first[2])), last[0] - first[0]
    rate = _USUAL_RATE_ARCSEC_S
    if span_s >= _SHORTEST_RATE_SPAN_S:
        rate = 3600.0 * math.hypot(math.remainder(last[1] - first[1], 360.0) * cos_dec, last[2] - first[2]) / span_s
    steps_deg = [step for step in (min(ra_steps) * cos_dec, min(dec_steps)) if step < _COARSEST_BELIEVED_STEP_DEG]
    rounding = math.hypot(3600.0 * max(steps_deg, default=0.0), rate * min(time_steps)) / math.sqrt(12.0)
    stated = [sigma for sigma in sigmas if sigma]
    sigma = max(round(math.hypot(median(stated), rate * median(time_sigmas)), 4), 0.001) if stated else None
    return sigma, round(rounding, 4) if rounding > _NEGLIGIBLE_ARCSEC else 0.0
