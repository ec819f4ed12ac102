"""One day of catalog keeping."""

from collections import defaultdict
from dataclasses import dataclass, field

from burntrack.association.days import DayInputs
from burntrack.association.reports import ObjectReport, Report, Verdict
from burntrack.association.steps import advance, belief_of, first_report
from burntrack.association.workbench import Workbench
from burntrack.codec import fingerprint
from burntrack.inputs import Sensor, Track
from burntrack.tracking.arrival import arrive
from burntrack.tracking.update import passes_gate, update


@dataclass(frozen=True, eq=False)
class CatalogState:
    """All that one day hands to the next. Opaque to hosts, which store it with `codec`."""

    heads: dict[str, str] = field(default_factory=dict)

    def belief_keys(self) -> set[str]:
        """The beliefs that the next day is likely to ask for; a host should hold on to these first."""
        return set(self.heads.values())


@dataclass(frozen=True, eq=False)
class ObjectDay:
    object_id: str
    belief_key: str
    track_keys: tuple[str, ...]
    sensors: dict[str, Sensor]

    @property
    def key(self) -> str:
        return fingerprint(self)

    def run(self, bench: Workbench) -> Report:
        report, head = Report(), self.belief_key
        for track in map(bench.track, self.track_keys):
            key, outcome = advance(bench, head, track, self.sensors[track.sensor_id])
            if outcome.accepted:
                head, name = key, self.object_id
                report.verdicts[track.key] = Verdict(
                    track.key, "correlated", name, 1.0, "", outcome.estimate, outcome.fit
                )
                report.objects[name] = ObjectReport(name, key, outcome.estimate, outcome.hypotheses, outcome.pattern)
                report.maneuvers.update({maneuver.id: maneuver for maneuver in outcome.maneuvers})
                report.thrust_periods.update({period.id: period for period in outcome.thrust_periods})
        return report


def _gated(track: Track, sensor: Sensor, heads: dict[str, str], bench: Workbench) -> str | None:
    """The object under which the track is likeliest, of those whose gate it passes."""
    settings, scores = bench.settings.tracking, {}
    for name, head in sorted(heads.items()):
        arrival = arrive(belief_of(bench, head), track, sensor, settings)
        if passes_gate(arrival.predicted, arrival.attributable, 0.999999):
            scores[name] = update(arrival.predicted, arrival.attributable).log_evidence
    return max(scores, key=scores.__getitem__, default=None)


def advance_day(state: CatalogState, inputs: DayInputs, bench: Workbench) -> tuple[CatalogState, Report]:
    """Pure: `state` is left as it was."""
    report = Report(objects={orbit.object_id: first_report(orbit, bench) for orbit in inputs.orbits})
    heads = state.heads | {name: entry.belief_key for name, entry in report.objects.items()}
    by_object = defaultdict(list)
    for track in sorted(inputs.tracks, key=lambda track: (track.epoch, track.key)):
        report.verdicts[track.key] = Verdict(track.key, "uncorrelated", reason="fits no catalogued object")
        name = inputs.pins.get(track.key, inputs.aliases.get(track.label or "", track.label))
        if track.key not in inputs.pins and name not in heads:
            active = {name: head for name, head in heads.items() if name not in inputs.retired}
            name = _gated(track, inputs.sensors[track.sensor_id], active, bench)
        if name is not None and name in heads and name not in inputs.retired:
            by_object[name].append(track.key)
    tasks = [ObjectDay(name, heads[name], tuple(keys), inputs.sensors) for name, keys in sorted(by_object.items())]
    for found in bench.run_tasks(tasks):
        report.absorb(found)
    return CatalogState(heads | {name: entry.belief_key for name, entry in report.objects.items()}), report
