"""What goes wrong at observatories: sensors with faults that come and go, bad first orbits, and mistyped years."""

import math
from dataclasses import replace
from datetime import date
from typing import Any, Literal

import numpy as np
from msgspec import structs

from burntrack.astro.constants import DAY_S, EARTH_RADIUS_KM
from burntrack.astro.frames import state_transform_to_gcrf
from burntrack.evaluation.simulation.placement import first_orbit
from burntrack.evaluation.simulation.recipe import Fault, Keeping, Recipe, Satellite, Survey, Telescope
from burntrack.evaluation.simulation.truth import Trajectory, TrueTrack
from burntrack.inputs import FirstOrbit, Sensor, Track

_YEAR_S = 365.0 * DAY_S
# Each is drawn evenly in its logarithm: from barely above the noise to what a wrong time scale or frame does.
_CLOCK_S, _POINTING_ARCSEC, _SITE_KM, _STALE_DAYS = (0.2, 40.0), (3.0, 300.0), (0.7, 70.0), (4.0, 60.0)
_SENSOR_TROUBLES = {"clock": 0.3, "pointing": 0.1, "site": 0.15, "aberration": 0.15}
_OTHER_TROUBLES = {"stale": 0.1, "newer": 0.05, "frame": 0.05, "year": 0.05, "misdated": 0.05}
# The telescopes share a fixed amount of time, so a larger catalog is seen less often.
_MOST_TRACKS_A_NIGHT = 40
_TIMINGS = {"always": 0.4, "step": 0.3, "one night": 0.2, "mended": 0.1}


def as_it_is(telescope: Telescope, sensor: Sensor, day: float) -> tuple[Telescope, Sensor]:
    """A telescope and its true site and angles on a day of the simulation, with the faults that hold then."""
    for fault in (each for each in telescope.faults if each.from_day <= day < (each.until_day or math.inf)):
        telescope = structs.replace(
            telescope,
            clock_error_s=telescope.clock_error_s + fault.clock_error_s,
            ra_bias_arcsec=telescope.ra_bias_arcsec + fault.ra_bias_arcsec,
            dec_bias_arcsec=telescope.dec_bias_arcsec + fault.dec_bias_arcsec,
        )
        north_deg, east_deg = (math.degrees(km / EARTH_RADIUS_KM) for km in (fault.north_km, fault.east_km))
        sensor = replace(
            sensor,
            latitude_deg=sensor.latitude_deg + north_deg,
            longitude_deg=sensor.longitude_deg + east_deg / math.cos(math.radians(sensor.latitude_deg)),
            angles=fault.angles or sensor.angles,
        )
    return telescope, sensor


def with_mistake(
    orbit: FirstOrbit, satellite: Satellite, trajectory: Trajectory, end: float, generator: np.random.Generator
) -> FirstOrbit:
    """A first orbit as its user gets it wrong. `end` is that of the simulation."""
    match satellite.first_orbit_mistake:
        case "newer":
            return first_orbit(satellite, end, trajectory.states_at(np.array([end]))[0], generator)
        case "frame":
            return replace(orbit, state=orbit.state @ state_transform_to_gcrf("TEME", np.array([orbit.epoch]))[0])
        case "year":
            return replace(orbit, epoch=orbit.epoch - _YEAR_S)
    return orbit


def misdated(track: Track, true: TrueTrack, years: int) -> tuple[Track, TrueTrack]:
    """A copy of a track, so many years later. It is of nothing."""
    track_id, later_s = f"{true.track_id}-{years}", years * _YEAR_S
    copy = replace(track, epochs=track.epochs + later_s, track_id=track_id)
    return copy, TrueTrack(track_id, None, true.epoch + later_s, true.state)


def observatory(
    start: date, days: float, telescopes: tuple[Telescope, ...], objects: int, generator: np.random.Generator
) -> Recipe:
    """Some of these European and African telescopes, sound, and a mix of objects that they all can see."""
    quality: Literal["precise", "element_set"] = "precise" if generator.random() < 0.3 else "element_set"
    labelled, satellites = bool(generator.random() < 0.5), []
    for number, longitude_deg in enumerate(
        generator.permutation(np.arange(-22.0, 22.0, 0.04 * min(20, 1000 // objects)))[:objects], 1
    ):
        satellite = Satellite(f"SIM-{number:03d}", float(longitude_deg), first_orbit=quality, labelled=labelled)
        cycle_days = float(generator.choice([14.0, 21.0, 28.0]))
        first_days = generator.uniform(0.0, cycle_days, 2).tolist()
        keeping = Keeping(cycle_days=cycle_days, first_north_south_day=first_days[0], first_east_west_day=first_days[1])
        inclined = {"inclination_deg": generator.uniform(1.0, 12.0), "node_deg": generator.uniform(0.0, 70.0)}
        kinds: list[dict[str, Any]] = [
            {"keeping": keeping, "inclination_deg": 0.02},
            {"keeping": structs.replace(keeping, north_south="none"), **inclined},
            {"drift_deg_day": generator.uniform(-0.3, 0.3), "eccentricity": generator.uniform(2e-4, 2e-3), **inclined},
        ]
        satellites.append(structs.replace(satellite, **kinds[generator.choice(3, p=[0.6, 0.15, 0.25])]))
    chosen = generator.permutation(len(telescopes))[: generator.integers(1, len(telescopes) + 1)]
    sensors = tuple(structs.replace(telescopes[each], sigma_arcsec=generator.uniform(0.5, 1.5)) for each in chosen)
    revisit_days = max(generator.uniform(0.7, 1.5), objects * len(sensors) / _MOST_TRACKS_A_NIGHT)
    survey = Survey(revisit_days=revisit_days, clear_share=0.85, track_minutes=(2.0, 6.0))
    return Recipe(start, days, sensors, tuple(satellites), survey=survey)


def with_trouble(recipe: Recipe, generator: np.random.Generator) -> Recipe:
    """With one trouble, of a random kind, size and date."""
    troubles = _SENSOR_TROUBLES | _OTHER_TROUBLES
    trouble = str(generator.choice(list(troubles), p=list(troubles.values())))
    if trouble in _SENSOR_TROUBLES:
        fault = _dated(_sized(trouble, generator), recipe.days, generator)
        # Whoever misreads `angles` for one telescope often does so for all.
        shared = trouble == "aberration" and not (fault.from_day or fault.until_day) and generator.random() < 0.5
        faulty = len(recipe.sensors) if shared else 1
        sensors = [
            structs.replace(each, faults=(fault,) if index < faulty else ())
            for index, each in enumerate(recipe.sensors)
        ]
        return structs.replace(recipe, sensors=tuple(sensors))
    if trouble == "misdated":
        return structs.replace(
            recipe, survey=structs.replace(recipe.survey, misdated_years=(int(generator.choice([1, 36])),))
        )
    if trouble == "stale":
        age_days = _log_uniform(_STALE_DAYS, generator)
        satellites = [structs.replace(each, first_seen_day=age_days) for each in recipe.satellites]
        return structs.replace(recipe, days=recipe.days + age_days, satellites=tuple(satellites))
    # A typo is in one orbit; a wrong frame, or a catalog fetched afterwards, is in all.
    wrong = 1 if trouble == "year" else len(recipe.satellites)
    satellites = [
        structs.replace(each, first_orbit_mistake=trouble) if index < wrong else each
        for index, each in enumerate(recipe.satellites)
    ]
    return structs.replace(recipe, satellites=tuple(satellites))


def _sized(trouble: str, generator: np.random.Generator) -> Fault:
    bearing = generator.uniform(0.0, math.tau)
    along, across = math.cos(bearing), math.sin(bearing)
    if trouble == "clock":
        return Fault(clock_error_s=math.copysign(_log_uniform(_CLOCK_S, generator), along))
    if trouble == "pointing":
        size = _log_uniform(_POINTING_ARCSEC, generator)
        return Fault(ra_bias_arcsec=size * along, dec_bias_arcsec=size * across)
    if trouble == "site":
        size = _log_uniform(_SITE_KM, generator)
        return Fault(north_km=size * along, east_km=size * across)
    return Fault(angles="astrometric")


def _dated(fault: Fault, days: float, generator: np.random.Generator) -> Fault:
    """A step may come at any hour. A bad night runs from noon to noon."""
    day = generator.uniform(0.2, 0.8) * days
    spans: dict[str, tuple[float, float | None]] = {
        "always": (0.0, None),
        "step": (day, None),
        "one night": (math.floor(day) + 0.5, math.floor(day) + 1.5),
        "mended": (0.0, day),
    }
    from_day, until_day = spans[str(generator.choice(list(_TIMINGS), p=list(_TIMINGS.values())))]
    return structs.replace(fault, from_day=from_day, until_day=until_day)


def _log_uniform(bounds: tuple[float, float], generator: np.random.Generator) -> float:
    return float(np.exp(generator.uniform(*np.log(bounds))))
