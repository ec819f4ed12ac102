"""What to simulate. A TOML file has these same tables and keys, and each value is checked against its range."""

from datetime import date
from typing import Annotated, Literal

from msgspec import Meta, Struct

from burntrack.formats.parsing.values import parse_label
from burntrack.inputs import AngleConvention

Name = Annotated[str, Meta(pattern=r"\A[A-Za-z0-9][A-Za-z0-9_.-]{0,39}\Z")]
Share = Annotated[float, Meta(ge=0.0, le=1.0)]
Angle = Annotated[float, Meta(ge=-360.0, le=360.0)]
Inclination = Annotated[float, Meta(ge=0.0, le=70.0)]
Day = Annotated[float, Meta(ge=0.0, le=3660.0)]
Span = Annotated[float, Meta(ge=0.1, le=3660.0)]
Arcseconds = Annotated[float, Meta(ge=0.0, le=3600.0)]
SignedArcseconds = Annotated[float, Meta(ge=-3600.0, le=3600.0)]
Minutes = Annotated[float, Meta(ge=0.0, le=60.0)]
PieceSpeed = Annotated[float, Meta(ge=0.01, le=300.0)]
PieceSrp = Annotated[float, Meta(ge=0.001, le=10.0)]


class Table(Struct, frozen=True, forbid_unknown_fields=True):
    """A misspelt key is an error, not a default."""


class Fault(Table, frozen=True):
    """What is wrong with a telescope from one day to another, on top of its constant errors."""

    from_day: Day = 0.0
    until_day: Day | None = None
    clock_error_s: Annotated[float, Meta(ge=-60.0, le=60.0)] = 0.0
    ra_bias_arcsec: SignedArcseconds = 0.0
    dec_bias_arcsec: SignedArcseconds = 0.0
    north_km: Annotated[float, Meta(ge=-200.0, le=200.0)] = 0.0
    east_km: Annotated[float, Meta(ge=-200.0, le=200.0)] = 0.0
    """How far it stands from its registered site."""
    angles: AngleConvention | None = None
    """What its angles truly are."""


class Telescope(Table, frozen=True):
    """The faults, from `clock_error_s` on, are in the angles and are not written to sensors.csv."""

    id: Name
    latitude_deg: Annotated[float, Meta(ge=-90.0, le=90.0)]
    longitude_deg: Annotated[float, Meta(ge=-180.0, le=360.0)]
    altitude_m: Annotated[float, Meta(ge=-400.0, le=6000.0)] = 0.0
    sigma_arcsec: Annotated[float, Meta(ge=0.01, le=60.0)] = 1.0
    angles: AngleConvention = "corrected"
    clock_error_s: Annotated[float, Meta(ge=-60.0, le=60.0)] = 0.0
    """True time minus time tag."""
    ra_bias_arcsec: SignedArcseconds = 0.0
    dec_bias_arcsec: SignedArcseconds = 0.0
    track_sigma_arcsec: Arcseconds = 0.0
    outlier_share: Share = 0.0
    outlier_sigma_arcsec: Arcseconds = 20.0
    faults: tuple[Fault, ...] = ()


class Survey(Table, frozen=True):
    """The defaults are the paper's survey."""

    elevation_mask_deg: Annotated[float, Meta(ge=0.0, le=89.0)] = 20.0
    max_phase_deg: Annotated[float, Meta(ge=0.0, le=180.0)] = 90.0
    max_sun_elevation_deg: Annotated[float, Meta(ge=-90.0, le=90.0)] = -12.0
    revisit_days: Annotated[float, Meta(ge=0.02, le=365.0)] = 2.0
    """Mean time between one telescope's visits to one object, in clear weather."""
    clear_share: Share = 0.9
    track_minutes: tuple[Minutes, Minutes] = (2.0, 10.0)
    point_spacing_s: Annotated[float, Meta(ge=1.0, le=3600.0)] = 20.0
    group_seen_share: Share = 0.9
    """How often each member of a group is picked out of the group's frames."""
    stray_share: Share = 0.0
    """Tracks that are really of some passing neighbour."""
    sure_last_days: Day = 0.0
    """In these last days no night goes without a visit."""
    tracks: Annotated[int, Meta(ge=1, le=1_000_000)] | None = None
    """If given, visits are as frequent as it takes to make this many tracks."""
    misdated_years: tuple[Annotated[int, Meta(ge=1, le=40)], ...] = ()
    """For each, the last track is sent once more, dated so many years later."""


class Relocation(Table, frozen=True):
    day: Day
    move_deg: Angle
    drift_deg_day: Annotated[float, Meta(ge=0.05, le=10.0)] = 1.0
    plane_change_mps: Annotated[float, Meta(ge=0.0, le=200.0)] = 0.0
    """One normal burn, half-way through the move."""


class Inspection(Table, frozen=True):
    """The satellite keeps no slot of its own: it drifts up to `host`, and hops about it."""

    host: Name
    """A satellite that is listed before this one."""
    drift_deg_day: Annotated[float, Meta(ge=0.05, le=10.0)] = 0.5
    """At most, on the way in; and eastwards, on the way out."""
    hop_km: Annotated[float, Meta(ge=0.0, le=1000.0)] = 30.0
    """Each hop aims at a place this far east or west of the host, at most."""
    hop_days: Annotated[float, Meta(ge=2.0, le=30.0)] = 3.0
    leave_day: Day | None = None


class Keeping(Table, frozen=True):
    """How a satellite holds its slot: `cycle` burns by the calendar, `deadband` on reaching the edge of its band."""

    east_west: Literal["cycle", "deadband"] = "cycle"
    north_south: Literal["cycle", "deadband", "electric", "none"] = "cycle"
    cycle_days: Annotated[float, Meta(ge=3.0, le=90.0)] = 14.0
    """For an east-west deadband, the time to cross the band."""
    first_north_south_day: Day = 3.0
    first_east_west_day: Day = 6.0
    longitude_deg: Angle | None = None
    """The slot's centre. None is where the satellite starts."""
    inclination_deg: Inclination | None = None
    """The middle of a north-south deadband. None is the inclination at the start."""
    longitude_band_deg: Annotated[float, Meta(ge=0.05, le=5.0)] = 0.2
    inclination_band_deg: Annotated[float, Meta(ge=0.01, le=1.0)] = 0.05
    """Both bands are half-widths."""
    electric_mps2: Annotated[float, Meta(ge=1e-5, le=1e-3)] = 4e-5
    """Normal acceleration of an electric thruster."""
    size_error: Annotated[float, Meta(ge=0.0, le=0.2)] = 0.02
    pointing_error_deg: Annotated[float, Meta(ge=0.0, le=10.0)] = 0.25
    relocation: Relocation | None = None
    inspection: Inspection | None = None
    irregular: bool = False
    """East-west maneuvers of two to four burns at uneven lags, instead of a pair half an orbit apart."""
    cant_deg: Annotated[float, Meta(ge=-45.0, le=45.0)] = 0.0
    """How far each routine burn leans from its axis towards the radial."""
    north_south_mps2: Annotated[float, Meta(ge=1e-4, le=1.0)] | None = None
    """Acceleration of a north-south burn, which then takes time. None is an impulse."""


class Breakup(Table, frozen=True):
    """The satellite sheds pieces, and keeps its slot no more. Speeds and B spread evenly in their logarithms."""

    day: Day
    pieces: Annotated[int, Meta(ge=1, le=2000)] = 12
    speed_mps: tuple[PieceSpeed, PieceSpeed] = (0.5, 40.0)
    srp_m2_kg: tuple[PieceSrp, PieceSrp] = (0.02, 1.0)
    duration_s: Annotated[float, Meta(ge=0.0, le=86_400.0)] = 120.0
    mass_share: Share = 0.15
    """The mass of the pieces over that of what is left. It sets the recoil."""


class Tumbling(Table, frozen=True):
    """Part of the area is a flat mirror, so sunlight pushes with a changing force, and sideways."""

    mirror_share: Share = 0.2
    turning_days: Span = 1.5
    """How long it takes the mirror to face another way."""


class Dumps(Table, frozen=True):
    """Momentum dumps, at about the same hour and mostly in the same direction. They are no maneuvers."""

    size_mps: Annotated[float, Meta(ge=0.0, le=0.1)] = 0.004
    every_days: Span = 1.0


class Raising(Table, frozen=True):
    """Electric thrust along the velocity, which stops in eclipses and is throttled by 3 % from day to day."""

    day: Day
    days: Annotated[float, Meta(ge=0.1, le=200.0)]
    mps_day: Annotated[float, Meta(ge=0.0, le=100.0)] = 15.0
    """While the thruster fires."""
    rest_hours: Annotated[float, Meta(ge=0.0, le=24.0)] = 2.0
    """Each day."""
    yaw_deg: Annotated[float, Meta(ge=0.0, le=90.0)] = 0.0
    """Out of the plane, to take off inclination."""


class Satellite(Table, frozen=True):
    """A near-geosynchronous or a transfer orbit at the start, against the equator of date."""

    id: Name
    longitude_deg: Angle
    name: Annotated[str, Meta(pattern=r"\A[A-Za-z0-9][A-Za-z0-9 _.()-]{0,59}\Z")] | None = None
    drift_deg_day: Annotated[float, Meta(ge=-30.0, le=200.0)] = 0.0
    inclination_deg: Inclination = 0.0
    node_deg: Angle = 0.0
    eccentricity: Annotated[float, Meta(ge=0.0, le=0.3)] = 1.2e-4
    perigee_deg: Angle | None = None
    """Longitude of perigee. None points it at the Sun."""
    srp_m2_kg: Annotated[float, Meta(ge=0.0, le=30.0)] = 0.025
    srp_step_days: Span = 7.0
    srp_step_share: Annotated[float, Meta(ge=0.0, le=0.3)] = 0.01
    """B steps at Poisson times, by this share of itself (one sigma)."""
    keeping: Keeping | None = None
    breakup: Breakup | None = None
    tumbling: Tumbling | None = None
    dumps: Dumps | None = None
    raising: Raising | None = None
    first_orbit: Literal["precise", "element_set", "none"] = "precise"
    """How good the orbit in objects/ is."""
    first_orbit_mistake: Literal["newer", "frame", "year"] | None = None
    """That orbit is of the simulation's end, is in TEME but said to be in GCRF, or is dated a year early."""
    labelled: bool = True
    group: Name | None = None
    """Members of a group are seen in the same frames."""
    first_seen_day: Day = 0.0
    perigee_height_km: Annotated[float, Meta(ge=170.0, le=30_000.0)] | None = None
    """Makes it a transfer orbit with its apogee in the belt, in place of `drift_deg_day` and `eccentricity`."""
    drag_m2_kg: Annotated[float, Meta(gt=0.0, le=50.0)] | None = None
    """Drag coefficient times area over mass. None is what usually goes with B."""


class Recipe(Table, frozen=True):
    start: date | None
    """None, with `element_sets`, is the midnight after the newest of them."""
    days: Span
    sensors: Annotated[tuple[Telescope, ...], Meta(min_length=1)]
    satellites: tuple[Satellite, ...] = ()
    element_sets: str | None = None
    """A file of element sets or OPMs. Its objects fly too, unlabelled; those that sit in a slot keep it."""
    element_set_count: Annotated[int, Meta(ge=1)] | None = None
    """Fly only this many of them, drawn at random. All stay in the catalog."""
    survey: Survey = Survey()
    derelict: bool = False
    """None of `element_sets` keeps a slot, and some of them are light and tumble."""

    def __post_init__(self) -> None:
        if not (self.satellites or self.element_sets):
            raise ValueError("there is nothing to fly: add a [[satellites]] table or `element_sets`")
        if self.start is None and not self.element_sets:
            raise ValueError("`start` is missing: give a date, as in start = 2024-03-01")
        if self.start and not 1973 <= self.start.year <= 2060:
            raise ValueError(f"`start` is {self.start}, outside 1973 to 2060")
        if self.survey.track_minutes[0] > self.survey.track_minutes[1]:
            raise ValueError("`track_minutes` is the shortest length, then the longest")
        for place, satellite in enumerate(self.satellites):
            if (read := parse_label(satellite.id, "id")) != satellite.id:
                raise ValueError(f"in a file, the id {satellite.id!r} means {read or 'no object'}: choose another")
            if satellite.breakup and satellite.breakup.day >= self.days:
                raise ValueError(f"{satellite.id!r} breaks up on day {satellite.breakup.day:g}, after the last")
            inspection = satellite.keeping and satellite.keeping.inspection
            if inspection and inspection.host not in [each.id for each in self.satellites[:place]]:
                raise ValueError(f"{satellite.id!r} inspects {inspection.host!r}, which must be listed before it")
            if satellite.keeping and satellite.perigee_height_km:
                raise ValueError(f"{satellite.id!r} is on a transfer orbit, and has no slot for `keeping` to hold")
        for table, items in (("sensors", self.sensors), ("satellites", self.satellites)):
            seen = set()
            for item in items:
                # Ids name files, and some file systems ignore case.
                if item.id.casefold() in seen:
                    raise ValueError(f"two {table} have the id {item.id!r}")
                seen.add(item.id.casefold())
