"""Where a telescope stands, from any of the ways in which files give it."""

import math
from typing import NamedTuple

import erfa

from burntrack.errors import InputError
from burntrack.formats.parsing.values import check_range
from burntrack.inputs import Sensor

ALTITUDE_RANGE_M = (-500.0, 9000.0)
# Where learning starts for a sensor with no stated noise: a small telescope with a plate solution, on the safe side.
STARTING_SIGMA_ARCSEC = 2.0
# Two places this close differ by half an arcsecond as seen from GEO. Lists of sites round to less.
SAME_PLACE_M = 100.0

_WGS84 = 1
_GROUND_RADIUS_M = (6_350e3, 6_390e3)


class Place(NamedTuple):
    """WGS84, longitude east."""

    latitude_deg: float
    longitude_deg: float
    altitude_m: float

    @classmethod
    def of(cls, sensor: Sensor) -> "Place":
        return cls(sensor.latitude_deg, sensor.longitude_deg, sensor.altitude_m)

    def distance_m(self, other: "Place") -> float:
        return 0.0 if self == other else math.dist(self._position_m(), other._position_m())

    def as_sensor(self, sensor_id: str) -> Sensor:
        """A sensor of which only the place is known."""
        return Sensor(sensor_id, *self, STARTING_SIGMA_ARCSEC, angles_stated=False, sigma_stated=False)

    def _position_m(self) -> list[float]:
        longitude, latitude = math.radians(self.longitude_deg), math.radians(self.latitude_deg)
        return list(erfa.gd2gc(_WGS84, longitude, latitude, self.altitude_m))


def geodetic_place(latitude_deg: float, longitude_deg: float, altitude_m: float) -> Place:
    """Checked, and with the longitude from -180 to 180."""
    check_range(latitude_deg, "latitude_deg", -90.0, 90.0)
    check_range(longitude_deg, "longitude_deg", -180.0, 360.0)
    check_range(altitude_m, "altitude_m", *ALTITUDE_RANGE_M)
    return Place(latitude_deg, round(longitude_deg - 360.0, 12) if longitude_deg > 180.0 else longitude_deg, altitude_m)


def is_on_the_ground(x_m: float, y_m: float, z_m: float) -> bool:
    return _GROUND_RADIUS_M[0] < math.hypot(x_m, y_m, z_m) < _GROUND_RADIUS_M[1]


def earth_fixed_place(x_m: float, y_m: float, z_m: float) -> Place:
    """From ITRF, to a millimetre."""
    if not is_on_the_ground(x_m, y_m, z_m):
        raise InputError(
            f"x, y and z lie {math.hypot(x_m, y_m, z_m) / 1e3:.6g} km from the Earth's centre, which is not on the "
            "ground; check their unit"
        )
    longitude, latitude, altitude_m = erfa.gc2gd(_WGS84, [x_m, y_m, z_m])
    return geodetic_place(
        round(math.degrees(latitude), 8), round(math.degrees(longitude), 8), round(float(altitude_m), 3)
    )
