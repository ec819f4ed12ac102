"""The names that columns and JSON fields go by, and what a set of names says that a record is."""

import re
from collections.abc import Collection
from typing import Literal

from burntrack.formats.parsing.records import Meaning, fields_among, spellings, squashed

Kind = Literal["tracks", "sensors", "objects", "aliases", "plans", "omm", "udl", "ades"]

_SENSOR = "sensor_id sensor station_id station site_id site observatory telescope observer obs_code"
_DEGREES = {"deg": "deg degs degree degrees d dd", "": "-", "rad": "rad radians", "dms": "dms ddmmss"}
_SCALES = {"UTC": "utc ut z", "": "- iso", "TAI": "tai", "TT": "tt", "GPS": "gps"}
_SECONDS = {"s": "s - sec secs seconds", "ms": "ms"}
_ARCSECONDS = {"": "arcsec - arcseconds as"}
_STATED_ARCSECONDS = {"": "arcsec arcseconds"}
_LENGTHS = {"m": "m meters metres", "": "-", "km": "km", "ft": "ft feet"}
_RA_UNITS = {**_DEGREES, "hours": "h hh hr hrs hour hours", "hms": "hms hhmmss"}
# In a row of observations a bare lat, lon or alt may be the target's.
_OF_THE_SITE = ("site", "sensor", "station", "observer", "obs")


def _parts(field: str, stems: str, signs: str = "sign") -> dict[str, Meaning]:
    """The columns that hold an angle's sign, minutes and seconds, where it is spread over several."""
    return {
        **spellings(f"{field}_sign", stems, {"": signs}),
        **spellings(f"{field}_minutes", stems, {"": "m mm min mins minute minutes arcmin"}),
        **spellings(f"{field}_seconds", stems, {"": "s ss sec secs second seconds arcsec"}),
    }


def _of_the_site(stems: str) -> str:
    return " ".join(f"{site}_{stem}" for site in _OF_THE_SITE for stem in stems.split())


TRACK = {
    **spellings("sensor", _SENSOR),
    **spellings("track_id", "track_id track tracklet_id tracklet trk_id trk track_no track_number pass_id pass"),
    **spellings("object", "object_id object label"),
    **spellings("object", "norad_cat_id norad_id norad sat_no catalog_number", {"number": "-"}),
    **spellings("object", "target_id target satellite_id satellite sat_id sat object_name"),
    **spellings("object", "cospar_id cospar intldes international_designator"),
    **spellings("time_mid", "time_mid mid_time mid_exposure exposure_mid date_avg date_mid mid utc_mid", _SCALES),
    **spellings("jd_mid", "jd_mid mid_jd", _SCALES),
    **spellings("mjd_mid", "mjd_mid mid_mjd mjd_avg", _SCALES),
    **spellings(
        "time_start",
        "time_start start_time exposure_start exp_start start_of_exposure date_obs date_beg utc_start t_start start",
        _SCALES,
    ),
    **spellings("jd_start", "jd_start start_jd", _SCALES),
    **spellings("mjd_start", "mjd_start start_mjd mjd_obs mjd_beg", _SCALES),
    **spellings("time", "utc utc_time", {"UTC": "-"}),
    **spellings("time", "time epoch timestamp datetime obs_time ob_time observation_time time_obs time_tag", _SCALES),
    **spellings("time", "ut t"),
    **spellings("epoch", "epoch"),
    **spellings("time_end", "time_end end_time exposure_end exp_end date_end utc_end", _SCALES),
    **spellings("time_moment", "time_ref time_reference timetag_ref integration_ref"),
    **spellings("time_zone", "time_zone tz utc_offset"),
    **spellings("jd", "jd julian_date julian_day", _SCALES),
    **spellings("mjd", "mjd modified_julian_date", _SCALES),
    **spellings("date", "date obs_date day", _SCALES),
    **spellings("exposure", "exposure exposure_time exp_time exp exp_duration integration_time", _SECONDS),
    **spellings(
        "ra_deg",
        "ra right_ascension ra_j2000 ra_2000 ra_icrf ra_icrs alpha alpha_j2000",
        _RA_UNITS,
    ),
    **spellings(
        "dec_deg", "dec declination decl de dec_j2000 de_j2000 dec_2000 dec_icrf dec_icrs delta delta_j2000", _DEGREES
    ),
    **spellings("ra_deg", "ra_jnow ra_of_date ra_app ra_apparent ra_b1950 ra_1950", _RA_UNITS),
    **spellings("dec_deg", "dec_jnow dec_of_date dec_app dec_apparent dec_b1950 dec_1950", _DEGREES),
    **_parts("ra_deg", "ra"),
    **_parts("dec_deg", "dec de decl"),
    **spellings("ra_deg_unit", "ra_unit ra_units"),
    **spellings("dec_deg_unit", "dec_unit dec_units"),
    **spellings("angle_unit", "angle_unit angle_units"),
    **spellings("angle_type", "angle_type"),
    **spellings("angles", "angles"),
    **spellings("aberration_corrected", "aberration_corrected aberration_removed"),
    **spellings("time_system", "time_system time_scale timesys"),
    **spellings("frame", "frame reference_frame ref_frame"),
    **spellings("coordinate_system", "radesys radecsys coord_sys coord_system coordinate_system coord_frame ref_sys"),
    **spellings("equinox", "equinox coord_epoch coordinate_epoch"),
    **spellings("sigma_arcsec", "sigma noise", _STATED_ARCSECONDS),
    **spellings("ra_sigma", "ra_sigma sigma_ra ra_err ra_error", _STATED_ARCSECONDS),
    **spellings("dec_sigma", "dec_sigma sigma_dec dec_err dec_error", _STATED_ARCSECONDS),
    **spellings("latitude_deg", _of_the_site("latitude lat"), _DEGREES),
    **spellings("longitude_deg", _of_the_site("longitude lon long"), _DEGREES),
    **spellings("altitude_m", _of_the_site("altitude alt height elevation elev"), {"m": "m", "km": "km"}),
    **spellings("magnitude", "mag magnitude"),
}

SENSOR = {
    **spellings("id", f"id {_SENSOR} code name"),
    **spellings("latitude_deg", "latitude lat", _DEGREES),
    **spellings("longitude_deg", "longitude lon long lng east_longitude longitude_east lon_east", _DEGREES),
    **spellings("altitude_m", "altitude alt height elevation elev", _LENGTHS),
    **_parts("latitude_deg", "latitude lat", "sign hemisphere dir ns"),
    **_parts("longitude_deg", "longitude lon long", "sign hemisphere dir ew"),
    **spellings("latitude_deg_sign", "ns"),
    **spellings("longitude_deg_sign", "ew"),
    **spellings("x", "x ecef_x x_ecef itrf_x x_itrf obsgeo_x", _LENGTHS),
    **spellings("y", "y ecef_y y_ecef itrf_y y_itrf obsgeo_y", _LENGTHS),
    **spellings("z", "z ecef_z z_ecef itrf_z z_itrf obsgeo_z", _LENGTHS),
    **spellings("sigma_arcsec", "sigma noise", _ARCSECONDS),
    **spellings("angles", "angles"),
    **spellings("angles_stated", "angles_stated"),
    **spellings("sigma_stated", "sigma_stated"),
    **spellings("time_bias_s", "time_bias", _SECONDS),
    **spellings("ra_bias_arcsec", "ra_bias", _ARCSECONDS),
    **spellings("dec_bias_arcsec", "dec_bias", _ARCSECONDS),
    **spellings("track_sigma_arcsec", "track_sigma", _ARCSECONDS),
    **spellings("time_sigma_s", "time_sigma", _SECONDS),
    **spellings("since", "since valid_from"),
}

OBJECT = {
    **spellings("id", "id object_id object"),
    **spellings("name", "name object_name"),
    **spellings("designator", "designator cospar_id cospar intldes international_designator"),
    **spellings("epoch", "epoch time"),
    **spellings("state", "state"),
    **spellings("covariance", "covariance"),
    **spellings("frame", "frame reference_frame ref_frame"),
    **spellings("time_system", "time_system"),
    **spellings("srp_m2_kg", "srp_m2_kg"),
    **spellings("max_delta_v_mps", "max_delta_v_mps"),
    **spellings("object_type", "object_type"),
    **spellings("tle", "tle"),
    **spellings("line1", "line1 tle_line1 tle1"),
    **spellings("line2", "line2 tle_line2 tle2"),
}

PLAN = {
    **spellings("object", "object_id object"),
    **spellings("id", "id plan_id"),
    **spellings("burns", "burns"),
    **spellings("epoch", "epoch time"),
    **spellings("ignition", "ignition"),
    **spellings("dv_rtn_mps", "dv_rtn_mps"),
    **spellings("duration_s", "duration_s"),
    **spellings("time_system", "time_system"),
    **spellings("cancelled", "cancelled canceled"),
    **spellings("status", "status"),
}

ALIAS = {**spellings("alias", "alias"), **spellings("object", "object_id object id norad_cat_id norad_id")}

POINT_LISTS = ("points", "observations", "measurements")

CHANGES_THE_MEANING = re.compile(
    r"equinox|aberr|precess|nutat|geocentric|refrac|lighttime|timezone|utcoffset"
    r"|^(?:ra|dec|declination|time|timing|clock|shutter|camera)(?:bias|offset|corr|delay|latency)"
)
"""Of the squashed names that `TRACK` lacks, those like this would change the angles or the time."""


def kind_of(names: Collection[str]) -> Kind | None:
    keys = set(map(squashed, names))
    if {"meanmotion", "meananomaly"} & keys:
        return "omm"
    if "sensor" not in fields_among(names, TRACK):
        if {"obtime", "declination"} & keys and {"idsensor", "origsensorid"} & keys:
            return "udl"
        if {"stn", "obstime"} <= keys:
            return "ades"
    if {"ra_deg", "dec_deg"} & fields_among(names, TRACK) or keys.intersection(POINT_LISTS):
        return "tracks"
    if {"state", "tle", "line1"} & fields_among(names, OBJECT):
        return "objects"
    # A maneuver that burntrack has reported has burns too.
    if {"burns", "dv_rtn_mps", "cancelled"} & fields_among(names, PLAN) and "raisedat" not in keys:
        return "plans"
    of_a_sensor = fields_among(names, SENSOR)
    # With a time, x, y and z are an ephemeris.
    is_fixed_position = {"id", "x", "y", "z"} <= of_a_sensor and "epoch" not in fields_among(names, OBJECT)
    if {"latitude_deg", "longitude_deg"} & of_a_sensor or is_fixed_position:
        return "sensors"
    return "aliases" if {"alias", "object"} <= fields_among(names, ALIAS) else None
