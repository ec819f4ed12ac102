// How a sensor has been used from date to date, and what its tracks could not show.
import { fixed, latitude, longitude, sentence } from "../format.js";
import { badge } from "../ui/badges.js";
import { empty, note } from "../ui/dom.js";
import { table, timeCell } from "../ui/table.js";

const TONES = { registered: "good", corrected: "info", suspected: "warn" };
const site = ({ latitude_deg, longitude_deg }) => `${latitude(latitude_deg, 4)} ${longitude(longitude_deg, 4)}`;
const COLUMNS = [
  { title: "From (UTC)", cell: ({ start }) => (start ? timeCell(start) : "the start") },
  { title: "Until (UTC)", cell: ({ end }) => (end ? timeCell(end) : "now") },
  { title: "Used as", cell: ({ status }) => badge(TONES[status], status) },
  { title: "Clock (s)", cell: ({ applied }) => fixed(applied.time_bias_s, 2), number: true },
  { title: "Site", cell: ({ applied }) => site(applied), minor: true },
  { title: "Angles", cell: ({ applied }) => applied.angles, minor: true },
  { title: "Why", cell: ({ text }) => text && sentence(text), prose: true },
];

export function sensorPeriods({ report }) {
  if (!report?.periods.length) return empty("None of its tracks has been computed yet.");
  return [
    table(COLUMNS, report.periods, { cards: true }),
    report.not_ruled_out.map((text) => note(`Not ruled out: ${text}.`)),
  ];
}
