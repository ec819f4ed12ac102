// When an object's next maneuvers are due, from its habits.
import { KINDS, counted, fixed, hourOfDay, longitude, minute, relative, speed } from "../format.js";
import { badge, mark } from "../ui/badges.js";
import { empty, h, note } from "../ui/dom.js";

export function forecast({ pattern, last_seen }) {
  const { habits = [], slot, thrusting } = pattern ?? {};
  const due = habits
    .filter((habit) => habit.next_window)
    .sort((a, b) => a.next_window[0].localeCompare(b.next_window[0]));
  const none = thrusting
    ? "It thrusts most days, so no single burn is forecast."
    : "No forecast yet: that takes a few regular maneuvers of one kind.";
  return [
    due.length
      ? h(
          "ul",
          { class: "attention" },
          due.map((habit) => item(habit, last_seen)),
        )
      : empty(none),
    slot &&
      note(
        `It ${slot.inside ? "keeps" : "has left"} the slot at ${longitude(slot.longitude_deg, 2)} ± ${fixed(slot.half_width_deg, 3)}°.`,
      ),
  ];
}

function item(habit, lastSeen) {
  const [opens, closes] = habit.next_window;
  const likeliest = habit.next_epoch ?? opens;
  const missed = lastSeen > closes;
  const open = Date.parse(opens) <= Date.now() && Date.now() <= Date.parse(closes);
  const usually = `Usually ${speed(habit.delta_v_mps)} m/s near ${hourOfDay(habit.hour_utc)} UTC`;
  const spacing = habit.spacing_days ? `, every ${fixed(habit.spacing_days, 1)} days` : "";
  return h(
    "li",
    {},
    mark(missed ? "warn" : open ? "info" : "quiet"),
    h(
      "h3",
      {},
      `${KINDS[habit.kind]}, ${Date.parse(likeliest) > Date.now() ? relative(likeliest) : `due since ${minute(likeliest).slice(0, 10)}`} `,
      missed ? badge("warn", "not seen") : open && badge("info", "window open"),
    ),
    h("p", {}, `Between ${minute(opens)} and ${minute(closes)} UTC`),
    h("p", {}, `${usually}${spacing} (${counted(habit.count, "maneuver")})`),
  );
}
