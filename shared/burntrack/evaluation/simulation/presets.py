"""Ready-made recipes. The seed sets their slots, dates, phases and sizes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from msgspec.structs import replace

from burntrack.evaluation.simulation.belt import colocated, synthetic_belt
from burntrack.evaluation.simulation.recipe import (
    Breakup,
    Dumps,
    Inspection,
    Keeping,
    Raising,
    Recipe,
    Relocation,
    Satellite,
    Survey,
    Telescope,
    Tumbling,
)
from burntrack.evaluation.simulation.troubles import observatory, with_trouble

ZIMMERWALD = Telescope("ZIMMERWALD", 46.8772, 7.4652, 951.2)
TENERIFE = Telescope("TENERIFE", 28.3009, -16.5118, 2445.0)
SUTHERLAND = Telescope("SUTHERLAND", -32.3794, 20.8106, 1798.0)
_OUKAIMEDEN = Telescope("OUKAIMEDEN", 31.21, -7.87, 2750.0)
_EUROPE = (ZIMMERWALD, TENERIFE)
_WORLD = (
    *_EUROPE,
    SUTHERLAND,
    Telescope("MOUNT-ABU", 24.65, 72.78, 1680.0),
    Telescope("LEARMONTH", -22.22, 114.10, 20.0),
    Telescope("BISEI", 34.67, 133.55, 420.0),
    Telescope("SIDING-SPRING", -31.27, 149.06, 1165.0),
    Telescope("HALEAKALA", 20.71, -156.26, 3052.0),
    Telescope("SOCORRO", 33.82, -106.66, 1510.0),
    Telescope("CERRO-TOLOLO", -30.17, -70.81, 2207.0),
)
# Slots that both European telescopes see well.
_EUROPEAN_SLOTS_DEG = (-25.0, 22.0)


@dataclass(frozen=True)
class Preset:
    description: str
    build: Callable[[np.random.Generator, float, int], Recipe]
    days: float
    objects: int | None = None
    """None where the number of objects is fixed."""


def _paper(generator: np.random.Generator, days: float, _objects: int) -> Recipe:
    keeping = Keeping("deadband", "deadband", cycle_days=23.0, longitude_deg=-4.8, inclination_deg=2.0)
    satellite = Satellite(
        "GEO-1",
        longitude_deg=-4.8 + generator.uniform(-0.1, 0.1),
        drift_deg_day=float(generator.choice([-1.0, 1.0])) * generator.uniform(0.015, 0.025),
        inclination_deg=2.0 + generator.uniform(-0.045, 0.02),
        node_deg=generator.uniform(20.0, 30.0),
        srp_m2_kg=generator.uniform(0.022, 0.028),
        keeping=keeping,
    )
    return Recipe(date(2009, 3, 11), days, _EUROPE, (satellite,))


def _quiet(generator: np.random.Generator, days: float, _objects: int) -> Recipe:
    # Near the unstable point at 11.5 W the drift builds slowly, so the object stays in view for a year.
    debris = Satellite(
        "DEBRIS-1",
        longitude_deg=generator.uniform(-11.0, -7.0),
        drift_deg_day=generator.uniform(-0.005, 0.01),
        inclination_deg=generator.uniform(10.0, 14.0),
        node_deg=generator.uniform(10.0, 40.0),
        eccentricity=generator.uniform(5e-4, 1.5e-3),
        perigee_deg=generator.uniform(0.0, 360.0),
        srp_m2_kg=generator.uniform(0.03, 0.05),
    )
    return Recipe(_some_date(generator), days, (*_EUROPE, SUTHERLAND), (debris,), survey=Survey(revisit_days=2.8))


def _commercial(generator: np.random.Generator, days: float, _objects: int) -> Recipe:
    (satellite,) = colocated(["COMSAT-1"], generator.uniform(*_EUROPEAN_SLOTS_DEG), generator)
    satellite = replace(satellite, srp_m2_kg=generator.uniform(0.03, 0.05), keeping=_fortnightly(generator))
    return Recipe(_some_date(generator), days, _EUROPE, (satellite,), survey=Survey(revisit_days=1.8))


def _relocate(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    recipe, side = _commercial(generator, days, objects), float(generator.choice([-1.0, 1.0]))
    drift = generator.uniform(0.8, 1.2)
    move_deg = -side * drift * min(generator.uniform(17.0, 23.0), days / 3.0)
    move = Relocation(days * generator.uniform(0.3, 0.4), move_deg, drift, generator.uniform(12.0, 18.0))
    keeping = replace(_fortnightly(generator), relocation=move)
    mover = replace(recipe.satellites[0], id="MOVER-1", longitude_deg=side * generator.uniform(8, 16), keeping=keeping)
    return replace(recipe, satellites=(mover,), survey=Survey())


def _electric(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    recipe = _commercial(generator, days, objects)
    keeping = replace(_fortnightly(generator), north_south="electric", electric_mps2=generator.uniform(3.5e-5, 5e-5))
    return replace(recipe, satellites=(replace(recipe.satellites[0], id="EP-1", keeping=keeping),))


def _unfamiliar(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    recipe = _commercial(generator, days, objects)
    keeping = replace(
        _fortnightly(generator),
        irregular=True,
        cant_deg=float(generator.choice([-1.0, 1.0])) * generator.uniform(3.0, 22.0),
        north_south_mps2=math.exp(generator.uniform(math.log(2.5e-4), math.log(2e-3))),
        pointing_error_deg=1.0,
    )
    return replace(recipe, satellites=(replace(recipe.satellites[0], id="ODD-1", keeping=keeping),))


def _dirty(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    recipe = _commercial(generator, days, objects)
    sensors = [replace(sensor, track_sigma_arcsec=0.3, outlier_share=0.02) for sensor in recipe.sensors]
    faulty, bearing = int(generator.integers(len(sensors))), generator.uniform(0.0, math.tau)
    sensors[faulty] = replace(
        sensors[faulty],
        clock_error_s=float(generator.choice([-0.08, 0.08])),
        ra_bias_arcsec=0.8 * math.cos(bearing),
        dec_bias_arcsec=0.8 * math.sin(bearing),
    )
    return replace(recipe, sensors=tuple(sensors), survey=replace(recipe.survey, stray_share=0.03))


def _cluster(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    names = [f"CLUSTER-{number + 1}" for number in range(objects)]
    members = [
        replace(member, srp_m2_kg=generator.uniform(0.03, 0.05), keeping=_fortnightly(generator, latest_day=14.0))
        for member in colocated(names, generator.uniform(*_EUROPEAN_SLOTS_DEG), generator)
    ]
    members[-1] = replace(members[-1], first_orbit="none")
    return Recipe(_some_date(generator), days, _EUROPE, tuple(members), survey=Survey(revisit_days=1.1))


def _belt(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    return Recipe(_some_date(generator), days, _WORLD, synthetic_belt(objects, days, generator))


def _transfer(generator: np.random.Generator, days: float, _objects: int) -> Recipe:
    stages = []
    for number, heights_km in enumerate([(200.0, 260.0), (260.0, 400.0), (400.0, 650.0)], 1):
        srp_m2_kg = generator.uniform(0.01, 0.04)
        stage = Satellite(
            f"STAGE-{number}",
            longitude_deg=generator.uniform(-180.0, 180.0),
            inclination_deg=generator.uniform(3.0, 28.0),
            node_deg=generator.uniform(0.0, 360.0),
            srp_m2_kg=srp_m2_kg,
            perigee_height_km=generator.uniform(*heights_km),
            drag_m2_kg=srp_m2_kg * generator.uniform(1.0, 2.5),
        )
        stages.append(stage)
    return Recipe(_some_date(generator), days, _WORLD[::2], tuple(stages), survey=Survey(revisit_days=3.0))


def _breakup(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    parent, neighbour = (
        replace(member, group=None, srp_m2_kg=generator.uniform(0.02, 0.05), keeping=_fortnightly(generator))
        for member in colocated(["PARENT", "NEIGHBOUR"], generator.uniform(-10.0, 10.0), generator)
    )
    parent = replace(parent, breakup=Breakup(days * generator.uniform(0.3, 0.45), objects))
    sensors = (*_EUROPE, SUTHERLAND)
    return Recipe(_some_date(generator), days, sensors, (parent, neighbour), survey=Survey(revisit_days=1.3))


def _inspector(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    recipe, drift = _commercial(generator, days, objects), generator.uniform(0.3, 0.5)
    host = replace(recipe.satellites[0], id="HOST-1", labelled=False, group="PAIR")
    inspector = replace(
        host,
        id="INSPECTOR-1",
        longitude_deg=host.longitude_deg - drift * days / 4.0,
        drift_deg_day=drift,
        eccentricity=2e-4,
        srp_m2_kg=generator.uniform(0.015, 0.03),
        keeping=Keeping(inspection=Inspection(host.id, drift, leave_day=0.85 * days)),
    )
    return replace(recipe, satellites=(host, inspector), survey=Survey(revisit_days=0.8))


def _sheets(generator: np.random.Generator, days: float, _objects: int) -> Recipe:
    sheets = []
    for number, srp_range in enumerate([(0.3, 1.5), (2.0, 10.0)], 1):
        sheet = Satellite(
            f"SHEET-{number}",
            longitude_deg=generator.uniform(-180.0, 180.0),
            drift_deg_day=generator.uniform(-5.0, 5.0),
            inclination_deg=generator.uniform(2.0, 15.0),
            node_deg=generator.uniform(0.0, 360.0),
            eccentricity=generator.uniform(0.01, 0.1),
            srp_m2_kg=generator.uniform(*srp_range),
            tumbling=Tumbling(generator.uniform(0.05, 0.2), generator.uniform(0.3, 3.0)),
        )
        sheets.append(sheet)
    # An element set says nothing of B, so the first must be found to be light.
    sheets[0] = replace(sheets[0], first_orbit="element_set")
    return Recipe(_some_date(generator), days, _WORLD, tuple(sheets), survey=Survey(revisit_days=2.5))


def _dumps(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    recipe = _commercial(generator, days, objects)
    dumps = Dumps(generator.uniform(0.002, 0.006), float(generator.choice([0.5, 1.0, 2.0])))
    return replace(recipe, satellites=(replace(recipe.satellites[0], id="WHEELS-1", dumps=dumps),))


def _raising(generator: np.random.Generator, days: float, _objects: int) -> Recipe:
    raising = Raising(
        day=days * generator.uniform(0.12, 0.2),
        days=min(days / 2.0, 15.0),
        mps_day=generator.uniform(6.0, 25.0),
        rest_hours=generator.uniform(0.0, 5.0),
        yaw_deg=generator.uniform(0.0, 35.0),
    )
    riser = Satellite(
        "RISER-1",
        longitude_deg=generator.uniform(-180.0, 180.0),
        # About as far below the belt as the thrust will take it: 1 m/s changes the drift by a third of a degree a day.
        drift_deg_day=raising.mps_day * raising.days / 3.0,
        inclination_deg=generator.uniform(3.0, 6.0),
        node_deg=generator.uniform(0.0, 360.0),
        eccentricity=generator.uniform(0.0, 0.1),
        raising=raising,
        labelled=False,
    )
    return Recipe(_some_date(generator), days, _WORLD, (riser,), survey=Survey(revisit_days=2.0))


def _sound(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    return observatory(_some_date(generator), days, (*_EUROPE, SUTHERLAND, _OUKAIMEDEN), objects, generator)


def _troubled(generator: np.random.Generator, days: float, objects: int) -> Recipe:
    return with_trouble(_sound(generator, days, objects), generator)


def _some_date(generator: np.random.Generator) -> date:
    return date(2016, 1, 1) + timedelta(days=int(generator.integers(8 * 365)))


def _fortnightly(generator: np.random.Generator, latest_day: float = 6.0) -> Keeping:
    first = generator.uniform(2.5, latest_day)
    return Keeping(first_north_south_day=first, first_east_west_day=first + 3.0)


PRESETS = {
    "paper": Preset("the paper's case: 4.8 W, 2 deg, two telescopes", _paper, 401.0),
    "quiet": Preset("drifting, inclined debris that never maneuvers", _quiet, 401.0),
    "commercial": Preset("near-zero inclination, a two-week cycle of burns", _commercial, 180.0),
    "relocate": Preset("a move of 20 deg along the belt, with a plane change on the way", _relocate, 120.0),
    "electric": Preset("low-thrust arcs twice a day, five days a week", _electric, 180.0),
    "unfamiliar": Preset("commercial, with two to four burns at uneven lags, canted and long", _unfamiliar, 180.0),
    "dirty": Preset("commercial, seen with a wrong clock, biases, outliers and stray tracks", _dirty, 180.0),
    "cluster": Preset("satellites in one slot, unlabelled; the last has no first orbit", _cluster, 90.0, 5),
    "breakup": Preset("one of two satellites in a slot sheds pieces, all unlabelled", _breakup, 16.0, 12),
    "inspector": Preset("drifts up to a station-keeper, hops about it, and leaves; unlabelled", _inspector, 40.0),
    "transfer": Preset("three spent stages with low perigees, in an atmosphere with storms", _transfer, 40.0),
    "sheets": Preset("two tumbling sheets of light debris; the B of one is not given", _sheets, 30.0),
    "dumps": Preset("commercial, with momentum dumps of a few mm/s", _dumps, 60.0),
    "raising": Preset("electric orbit raising at 6 to 25 m/s a day, unlabelled", _raising, 30.0),
    "sound": Preset("keepers and drifters, seen by one to four sound telescopes", _sound, 8.0, 8),
    "troubled": Preset("sound, with a sensor's fault, bad first orbits or a mistyped year", _troubled, 8.0, 8),
    "belt": Preset("the whole belt, unlabelled, from ten sites, with rough first orbits", _belt, 7.0, 125),
}
