"""A track with a wild date harms only itself.

Carrying the catalog to 2062 would take hours, and a track dated a year late fits its object only too well. So a night
far beyond all others is held back, untouched, until more nights show that observing really has resumed. The calendar
plays no part: a simulated catalog may be dated in the future.
"""

from collections.abc import Sequence

from burntrack.astro.constants import DAY_S
from burntrack.astro.time import to_iso
from burntrack.cataloging.days import by_day
from burntrack.cataloging.reports import Verdict
from burntrack.cataloging.state import WorkingCatalog
from burntrack.inputs import Track


def nights_to_process(catalog: WorkingCatalog, tracks: Sequence[Track]) -> list[list[Track]]:
    """The nights to process now, in time order: this one, none, or this one after those that were held for it."""
    if not tracks:
        return []
    settings, epoch = catalog.settings.diagnosis, tracks[0].epoch
    held = [catalog.executor.track(key) for key in catalog.held_for_date]
    nights = by_day([*(each for each in held if epoch - each.epoch < settings.longest_pause_days * DAY_S), *tracks])
    latest = _latest_if_far_before(catalog, epoch)
    if latest is None or len(nights) >= settings.resuming_nights or any(each.key in catalog.pins for each in tracks):
        catalog.held_for_date, catalog.latest_night = (), epoch
        return nights
    reason = (
        f"held back: it is dated {(epoch - latest) / DAY_S:,.0f} days after all else in the catalog, which ends on "
        f"{to_iso(latest)[:10]}; check its year. It is used once {settings.resuming_nights} nights have such dates, or "
        "if an operator assigns it"
    )
    catalog.report.verdicts.update({each.key: Verdict(each.key, "uncorrelated", reason=reason) for each in tracks})
    note = f"Tracks dated {to_iso(epoch)[:10]}, such as {tracks[0].name}, lie far beyond all others and are held back."
    catalog.report.add_note(f"wild date {catalog.inputs.day}", epoch, f"{note} Check their year.")
    catalog.held_for_date = tuple(track.key for night in nights for track in night)
    return []


def _latest_if_far_before(catalog: WorkingCatalog, epoch: float) -> float | None:
    """The catalog's latest epoch, if that is more than a believable pause ago."""
    objects = catalog.track_hypotheses.values()
    if not objects:
        return None
    latest = max(catalog.latest_night, *(each.last_epoch for each in objects))
    # Months may lie between a first orbit and its first track.
    settings, is_tracking = catalog.settings, any(each.tracks for each in objects)
    days = settings.diagnosis.longest_pause_days if is_tracking else settings.tracking.first_orbit.oldest_days
    return latest if epoch - latest > days * DAY_S else None
