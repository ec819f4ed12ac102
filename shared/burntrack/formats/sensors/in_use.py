"""Which sites become sensors: those that tracks name, and that no one has registered."""

from collections.abc import Iterable, Mapping

from burntrack.formats.parsing.values import shown
from burntrack.formats.sensors.places import SAME_PLACE_M, Place
from burntrack.inputs import Sensor, Track


def sensors_from_sites(
    tracks: Iterable[Track],
    registered: Mapping[str, Sensor],
    carried: Iterable[Sensor],
    listed: Iterable[Sensor],
    notes: list[str],
) -> list[Sensor]:
    """The sensors still to be registered. A registration goes before a record's own site, and that before a list's."""
    in_use = {track.sensor_id for track in tracks}
    new: dict[str, Sensor] = {}
    for site in dict.fromkeys(carried):
        used = registered.get(site.id) or new.setdefault(site.id, site)
        if (apart_m := Place.of(used).distance_m(Place.of(site))) > SAME_PLACE_M:
            notes.append(
                f"sensor {shown(site.id)} is taken to stand at {used.latitude_deg:.4f}, {used.longitude_deg:.4f}, but "
                f"observations put it {apart_m / 1e3:.1f} km from there; if it has moved, correct its registration"
            )
    for site in listed:
        if site.id not in registered:
            new.setdefault(site.id, site)
    sensors = [site for site in new.values() if site.id in in_use]
    notes += [
        f"sensor {shown(site.id)} is known only by its place; its noise is taken from its tracks" for site in sensors
    ]
    return sensors
