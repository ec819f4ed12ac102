// When an object's next maneuvers are due, from its operator's plans and its habits.
import { KINDS, counted, fixed, hourOfDay, longitude, minute, relative, speed } from "../format.js";
import { badge, mark } from "../ui/badges.js";
import { empty, h, note } from "../ui/dom.js";

const MOST_PLANS = 2;

export function forecast({ pattern, last_seen }, plans) {
  const { habits = [], slot, thrusting } = pattern ?? {};
  const due = habits.filter((habit) => habit.next_window);
  const coming = plans.filter((plan) => plan.status === "pending" && !(plan.epoch < last_seen)).toReversed();
  const items = [
    ...coming.slice(0, MOST_PLANS).map((plan) => [plan.epoch, plannedItem(plan)]),
    ...due.map((habit) => [habit.next_epoch ?? habit.next_window[0], item(habit, last_seen)]),
  ]
    .sort(([a], [b]) => a.localeCompare(b))
    .map(([, element]) => element);
  const none = thrusting
    ? "It thrusts most days, so no single burn is forecast."
    : "No forecast yet: that takes a few regular maneuvers of one kind.";
  return [
    items.length ? h("ul", { class: "attention" }, items) : empty(none),
    slot &&
      note(
        `It ${slot.inside ? "keeps" : "has left"} the slot at ${longitude(slot.longitude_deg, 2)} ± ${fixed(slot.half_width_deg, 3)}°.`,
      ),
  ];
}

function plannedItem({ id, kind, epoch, delta_v_mps }) {
  return h(
    "li",
    {},
    mark("info"),
    h("h3", {}, `${KINDS[kind]}, ${minute(epoch)} UTC `, badge("info", "planned")),
    h("p", {}, `${speed(delta_v_mps)} m/s (plan ${id})`),
  );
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
