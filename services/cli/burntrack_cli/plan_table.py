"""A night's plan on the terminal."""

import math

from burntrack_cli.results import Json
from burntrack_cli.terminal import counted, print_table, tell


def tell_plan_summary(document: Json) -> None:
    items, dark = document["items"], document["dusk"] is not None
    parts = [f"dark from {document['dusk'][11:16]} to {document['dawn'][11:16]} UTC"] if dark else []
    parts.append(f"{counted(len(items), 'track')} of {counted(len({each['object_id'] for each in items}), 'object')}")
    tell(f"{document['sensor_id']}, night of {document['night']}: {', '.join(parts)}")
    for note in document["notes"]:
        tell(f"note: {note}")
    for each in document["left_out"]:
        tell(f"note: {each['object_id']} is left out ({each['obstacle']}): {each['why']}")


def print_planned_tracks(items: list[Json]) -> None:
    header = ("start (UTC)", "rank", "object", "RA (deg)", "Dec (deg)", "elevation", "search (arcsec)", "why")
    rows = [
        (
            each["start"][: len("2000-01-01T00:00:00")].replace("T", " "),
            str(each["rank"]),
            each["object_id"],
            f"{each['ra_deg']:8.4f}",
            f"{each['dec_deg']:+8.4f}",
            f"{each['elevation_deg']:.0f}",
            f"{math.ceil(each['semi_major_arcsec'])} x {math.ceil(each['semi_minor_arcsec'])}",
            each["why"],
        )
        for each in items
    ]
    if rows:
        print_table(header, rows)
