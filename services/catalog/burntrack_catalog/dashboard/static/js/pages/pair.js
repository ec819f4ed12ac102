// Two objects: how near they come, and how one moves as the other sees it.
import { get, route } from "../api.js";
import { chart } from "../charts/plot.js";
import { distanceChart, planeChart, relativeLegend } from "../charts/relative-motion.js";
import { counted, fixed, minute, percent } from "../format.js";
import { approachBadges, approachSource, distance, relativeSpeed, screenedNote } from "../parts/approaches.js";
import { downloadButtons } from "../parts/downloads.js";
import { choice, wired } from "../ui/controls.js";
import { columns, empty, message, row } from "../ui/dom.js";
import { beltLink, maneuverLink, objectLink } from "../ui/links.js";
import { figures, heading, live, panel } from "../ui/panel.js";

const SPANS = [
  ["0", "Ahead only"],
  ["7", "7 days back"],
  ["30", "30 days back"],
];

export function pairPage(view) {
  const span = choice(view, "days", "Period", SPANS, "7");
  const load = () => get(route`objects/${view.id}/relative-motion`, { other: view.get("with"), days: span.value });
  const ids = () => [motion.data?.object_id ?? view.id, motion.data?.other_object_id ?? view.get("with")];
  const concerns = (event) => ids().includes(event.object_id) || event.type === "catalog.restored";
  const motion = view.source(load, concerns);
  const approaches = approachSource(view, { object: view.id });
  const object = view.source(() => get(route`objects/${view.id}`), concerns);
  const own = (page) => page.items.find((each) => ids().every((id) => each.object_ids.includes(id)));
  const drawDistance = chart(view, "Their distance over time");
  const drawInPlane = chart(view, "Relative motion in the orbit's plane", "square");
  const drawAcross = chart(view, "Relative motion across the orbit's plane", "square");

  const summary = (page) => {
    const approach = own(page);
    if (approach) return [approachFigures(approach), causeNote(approach), cdmButton(approach), screenedNote(page)];
    return [
      empty(page.start ? "They do not come that near in the days ahead." : "Not yet screened."),
      screenedNote(page),
    ];
  };
  const charts = (data, page) => {
    const shown = { ...data, approach: own(page), within_km: page.within_km, revision: span.value };
    return [
      distanceChart(drawDistance, shown),
      columns(planeChart(drawInPlane, shown, "transverse"), planeChart(drawAcross, shown, "normal")),
      relativeLegend(shown),
    ];
  };
  const [first, second] = ids();
  const inTheBelt = (data) => data.figures && beltLink(data.figures.longitude_deg, "Their stretch of the belt");
  return [
    heading(`${first} and ${second}`, [objectLink(first), objectLink(second), live(object, inTheBelt, () => null)]),
    panel("Closest approach", live([approaches, motion], summary)),
    panel(
      "Relative motion",
      live([motion, approaches], charts),
      wired([span], () => motion.reload()),
    ),
  ];
}

function approachFigures(approach) {
  const { time, distance_range_km, within_km, near_miss_km, start, end, passes, expected } = approach;
  const range = distance_range_km.map((km) => fixed(km, 1)).join(" to ");
  const alsoExpected = expected && approach.maneuvers === "none";
  const odds = (km, name) => [
    `Within ${km} km`,
    percent(approach[name]),
    alsoExpected && `${percent(expected[name])} with the expected maneuvers`,
  ];
  return [
    row(approachBadges(approach)),
    figures(
      ["Closest (UTC)", minute(time), passes.length > 1 && `of ${counted(passes.length, "pass", "passes")}`],
      ["Distance", `${distance(approach)} km`, `${range} km, with 90%`],
      ["Relative speed", `${relativeSpeed(approach.relative_speed_mps)} m/s`],
      odds(within_km, "probability"),
      odds(near_miss_km, "near_miss_probability"),
      minute(start) !== minute(end) && ["Near from (UTC)", minute(start), `to ${minute(end)}`],
    ),
  ];
}

function causeNote({ cause, maneuvers, expected }) {
  if (!cause) return null;
  const mover = objectLink(cause.object_id);
  if (cause.kind === "recent") {
    return message("info", maneuverLink(cause.maneuver_id, "A recent maneuver"), " of ", mover, " brings it about.");
  }
  const without = " The figures assume it; the charts do not, and show that the two would otherwise stay apart.";
  const nearer = ` With it they come to ${distance(expected)} km, on ${minute(expected.time)} UTC.`;
  return message("info", "A maneuver is expected of ", mover, ".", maneuvers === "expected" ? without : nearer);
}

const cdmButton = ({ id }) => downloadButtons(route`approaches/${id}/cdm`, { "": "Conjunction data message (CDM)" });
