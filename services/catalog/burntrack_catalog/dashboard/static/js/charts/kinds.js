// Maneuvers by kind, which has the same colour and shape on every chart.
import { deltaVText, whenText } from "../certainty.js";
import { KINDS } from "../format.js";
import { address } from "../ui/links.js";
import { markers, swatch } from "./plot.js";

export const KIND_SERIES = { NS: 1, EW: 2, other: 3 };

export function kindLegendItems(maneuvers) {
  const present = Object.keys(KINDS).filter((kind) => maneuvers.some((maneuver) => maneuver.kind === kind));
  return present.map((kind) => [swatch(KIND_SERIES[kind]), KINDS[kind]]);
}

/** A trace for each kind. `place(maneuver)` gives { x, y }. */
export function maneuverMarkers(paint, maneuvers, place, options) {
  const point = (maneuver) => ({
    ...place(maneuver),
    href: address("maneuvers", maneuver.id),
    tip: [`${KINDS[maneuver.kind]}, ${maneuver.status}`, `UTC ${whenText(maneuver)}`, `${deltaVText(maneuver)} m/s`],
  });
  return Object.entries(KIND_SERIES).map(([kind, series]) => {
    const points = maneuvers.filter((maneuver) => maneuver.kind === kind).map(point);
    return markers(paint, series, points, { marker: { size: 9 }, ...options });
  });
}
