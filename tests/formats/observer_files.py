"""Writers of the observers' formats, from their column definitions, for observations of (UTC, RA, Dec in degrees)."""

import json
from datetime import datetime, timedelta

from tests.formats.samples import COVARIANCE, POINTS, STATE

OBSERVATIONS = [(datetime.fromisoformat(time), ra, dec) for time, ra, dec in POINTS]
OBSCODES = """Code  Long.   cos      sin    Name
247                           Roving Observer
500   0.000000.000000+0.000000Geocentric
X01 343.488200.881471+0.471465A hill, somewhere
X02  20.8106 0.84556 -0.53243 A plain
"""
SITES_TXT = """# No ID   Latitude Longitude   Elev   Observer
9001 AB   28.3009  -16.5118   2445    Ann Bee
9002 CD  -32.3794   20.8106     -3    Cy Dee
"""


def digits(value, *bases):
    """`value` in mixed radix: (60, 60, 10) gives whole units, minutes, seconds and tenths."""
    scale = 1
    for base in bases:
        scale *= base
    count, parts = round(abs(value) * scale), []
    for base in reversed(bases):
        count, part = divmod(count, base)
        parts.insert(0, str(part).zfill(len(str(base - 1))))
    return [f"{count:02d}", *parts]


def _sign(dec):
    return "-" if dec < 0 else "+"


def _clock(time):
    return f"{time:%H%M%S}{time.microsecond // 1000:03d}"


IOD_BASES = {
    "1": ((60, 60, 10), (60, 60)),
    "2": ((60, 1000), (60, 100)),
    "3": ((60, 1000), (10_000,)),
    "7": ((60, 60, 10), (10_000,)),
}


def iod(observations=OBSERVATIONS, code="1", equinox="5", head="01234 20 001A  ", error="28"):
    ra_bases, dec_bases = IOD_BASES.get(code, IOD_BASES["1"])
    return "".join(
        f"{head} 9001 G {time:%Y%m%d}{_clock(time)} 16 {code}{equinox} "
        f"{''.join(digits(ra / 15, *ra_bases))}{_sign(dec)}{''.join(digits(dec, *dec_bases))} {error} S\n"
        for time, ra, dec in observations
    )


def mpc80(observations=OBSERVATIONS, name="2020-001A", kind="C", code="X01", day_decimals=6):
    lines = []
    for time, ra, dec in observations:
        ticks = round((time - datetime(2000, 1, 1)) / timedelta(days=10**-day_decimals))  # noqa: DTZ001
        days, fraction = divmod(ticks, 10**day_decimals)
        day = f"{datetime(2000, 1, 1) + timedelta(days):%Y %m %d}.{fraction:0{day_decimals}d}"  # noqa: DTZ001
        angles = "{} {} {}.{}".format(*digits(ra / 15, 60, 60, 1000)), "{} {} {}.{}".format(*digits(dec, 60, 60, 100))
        lines.append(f"{name:12}  {kind}{day:17}{angles[0]}{_sign(dec)}{angles[1]}         12.1 G      {code}\n")
    return "".join(lines)


def b3(observations=OBSERVATIONS, number="01234", kind="5", equinox="2"):
    lines = []
    for time, ra, dec in observations:
        dec_digits = "".join(digits(dec, 10_000))
        first = "-JKLMNOPQR"[int(dec_digits[0])] if dec < 0 else dec_digits[0]
        angles = f"{first}{dec_digits[1:]} {''.join(digits(ra / 15, 60, 60, 10))}"
        lines.append(f"{f'U{number}901{time:%y%j}{_clock(time)}{angles}':74}{kind}{equinox}\n")
    return "".join(lines)


def _ades_records(observations, changes):
    usual = {"artSat": "2020-001A", "trkSub": "T1", "stn": "X01", "rmsRA": 0.3, "rmsDec": 0.4, "exp": 900}
    return [
        usual
        | {"obsTime": f"{time.isoformat(timespec='milliseconds')}Z", "ra": f"{ra:.7f}", "dec": f"{dec:+.7f}"}
        | changes
        for time, ra, dec in observations
    ]


def ades_psv(observations=OBSERVATIONS, **changes):
    records = _ades_records(observations, changes)
    rows = ["|".join(f"{cell!s:9}" for cell in row) for row in [records[0], *(each.values() for each in records)]]
    return "# version=2022\n# observatory\n! mpcCode X01\n" + "".join(f"{row}\n" for row in rows)


def ades_xml(observations=OBSERVATIONS, **changes):
    fields = (
        "".join(f"<{name}>{value}</{name}>" for name, value in each.items())
        for each in _ades_records(observations, changes)
    )
    body = "".join(f"<optical>{each}</optical>\n" for each in fields)
    return f'<?xml version="1.0"?>\n<ades version="2022"><obsBlock><obsData>\n{body}</obsData></obsBlock></ades>\n'


def udl(observations=OBSERVATIONS, **changes):
    usual = {"id": "record", "idSensor": "HILL", "satNo": 1234, "trackId": "T1", "uct": False, "elevation": 41.5}
    usual |= {"raUnc": 0.0005, "declinationUnc": 0.0005, "senlat": 28.3009, "senlon": 343.4882, "senalt": 2.4455}
    angles = [
        {"obTime": f"{time.isoformat()}Z", "ra": round(ra, 7), "declination": round(dec, 7)}
        for time, ra, dec in observations
    ]
    return json.dumps([usual | each | changes for each in angles], indent=1)


def oem(hours=(6, 7, 8), metadata=""):
    """Every state is the same one, which a reader does not mind. The first has a covariance."""
    times = [(datetime(2026, 4, 27) + timedelta(hours=hour)).isoformat() for hour in hours]  # noqa: DTZ001
    triangle = "".join(" ".join(map(str, row[: n + 1])) + "\n" for n, row in enumerate(COVARIANCE))
    return (
        "CCSDS_OEM_VERS = 2.0\nORIGINATOR = TEST\nMETA_START\nOBJECT_NAME = SIMSAT 1\nOBJECT_ID = 2020-001A\n"
        f"CENTER_NAME = EARTH\nREF_FRAME = GCRF\nTIME_SYSTEM = UTC\n{metadata}META_STOP\n"
        + "".join(f"{time} {' '.join(map(str, STATE))}\n" for time in times)
        + f"COVARIANCE_START\nEPOCH = {times[0]}\n{triangle}COVARIANCE_STOP\n"
    )


OBSERVER_FORMATS = {
    "iod.txt": iod(),
    "mpc80.txt": mpc80(),
    "b3.txt": b3(),
    "ades.psv": ades_psv(),
    "ades.xml": ades_xml(),
    "udl.json": udl(),
    "oem.kvn": oem(),
    "obscodes.txt": OBSCODES,
    "sites.txt": SITES_TXT,
    "ecef.csv": "id,x_m,y_m,z_m,sigma_arcsec\nHILL,5390290.1,-1597884.3,3007066.3,1\n",
    "aliases.csv": "object,alias\n1234,Our bird\n",
}
