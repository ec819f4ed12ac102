"""A close approach as a conjunction data message (CCSDS 508.0-B-1), in KVN."""

import numpy as np

from burntrack.astro.frames import rtn_axes
from burntrack.beliefs.outcomes import Estimate
from burntrack.codec import fingerprint
from burntrack.formats.export import kvn
from burntrack.formats.orbits.odm import STATE_UNITS
from burntrack.formats.parsing.values import one_line
from burntrack.object_names import Identity
from burntrack.outlook.approaches.assessment import Approach
from burntrack.settings.approaches import ApproachSettings

_AXES = ("R", "T", "N", "RDOT", "TDOT", "NDOT")
_COVARIANCE_UNITS = ("m**2", "m**2/s", "m**2/s**2")


def cdm_text(approach: Approach, identities: tuple[Identity, Identity], settings: ApproachSettings) -> str:
    """It has no COLLISION_PROBABILITY, since the objects' sizes are not known. A comment gives that of a near miss."""
    closest, relative_m, least = approach.encounter.closest, 1e3 * approach.relative_state_rtn, approach.stated.least_km
    lines = [
        *kvn.header("CDM", "1.0")[:-1],
        kvn.line("MESSAGE_ID", f"{approach.id}_{fingerprint(approach.estimates)[:16]}"),
        *(f"COMMENT {one_line(comment)}" for comment in _comments(approach)),
        *(
            f"COMMENT Probability of coming within {km:g} km during the screening: {least.probability_within(km):.3g}"
            for km in sorted({settings.near_miss_km, approach.within_km})
        ),
        kvn.line("TCA", kvn.time(closest.epoch)),
        kvn.line("MISS_DISTANCE", f"{1e3 * closest.distance_km:.3f}", "m"),
        kvn.line("RELATIVE_SPEED", f"{closest.relative_speed_mps:.6f}", "m/s"),
        *(
            kvn.line(f"RELATIVE_POSITION_{axis}", f"{m:.3f}", "m")
            for axis, m in zip("RTN", relative_m[:3], strict=True)
        ),
        *(
            kvn.line(f"RELATIVE_VELOCITY_{axis}", f"{v:.6f}", "m/s")
            for axis, v in zip("RTN", relative_m[3:], strict=True)
        ),
        kvn.line("START_SCREEN_PERIOD", kvn.time(approach.window.start)),
        kvn.line("STOP_SCREEN_PERIOD", kvn.time(approach.window.end)),
        kvn.line("SCREEN_VOLUME_FRAME", "RTN"),
        kvn.line("SCREEN_VOLUME_SHAPE", "ELLIPSOID"),
        *(kvn.line(f"SCREEN_VOLUME_{axis}", f"{1e3 * approach.within_km:.3f}", "m") for axis in "XYZ"),
    ]
    for number, (identity, estimate) in enumerate(zip(identities, approach.estimates, strict=True), 1):
        lines += _segment(number, identity, estimate)
    return kvn.text(lines)


def _comments(approach: Approach) -> list[str]:
    through, passes = approach.encounter.through_maneuvers, len(approach.encounter.passes)
    comments = [f"Predicted {'through the expected maneuvers' if through else 'with no further maneuver'}"]
    if approach.kind == "stay" or passes > 1:
        comments.append(f"The closest of {passes} passes: a formula for one straight pass does not hold")
    if approach.cause:
        comments.append(f"Brought about by a maneuver of {approach.cause.object_id} ({approach.cause.kind})")
    return comments


def _segment(number: int, identity: Identity, estimate: Estimate) -> list[str]:
    is_numbered = identity.catalog_number is not None
    to_rtn_m = 1e3 * np.kron(np.eye(2), rtn_axes(estimate.state))
    covariance = to_rtn_m @ estimate.covariance @ to_rtn_m.T
    state = zip(STATE_UNITS.items(), kvn.components(estimate.state), strict=True)
    return [
        kvn.line("OBJECT", f"OBJECT{number}"),
        kvn.line("OBJECT_DESIGNATOR", identity.catalog_number if is_numbered else identity.object_id),
        kvn.line("CATALOG_NAME", "SATCAT" if is_numbered else "BURNTRACK"),
        kvn.line("OBJECT_NAME", identity.name or identity.object_id),
        kvn.line("INTERNATIONAL_DESIGNATOR", identity.designator or "UNKNOWN"),
        kvn.line("EPHEMERIS_NAME", "NONE"),
        kvn.line("COVARIANCE_METHOD", "CALCULATED"),
        kvn.line("MANEUVERABLE", "N/A"),
        kvn.line("REF_FRAME", "GCRF"),
        *(kvn.line(axis, value, unit) for (axis, unit), value in state),
        *(
            kvn.line(
                f"C{_AXES[row]}_{_AXES[column]}",
                kvn.term(covariance[row, column]),
                _COVARIANCE_UNITS[row // 3 + column // 3],
            )
            for row in range(6)
            for column in range(row + 1)
        ),
    ]
