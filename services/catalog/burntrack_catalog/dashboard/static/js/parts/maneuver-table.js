// The columns of a list of maneuvers.
import { deltaVText, epochDoubt } from "../certainty.js";
import { DAY_MS, KINDS, fixed, percent, signed } from "../format.js";
import { maneuverBadges } from "../ui/badges.js";
import { row } from "../ui/dom.js";
import { maneuverLink, objectLink } from "../ui/links.js";
import { timeCell } from "../ui/table.js";

/** A maneuver is news when a track first shows it, which may be this long after the burn. */
export const LONGEST_GAP_MS = 30 * DAY_MS;

/** Near zero inclination, where most satellites fly, the change in inclination itself says little. */
export const planeChangeDeg = (change) => change && Math.hypot(...change.inclination_vector_deg);

export const windowCell = ({ window: [start, end] }) => [timeCell(start), " to ", timeCell(end)];

function whenCell(maneuver) {
  const { id, resolved, epoch } = maneuver;
  if (resolved) return [maneuverLink(id, timeCell(epoch)), epochDoubt(maneuver)];
  return maneuverLink(id, windowCell(maneuver));
}

export const maneuverColumns = ({ ofOneObject = false, withChange = false } = {}) => [
  { title: "When (UTC)", cell: whenCell },
  !ofOneObject && { title: "Object", cell: (maneuver) => objectLink(maneuver.object_id) },
  { title: "Kind", cell: (maneuver) => KINDS[maneuver.kind], minor: !ofOneObject },
  { title: "Δv (m/s)", cell: deltaVText, number: true },
  withChange && {
    title: "Δ drift (°/day)",
    cell: ({ change }) => signed(change?.drift_deg_day, 4),
    number: true,
    minor: true,
  },
  withChange && {
    title: "Plane change (°)",
    cell: ({ change }) => fixed(planeChangeDeg(change), 4),
    number: true,
    minor: true,
  },
  { title: "Probability", cell: (maneuver) => percent(maneuver.probability), number: true, minor: true },
  { title: "Status", cell: (maneuver) => row(maneuverBadges(maneuver)) },
];
