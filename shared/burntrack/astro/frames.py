"""Reference frames, each as the rotation that brings it to GCRF.

All work is done in GCRF. The other frames occur only in files that are read or written.
"""

from typing import Literal

import erfa
import numpy as np

from burntrack.arrays import Floats
from burntrack.astro.almanac import CELESTIAL_MATRIX, almanac_rows
from burntrack.astro.constants import DAY_S, EARTH_RATE_RAD_S
from burntrack.astro.time import J2000_JD, orientation_at

Frame = Literal["GCRF", "EME2000", "TOD", "TEME", "ITRF"]


def rotation_to_gcrf(frame: Frame, epochs: Floats) -> Floats:
    """R (epochs, 3, 3), such that a vector in GCRF is R times the vector in `frame`."""
    days = epochs / DAY_S
    match frame:
        case "GCRF":
            from_gcrf = np.broadcast_to(np.eye(3), (len(epochs), 3, 3))
        case "EME2000":
            from_gcrf = erfa.bp06(J2000_JD, days)[0]
        case "TOD":
            from_gcrf = erfa.pnm06a(J2000_JD, days)
        case "TEME":
            # TEME and the intermediate frame share a pole; they reach the Earth by GMST 1982 and by the rotation angle.
            ut1_days = days + orientation_at(epochs)[:, 0] / DAY_S
            celestial = almanac_rows(epochs)[0][:, CELESTIAL_MATRIX : CELESTIAL_MATRIX + 9].reshape(-1, 3, 3)
            from_gcrf = erfa.rz(erfa.era00(J2000_JD, ut1_days) - erfa.gmst82(J2000_JD, ut1_days), celestial)
        case "ITRF":
            from_gcrf = almanac_rows(epochs)[1]
    return np.swapaxes(from_gcrf, 1, 2)


def state_transform_to_gcrf(frame: Frame, epochs: Floats) -> Floats:
    """The same for position and velocity: (epochs, 6, 6). For ITRF it adds the Earth's rotation to the velocity."""
    rotation = rotation_to_gcrf(frame, epochs)
    transform = np.zeros((len(epochs), 6, 6))
    transform[:, :3, :3] = transform[:, 3:, 3:] = rotation
    if frame == "ITRF":
        pole = almanac_rows(epochs)[0][:, CELESTIAL_MATRIX + 6 : CELESTIAL_MATRIX + 9]
        transform[:, 3:, :3] = np.cross(EARTH_RATE_RAD_S * pole[:, :, None], rotation, axis=1)
    return transform


def rtn_axes(state: Floats) -> Floats:
    """The radial, transverse and normal unit vectors of a state (6,), as the rows of a (3, 3) in the state's frame."""
    radial = state[:3] / np.linalg.norm(state[:3])
    normal = np.cross(state[:3], state[3:6])
    normal /= np.linalg.norm(normal)
    return np.array([radial, np.cross(normal, radial), normal])
