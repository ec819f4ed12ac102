// What a sensor should observe tonight.
import { get, route } from "../api.js";
import { counted, declination, fixed, minute, rightAscension, second, sentence, whole } from "../format.js";
import { about } from "../source.js";
import { empty, h, message, note, stack } from "../ui/dom.js";
import { field, fields } from "../ui/forms.js";
import { objectLink } from "../ui/links.js";
import { live } from "../ui/panel.js";
import { pagedTable, timeCell } from "../ui/table.js";
import { downloadButtons } from "./downloads.js";

const PAGE_SIZE = 15;
const MOST_LEFT_OUT = 5;
// The plan of a night under way starts from now.
const REFRESH_MS = 300_000;
const SUBJECTS = ["track", "object", "sensor", "approach", "plan", "catalog"];
// The route's parameter, its label, and what holds without it.
const CHOICES = [
  ["night", "Night (YYYY-MM-DD)", "tonight"],
  ["tracks", "Most tracks", "as many as fit"],
  ["track_s", "Track (s)", "240"],
  ["field_deg", "Field of view (°)", "0.5"],
  ["min_elevation_deg", "Lowest elevation (°)", "20"],
];
const COLUMNS = [
  { title: "Start (UTC)", cell: (track) => timeCell(track.start, second) },
  { title: "Rank", cell: (track) => whole(track.rank), number: true },
  { title: "Object", cell: (track) => objectLink(track.object_id) },
  { title: "RA", cell: (track) => rightAscension(track.ra_deg), number: true, minor: true },
  { title: "Dec", cell: (track) => declination(track.dec_deg), number: true, minor: true },
  { title: "Elevation", cell: (track) => `${fixed(track.elevation_deg, 0)}°`, number: true, minor: true },
  {
    title: "Search (99%)",
    cell: (track) => `${fixed(track.semi_major_arcsec, 0)}″ × ${fixed(track.semi_minor_arcsec, 0)}″`,
    number: true,
    minor: true,
  },
  { title: "Why", cell: (track) => sentence(track.why), prose: true },
];

export function nightPlan(view) {
  const path = route`sensors/${view.id}/plan`;
  const query = () => Object.fromEntries(CHOICES.map(([name]) => [name, view.get(name)]));
  const plan = view.source(() => get(path, query()), about(...SUBJECTS));
  view.every(REFRESH_MS, () => !document.hidden && plan.reload());
  const draw = pagedTable(PAGE_SIZE);
  const choose = ([name, label, placeholder]) => {
    const onchange = ({ target }) => {
      view.set(name, target.value.trim());
      draw.rewind();
      plan.reload();
    };
    return field(label, h("input", { value: view.get(name), placeholder, spellcheck: "false", onchange }));
  };
  const csv = downloadButtons(path, { csv: "Download CSV" }, query);
  const answer = (data) => [
    h("p", {}, summary(data)),
    data.notes.map((text) => message("quiet", text)),
    data.left_out
      .slice(0, MOST_LEFT_OUT)
      .map((each) => message("warn", objectLink(each.object_id), ` is left out (${each.obstacle}): ${each.why}.`)),
    data.left_out.length > MOST_LEFT_OUT && note(`${whole(data.left_out.length - MOST_LEFT_OUT)} more are left out.`),
    data.items.length
      ? [draw(COLUMNS, data.items), csv, note("Angles hold at each start. With less time, keep the lowest ranks.")]
      : empty("Nothing to observe."),
  ];
  return stack(fields(CHOICES.map(choose)), live(plan, answer));
}

function summary({ night, dusk, dawn, moon_lit_share, observable_objects, items }) {
  if (!dusk) return `The night of ${night} does not get dark.`;
  const objects = new Set(items.map((track) => track.object_id)).size;
  return [
    `The night of ${night} is dark from ${minute(dusk).slice(11)} to ${minute(dawn).slice(11)} UTC,`,
    `and the Moon is ${fixed(100 * moon_lit_share, 0)}% lit.`,
    `${counted(items.length, "track")} of ${counted(objects, "object")}; ${whole(observable_objects)} can be seen.`,
  ].join(" ");
}
