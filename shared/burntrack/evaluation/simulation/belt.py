"""Many objects round the belt: made up, or taken from a user's element sets."""

from collections.abc import Sequence

import numpy as np
from msgspec.structs import replace

from burntrack.astro.slots import slot_figures
from burntrack.evaluation.simulation.recipe import Keeping, Satellite
from burntrack.inputs import FirstOrbit

# Roughly the tracked belt: controlled equatorial slots, inclined satellites that keep only their longitude, drifters.
_KINDS = {"slot": 0.35, "inclined": 0.2, "drifter": 0.45}
_SLOT_SIZES = {1: 0.65, 2: 0.2, 3: 0.08, 4: 0.04, 5: 0.03}
_CYCLES_DAYS = (14.0, 21.0, 28.0)
_SLOT_SPACING_DEG = 0.2
_SRP_M2_KG = (0.015, 0.045)
# Of each kind: its share, the span of its B, and the days between the steps of B and their size.
_DERELICTS = ((0.87, (0.008, 0.06), 2.0, 0.02), (0.1, (0.06, 0.6), 1.0, 0.04), (0.03, (0.6, 6.0), 0.5, 0.04))
# An element set with less drift and eccentricity than these is taken to hold a slot; with less inclination, its plane.
_KEPT_DRIFT_DEG_DAY, _KEPT_ECCENTRICITY, _KEPT_INCLINATION_DEG = 0.03, 1e-3, 0.15


def synthetic_belt(count: int, days: float, generator: np.random.Generator) -> tuple[Satellite, ...]:
    slots = round(360.0 / _SLOT_SPACING_DEG)
    free_slots = list(generator.permutation(slots) * _SLOT_SPACING_DEG - 180.0)
    satellites: list[Satellite] = []
    while len(satellites) < count:
        kind = generator.choice(list(_KINDS), p=list(_KINDS.values())) if free_slots else "drifter"
        size = int(generator.choice(list(_SLOT_SIZES), p=list(_SLOT_SIZES.values()))) if kind == "slot" else 1
        names = [f"SIM-{len(satellites) + member + 1:05d}" for member in range(size)]
        longitude = float(generator.uniform(-180.0, 180.0) if kind == "drifter" else free_slots.pop())
        if kind == "slot":
            group = colocated(names, longitude, generator)
            satellites += [replace(member, keeping=_routine(days, True, generator)) for member in group]
            continue
        # Left alone, the plane circles the Laplace plane, 7.4 deg from the equator, in 53 years.
        phase_deg = generator.uniform(10.0, 120.0 if kind == "inclined" else 350.0)
        inclination, node = 14.8 * float(np.sin(np.radians(phase_deg / 2.0))), 90.0 - phase_deg / 2.0
        satellite = Satellite(names[0], longitude, inclination_deg=inclination, node_deg=node)
        if kind == "inclined":
            satellites.append(replace(satellite, keeping=_routine(days, False, generator)))
        else:
            librating = generator.random() < 0.25
            drift = generator.uniform(-0.4, 0.4) if librating else generator.uniform(-5.0, -0.5)
            eccentricity, perigee = generator.uniform(2e-4, 3e-3), generator.uniform(0.0, 360.0)
            satellites.append(replace(satellite, drift_deg_day=drift, eccentricity=eccentricity, perigee_deg=perigee))
    return tuple(
        replace(satellite, srp_m2_kg=generator.uniform(*_SRP_M2_KG), first_orbit="element_set", labelled=False)
        for satellite in satellites[:count]
    )


def colocated(names: Sequence[str], longitude_deg: float, generator: np.random.Generator) -> list[Satellite]:
    """Satellites in one slot, kept apart by eccentricity and inclination vectors spread round a circle."""
    if len(names) == 1:
        return [Satellite(names[0], longitude_deg, inclination_deg=0.02, node_deg=generator.uniform(0.0, 360.0))]
    bearings = (generator.uniform(0.0, 360.0) + 360.0 * np.arange(len(names)) / len(names)) % 360.0
    first = Satellite(names[0], longitude_deg, inclination_deg=0.03, eccentricity=2e-4, labelled=False, group=names[0])
    return [
        replace(first, id=name, node_deg=bearing, perigee_deg=bearing)
        for name, bearing in zip(names, bearings.tolist(), strict=True)
    ]


def satellite_like(orbit: FirstOrbit, days: float, generator: np.random.Generator) -> Satellite:
    """How an object from an element set behaves. Its orbit comes from the set, not from this value."""
    longitude, drift, inclination, eccentricity, _ = slot_figures(orbit.epoch, orbit.state[None])[0].tolist()
    keeps_slot = abs(drift) < _KEPT_DRIFT_DEG_DAY and eccentricity < _KEPT_ECCENTRICITY
    keeps_plane = keeps_slot and inclination < _KEPT_INCLINATION_DEG
    return Satellite(
        orbit.object_id,
        longitude,
        srp_m2_kg=orbit.srp_m2_kg or generator.uniform(*_SRP_M2_KG),
        drag_m2_kg=orbit.drag_m2_kg,
        keeping=_routine(days, keeps_plane, generator) if keeps_slot else None,
        labelled=False,
        group=f"slot {round(longitude / _SLOT_SPACING_DEG)}" if keeps_plane else None,
    )


def as_derelict(satellite: Satellite, generator: np.random.Generator) -> Satellite:
    """Without burns, and with the radiation pressure of an intact body, a fragment or a sheet of insulation."""
    kind = generator.choice(len(_DERELICTS), p=[share for share, *_ in _DERELICTS])
    _, span_m2_kg, step_days, step_share = _DERELICTS[kind]
    srp_m2_kg = float(np.exp(generator.uniform(*np.log(span_m2_kg))))
    return replace(satellite, keeping=None, srp_m2_kg=srp_m2_kg, srp_step_days=step_days, srp_step_share=step_share)


def _routine(days: float, keeps_plane: bool, generator: np.random.Generator) -> Keeping:
    """The first burns wait a little: one made before an object's first tracks cannot be told from its orbit's error."""
    cycle_days, wait_days = float(generator.choice(_CYCLES_DAYS)), min(2.0, days / 4.0)
    north_south = generator.uniform(0.0, cycle_days)
    return Keeping(
        north_south="cycle" if keeps_plane else "none",
        cycle_days=cycle_days,
        first_north_south_day=wait_days + north_south,
        first_east_west_day=wait_days + (north_south + 3.0) % cycle_days,
    )
