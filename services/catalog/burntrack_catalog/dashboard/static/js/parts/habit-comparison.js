// One maneuver beside what its object usually does.
import { get, getAll, route } from "../api.js";
import { deltaVText, epochDoubt } from "../certainty.js";
import { habitChart } from "../charts/diagnosis.js";
import { chart } from "../charts/plot.js";
import { DAY_MS, KINDS, MISSING, counted, fixed, hourOfDay, measured, minute } from "../format.js";
import { note } from "../ui/dom.js";
import { live } from "../ui/panel.js";
import { table } from "../ui/table.js";

export function habitComparison(view, maneuverSource, objectId) {
  const load = () => Promise.all([get(route`objects/${objectId}`), getAll(route`objects/${objectId}/maneuvers`)]);
  const history = view.source(load, (event) => event.object_id === objectId);
  const draw = chart(view, "The object's maneuvers by time of day and size");
  return live([maneuverSource, history], (maneuver, [object, all]) => {
    const habit = object.pattern?.habits.find((each) => each.kind === maneuver.kind);
    const sized = all.filter((each) => each.delta_v_mps);
    return [
      habit?.count > 1
        ? comparison(maneuver, habit, all)
        : note("It has made too few maneuvers of this kind to have a habit."),
      maneuver.delta_v_mps > 0 && habitChart(draw, sized, maneuver),
    ];
  });
}

function comparison(maneuver, habit, all) {
  const previous = all.findLast((each) => each.kind === maneuver.kind && each.epoch < maneuver.epoch);
  const days = (value) => (value == null ? MISSING : `${fixed(value, 1)} days`);
  const rows = [
    ["Δv", `${deltaVText(maneuver)} m/s`, `${measured(habit.delta_v_mps, habit.delta_v_sigma_mps)} m/s`],
    [
      "Time of day (UTC)",
      maneuver.resolved ? minute(maneuver.epoch).slice(11) + epochDoubt(maneuver) : "Not resolved",
      `${hourOfDay(habit.hour_utc)} ± ${fixed(habit.hour_sigma, 1)} h`,
    ],
    [
      "Since the one before",
      days(previous && (Date.parse(maneuver.epoch) - Date.parse(previous.epoch)) / DAY_MS),
      days(habit.spacing_days),
    ],
  ];
  const titles = [KINDS[maneuver.kind], "This one", `Habit now (${counted(habit.count, "maneuver")})`];
  return table(
    titles.map((title, index) => ({ title, cell: (row) => row[index], number: index > 0 })),
    rows,
  );
}
