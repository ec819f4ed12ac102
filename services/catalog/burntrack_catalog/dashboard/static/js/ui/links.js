// Links between the dashboard's pages.
import { queryString, route } from "../api.js";
import { MISSING } from "../format.js";
import { h } from "./dom.js";

const STRETCH_DEG = 2;

export const address = (section, id) => `#/${section}/${route`${id}`}`;
export const link = (section, text, query) => h("a", { href: `#/${section}${queryString(query)}` }, text);

const linkInto =
  (section) =>
  (id, text = id) =>
    id == null ? MISSING : h("a", { href: address(section, id), class: text === id ? "name" : null }, text);

export const objectLink = linkInto("objects");
export const maneuverLink = linkInto("maneuvers");
export const trackLink = linkInto("tracks");
export const sensorLink = linkInto("sensors");

export const pairAddress = (id, otherId) => address("approaches", id) + queryString({ with: otherId });
export const pairLink = (id, otherId, text) => h("a", { href: pairAddress(id, otherId) }, text);

/** The waterfall of the stretch about a longitude. */
export function beltLink(degrees, text) {
  const [west, east] = [-STRETCH_DEG, STRETCH_DEG].map((side) => (degrees + side / 2).toFixed(1));
  return link("belt", text, { west, east });
}

/** Its summary, linked to what it is about. */
export function eventLink(event) {
  const text = event.summary.replace(/(\d{4}-\d\d-\d\d)T(\d\d:\d\d):\d\dZ/g, "$1 $2 UTC");
  if (event.other_object_id) return pairLink(event.object_id, event.other_object_id, text);
  if (event.maneuver_id) return maneuverLink(event.maneuver_id, text);
  if (event.track) return trackLink(event.track, text);
  if (event.object_id) return objectLink(event.object_id, text);
  return event.sensor_id ? sensorLink(event.sensor_id, text) : h("span", {}, text);
}
