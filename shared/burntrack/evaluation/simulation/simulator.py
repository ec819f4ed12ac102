"""From a recipe and a seed to a scenario: fly every satellite, then survey them."""

import math
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from burntrack.astro.constants import DAY_S
from burntrack.astro.propagation import propagate
from burntrack.astro.time import from_calendar, to_calendar, to_iso
from burntrack.errors import InputError
from burntrack.evaluation.simulation.belt import as_derelict, satellite_like
from burntrack.evaluation.simulation.breakup import break_up
from burntrack.evaluation.simulation.control import StationKeeper
from burntrack.evaluation.simulation.flight import Flight
from burntrack.evaluation.simulation.inspection import Inspector
from burntrack.evaluation.simulation.observation import observe
from burntrack.evaluation.simulation.placement import first_orbit, perturbed, starting_state
from burntrack.evaluation.simulation.recipe import Keeping, Recipe, Satellite, Telescope
from burntrack.evaluation.simulation.schedule import Visit, plan_visits
from burntrack.evaluation.simulation.troubles import as_it_is, misdated, with_mistake
from burntrack.evaluation.simulation.truth import Scenario, Truth
from burntrack.evaluation.simulation.weather import Weather
from burntrack.formats.reading import read_paths
from burntrack.inputs import FirstOrbit, Inputs, Sensor


def generator_for(seed: int, purpose: str) -> np.random.Generator:
    """Each purpose has its own stream, so that a change to the survey leaves the flights as they were."""
    if seed < 0:
        raise InputError(f"the seed is {seed}; use 0 or more")
    return np.random.default_rng([seed, zlib.crc32(purpose.encode())])


def simulate(recipe: Recipe, seed: int) -> Scenario:
    given = _read_element_sets(recipe)
    start = _start_epoch(recipe, given.orbits)
    end = start + recipe.days * DAY_S
    weather = Weather.drawn(start, end, generator_for(seed, "weather"))
    orbits, flights = list(given.orbits), list(_flights_from(given.orbits, recipe, start, weather, seed))
    for satellite in recipe.satellites:
        generator, state = generator_for(seed, f"flight {satellite.id}"), starting_state(satellite, start)
        flights.append((satellite, Flight(satellite, start, state, generator, weather)))
        if satellite.first_orbit != "none":
            orbits.append(first_orbit(satellite, start, state, generator.spawn(1)[0]))
    pieces = []
    for satellite, flight in flights:
        event = satellite.breakup
        if satellite.keeping:
            operator = _operator(flight, satellite.keeping, generator_for(seed, f"plans {satellite.id}"), flights)
            operator.fly_until(start + event.day * DAY_S if event else end)
        if event:
            pieces += break_up(satellite, event, flight, start, generator_for(seed, f"breakup {satellite.id}"), weather)
    flights += pieces
    for _, flight in flights:
        flight.coast_to(end)

    telescopes = {telescope.id: telescope for telescope in recipe.sensors}
    sensors = [
        Sensor(site.id, site.latitude_deg, site.longitude_deg, site.altitude_m, site.sigma_arcsec, site.angles)
        for site in recipe.sensors
    ]
    trajectories = {satellite.id: flight.trajectory for satellite, flight in flights}
    generator = generator_for(seed, "survey")
    flown = [(satellite, flight.trajectory) for satellite, flight in flights]
    visits = plan_visits(sensors, flown, recipe.survey, (start, end), generator)
    if not visits:
        raise InputError("no telescope saw any satellite: check longitudes (east is positive), `days` and the survey")
    digits = max(4, len(str(len(visits))))
    observed = [
        observe(
            f"T{number:0{digits}d}",
            *_with_faults(visit, telescopes[visit.sensor.id], start),
            trajectories[visit.satellite.id],
            recipe.survey.stray_share,
            generator,
        )
        for number, visit in enumerate(visits, 1)
    ]
    observed += [misdated(*observed[len(visits) - 1], years) for years in recipe.survey.misdated_years]
    mistaken = {each.id: each for each in recipe.satellites if each.first_orbit_mistake}
    orbits = [
        with_mistake(orbit, mistaken[name], trajectories[name], end, generator)
        if (name := orbit.object_id) in mistaken
        else orbit
        for orbit in orbits
    ]
    truth = Truth(
        tracks=[true_track for _, true_track in observed],
        burns=[burn for _, flight in flights for burn in flight.burns if burn.epoch < end],
        uncatalogued=[satellite.id for satellite, _ in flights if satellite.first_orbit == "none"],
        trajectories=trajectories,
    )
    return Scenario(recipe, Inputs(sensors, orbits, [track for track, _ in observed], given.notes), truth)


def _operator(
    flight: Flight, keeping: Keeping, generator: np.random.Generator, flights: list[tuple[Satellite, Flight]]
) -> StationKeeper:
    if keeping.inspection is None:
        return StationKeeper(flight, keeping, generator)
    host = next(each for satellite, each in flights if satellite.id == keeping.inspection.host)
    return Inspector(flight, keeping, generator, host.trajectory)


def _with_faults(visit: Visit, telescope: Telescope, start: float) -> tuple[Visit, Telescope]:
    telescope, sensor = as_it_is(telescope, visit.sensor, (visit.time_tags[0] - start) / DAY_S)
    return replace(visit, sensor=sensor), telescope


def _read_element_sets(recipe: Recipe) -> Inputs:
    if recipe.element_sets is None:
        return Inputs()
    path = Path(recipe.element_sets)
    if path.is_dir():
        raise InputError(f"{path} is a folder: name one file of element sets")
    given = read_paths([path])
    if given.sensors or given.tracks:
        raise InputError(f"{path} holds sensors or tracks: name a file of element sets or orbits alone")
    if shared := {orbit.object_id for orbit in given.orbits} & {satellite.id for satellite in recipe.satellites}:
        raise InputError(f"the satellite {min(shared)!r} is in {path} too: give it another id")
    return given


def _start_epoch(recipe: Recipe, orbits: list[FirstOrbit]) -> float:
    newest = max((orbit.epoch for orbit in orbits), default=-math.inf)
    start = from_calendar(recipe.start or to_calendar(newest)[0] + timedelta(days=1), 0.0)
    if start < newest:
        raise InputError(f"the start, {recipe.start}, is before the newest element set, {to_iso(newest, 0)}: omit it")
    return start


def _flights_from(
    orbits: list[FirstOrbit], recipe: Recipe, start: float, weather: Weather, seed: int
) -> Iterator[tuple[Satellite, Flight]]:
    """The truth is drawn from each orbit's own uncertainty, so the catalog is wrong by as much as it claims."""
    for index in sorted(generator_for(seed, "element sets").permutation(len(orbits))[: recipe.element_set_count]):
        orbit = orbits[index]
        generator = generator_for(seed, f"flight {orbit.object_id}")
        satellite = satellite_like(orbit, recipe.days, generator)
        if recipe.derelict:
            satellite = as_derelict(satellite, generator)
        drawn, srp_m2_kg = perturbed(orbit, generator)[None], np.array([satellite.srp_m2_kg])
        state = propagate(drawn, srp_m2_kg, orbit.epoch, np.array([start]), drag_m2_kg=satellite.drag_m2_kg)[0, 0]
        yield satellite, Flight(satellite, start, state, generator, weather)
