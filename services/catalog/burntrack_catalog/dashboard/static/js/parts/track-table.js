// The columns of a list of tracks.
import { MISSING, fixed, percent } from "../format.js";
import { stateBadge } from "../ui/badges.js";
import { h, muted } from "../ui/dom.js";
import { objectLink, sensorLink, trackLink } from "../ui/links.js";
import { timeCell } from "../ui/table.js";
import { trackActions } from "./track-actions.js";

/** Per axis, over the points that were used. */
export function rmsArcsec(fit) {
  if (!fit) return null;
  const used = fit.residuals_arcsec.filter((_, row) => !fit.rejected_points.includes(row)).flat();
  return used.length ? Math.sqrt(used.reduce((total, each) => total + each ** 2, 0) / used.length) : null;
}

export const trackColumns = ({ withActions }) => [
  { title: "Track", cell: (track) => trackLink(track.id, h("span", { class: "name" }, track.track_id)) },
  { title: "Start (UTC)", cell: (track) => timeCell(track.start), minor: !withActions },
  { title: "Sensor", cell: (track) => sensorLink(track.sensor_id), minor: true },
  { title: "Points", cell: (track) => String(track.points), number: true, minor: true },
  { title: "Outcome", cell: (track) => [stateBadge(track.status), track.repeat && muted(" repeat")] },
  { title: "Object", cell: owner, minor: withActions },
  { title: "RMS (″)", cell: (track) => fixed(rmsArcsec(track.fit), 2), number: true, minor: true },
  { title: "Why", cell: (track) => muted(track.reason), prose: true, minor: true },
  withActions && { title: h("span", { class: "unseen" }, "Actions"), cell: trackActions },
];

function owner({ object_id, status, probability }) {
  if (!object_id) return MISSING;
  return [objectLink(object_id), status === "doubtful" && muted(` ${percent(probability)}`)];
}
