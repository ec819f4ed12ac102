"""Breaks of habit and lost objects, as the feed tells them."""

from dataclasses import replace

from sqlalchemy import select

from burntrack.store.tables import maneuvers
from burntrack_worker.feed_events import of_maneuver
from tests.support.api import fleet


def test_an_object_is_told_lost_once_and_recovered_once_and_a_break_of_habit_once_confirmed(start):
    api, bodies = start(lost_days=4), fleet()
    keeper, drifter = ([each for each in bodies["tracks"] if each["object"] == name] for name in ("KEEPER", "DRIFTER"))

    def custody_news(tracks):
        api.submit(tracks=tracks)
        api.settle()
        told = [(each["type"], each["object_id"]) for each in api.new_events()]
        lost = [each["id"] for each in api.get("objects", custody="lost")["items"]]
        return [each for each in told if each[0] in ("object.lost", "object.recovered")], lost

    api.submit(**fleet(tracks=0))
    assert custody_news([drifter[0], *keeper[:-1]]) == ([("object.lost", "DRIFTER")], ["DRIFTER"])
    assert custody_news(keeper[-1:]) == ([], ["DRIFTER"])
    assert custody_news(drifter[-1:]) == ([("object.recovered", "DRIFTER")], [])

    with api.engine.connect() as db:
        usual = db.scalars(select(maneuvers.c.maneuver).where(maneuvers.c.status == "confirmed")).one()
    unusual = replace(usual, habit_breaks=("leaves its slot",))
    suspected = replace(unusual, status="suspected")
    for before, after, types in (
        (None, suspected, ["maneuver.suspected"]),
        (suspected, unusual, ["maneuver.confirmed", "habit.broken"]),
        (unusual, unusual, ["maneuver.refined"]),
        (unusual, None, ["maneuver.retracted"]),
        (usual, unusual, ["maneuver.refined", "habit.broken"]),
    ):
        told = list(of_maneuver(before, after))
        assert [each.type for each in told] == types
    assert (told[-1].maneuver_id, told[-1].summary.endswith("unusual: leaves its slot")) == (usual.id, True)
