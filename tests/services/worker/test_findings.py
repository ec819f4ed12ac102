"""Reports become tables and events, with made-up reports in the pipeline's place."""

from dataclasses import replace

from burntrack.beliefs.outcomes import ThrustPeriod
from burntrack.cataloging.reports import Report, SensorReport, Verdict
from burntrack_worker import replay
from tests.support.api import fleet


def test_later_days_revise_earlier_ones_and_a_replay_falls_back(api, monkeypatch):
    bodies = fleet()
    first, last = bodies["tracks"][0], bodies["tracks"][-1]
    thrust, keys = ThrustPeriod("P", "KEEPER", "ongoing", 0.0, 1.0, 0.5), {}

    def pipeline(state, inputs, executor):
        (track,) = inputs.tracks
        keys[track.name], sensor = track.key, inputs.sensors["TENERIFE"]
        if track.name == first["track_id"]:
            verdicts = [Verdict(track.key, "doubtful", "KEEPER")]
            period, report = thrust, SensorReport(sensor.id, sensor, warnings=("its clock is off",))
        else:
            verdicts = [Verdict(key, "correlated", "DRIFTER") for key in keys.values()]
            period, report = replace(thrust, status="ended"), SensorReport(sensor.id, replace(sensor, time_bias_s=1.0))
        by_key = {verdict.track_key: verdict for verdict in verdicts}
        return state, Report(by_key, thrust_periods={"P": period}, sensors={sensor.id: report})

    def settled():
        api.settle()
        (period,), sensor = api.get("thrust-periods", object="KEEPER")["items"], api.get("sensors/TENERIFE")
        owner = api.get(f"tracks/{first['track_id']}")["object_id"]
        return (owner, period["status"], sensor["report"]["warnings"]), [event["type"] for event in api.new_events()]

    monkeypatch.setattr(replay, "advance_day", pipeline)
    api.submit(sensors=bodies["sensors"], tracks=[first, last])
    api.new_events()
    assert settled() == (
        ("DRIFTER", "ended", []),
        [
            *("track.doubtful", "track.revised", "track.correlated"),
            *("thrust.ongoing", "thrust.ended"),
            *("sensor.warned", "sensor.cleared", "sensor.calibrated"),
        ],
    )
    api.call("DELETE", f"tracks/{last['track_id']}")
    assert settled() == (
        ("KEEPER", "ongoing", ["its clock is off"]),
        ["track.withdrawn", "track.revised", "thrust.ongoing", "sensor.warned", "sensor.calibrated"],
    )
