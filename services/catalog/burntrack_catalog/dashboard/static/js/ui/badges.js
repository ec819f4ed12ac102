// States as a word, a shape and a colour, so that none of the three is needed to read them.
import { isUnresolved } from "../certainty.js";
import { h } from "./dom.js";

const MARKS = { good: "✓", warn: "▲", bad: "■", info: "●", quiet: "○" };
const TONES = {
  suspected: "warn",
  confirmed: "good",
  retracted: "quiet",
  current: "good",
  overdue: "warn",
  lost: "bad",
  pending: "info",
  correlated: "good",
  doubtful: "warn",
  uncorrelated: "warn",
  failed: "bad",
  registered: "good",
  corrected: "info",
  ongoing: "info",
};

export const mark = (tone) => h("span", { class: `mark ${tone}`, "aria-hidden": "true" }, MARKS[tone]);
export const badge = (tone, text) => h("span", { class: `badge ${tone}` }, mark(tone), text);

/** Of a maneuver, an object, a track or a registration. */
export const stateBadge = (state) => badge(TONES[state] ?? "quiet", state);

export const objectBadges = (object) => [
  stateBadge(object.custody),
  object.outside_slot && badge("warn", "left its slot"),
  object.thrusting && badge("info", "thrusting"),
  object.discovered && badge("info", "discovered"),
];

export const maneuverBadges = (maneuver) => [
  stateBadge(maneuver.status),
  isUnresolved(maneuver) && badge("info", "burns unresolved"),
  maneuver.habit_breaks.length > 0 && badge("warn", "unusual"),
  maneuver.planned != null && (maneuver.planned ? badge("good", "planned") : badge("warn", "unplanned")),
];

export function sensorBadge({ report, latest_track }) {
  if (report?.warnings.length) return badge("warn", "warning");
  if (report) return badge("good", "no warning");
  return badge("quiet", latest_track ? "not measured" : "no tracks");
}
