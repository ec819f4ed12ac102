"""The names that columns and JSON fields go by, and what a set of names says that a record is."""

from collections.abc import Collection
from typing import Literal

from burntrack.formats.parsing.records import fields_among, spellings, squashed

Kind = Literal["tracks", "sensors", "objects", "omm"]

_SENSOR = "sensor_id sensor station_id station site_id site observatory telescope observer obs_code"
_DEGREES = {"deg": "deg degs degree degrees d", "": "-", "rad": "rad radians", "dms": "dms"}
_SCALES = {"UTC": "utc ut z", "": "- iso", "TAI": "tai", "TT": "tt", "GPS": "gps"}
_SECONDS = {"s": "s - sec secs seconds", "ms": "ms"}
_ARCSECONDS = {"": "arcsec - arcseconds as"}

TRACK = {
    **spellings("sensor", _SENSOR),
    **spellings("track_id", "track_id track tracklet_id tracklet trk_id trk track_no track_number pass_id pass"),
    **spellings(
        "object",
        "object_id object label norad_cat_id norad_id norad sat_no catalog_number target_id target satellite_id "
        "satellite sat_id sat object_name",
    ),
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
    **spellings("jd", "jd julian_date julian_day", _SCALES),
    **spellings("mjd", "mjd modified_julian_date", _SCALES),
    **spellings("date", "date obs_date day", _SCALES),
    **spellings("exposure", "exposure exposure_time exp_time exp exp_duration integration_time", _SECONDS),
    **spellings(
        "ra_deg",
        "ra right_ascension ra_j2000 ra_2000 ra_icrf ra_icrs alpha alpha_j2000",
        {**_DEGREES, "hours": "h hr hrs hour hours", "hms": "hms hhmmss"},
    ),
    **spellings(
        "dec_deg", "dec declination decl de dec_j2000 de_j2000 dec_2000 dec_icrf dec_icrs delta delta_j2000", _DEGREES
    ),
    **spellings("time_system", "time_system time_scale timesys"),
    **spellings("frame", "frame reference_frame ref_frame"),
    **spellings("magnitude", "mag magnitude"),
}

SENSOR = {
    **spellings("id", f"id {_SENSOR} code name"),
    **spellings("latitude_deg", "latitude lat", _DEGREES),
    **spellings("longitude_deg", "longitude lon long lng east_longitude longitude_east lon_east", _DEGREES),
    **spellings("altitude_m", "altitude alt height elevation elev", {"m": "m meters metres", "": "-", "km": "km"}),
    **spellings("sigma_arcsec", "sigma noise", _ARCSECONDS),
    **spellings("angles", "angles"),
    **spellings("time_bias_s", "time_bias", _SECONDS),
    **spellings("ra_bias_arcsec", "ra_bias", _ARCSECONDS),
    **spellings("dec_bias_arcsec", "dec_bias", _ARCSECONDS),
    **spellings("track_sigma_arcsec", "track_sigma", _ARCSECONDS),
    **spellings("time_sigma_s", "time_sigma", _SECONDS),
}

OBJECT = {
    **spellings("id", "id object_id object"),
    **spellings("name", "name object_name"),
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

POINT_LISTS = ("points", "observations", "measurements")


def kind_of(names: Collection[str]) -> Kind | None:
    keys = set(map(squashed, names))
    if {"meanmotion", "meananomaly"} & keys:
        return "omm"
    if {"ra_deg", "dec_deg"} & fields_among(names, TRACK) or keys.intersection(POINT_LISTS):
        return "tracks"
    if {"state", "tle", "line1"} & fields_among(names, OBJECT):
        return "objects"
    if {"latitude_deg", "longitude_deg"} & fields_among(names, SENSOR):
        return "sensors"
    return None
