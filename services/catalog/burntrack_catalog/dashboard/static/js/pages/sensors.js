// The sensors, with what their residuals say of them.
import { getAll } from "../api.js";
import { MISSING, fixed, measured } from "../format.js";
import { registerSensor } from "../parts/sensor-form.js";
import { about } from "../source.js";
import { sensorBadge } from "../ui/badges.js";
import { empty, message, note } from "../ui/dom.js";
import { buttonFor } from "../ui/forms.js";
import { sensorLink } from "../ui/links.js";
import { heading, live, panel } from "../ui/panel.js";
import { table, timeCell } from "../ui/table.js";

const estimate = (title, field) => ({
  title,
  cell: ({ report }) => measured(report?.[field]?.value, report?.[field]?.sigma),
  number: true,
});
const COLUMNS = [
  { title: "Sensor", cell: (sensor) => sensorLink(sensor.id) },
  { title: "State", cell: sensorBadge },
  { title: "Stated noise (″)", cell: (sensor) => fixed(sensor.sigma_arcsec, 2), number: true },
  estimate("Noise (″)", "noise_arcsec"),
  estimate("RA bias (″)", "ra_bias_arcsec"),
  estimate("Dec bias (″)", "dec_bias_arcsec"),
  estimate("Clock (s)", "clock_offset_s"),
  {
    title: "Latest track (UTC)",
    cell: ({ latest_track }) => (latest_track ? timeCell(latest_track) : MISSING),
    number: true,
  },
];

export function sensorsPage(view) {
  const source = view.source(() => getAll("sensors"), about("sensor", "track", "catalog"));
  const list = (sensors) => {
    if (!sensors.length) return empty("There are no sensors yet. Register one before you submit its tracks.");
    return [
      sensors.map(({ id, report }) => report?.warnings.map((text) => message("warn", sensorLink(id), `: ${text}`))),
      table(COLUMNS, sensors, { cards: true }),
      note("Measured from the residuals, ± 1σ. A dash: the tracks do not show it."),
    ];
  };
  return [
    heading("Sensors", null, buttonFor("submit", "Register a sensor…", registerSensor, { class: "primary" })),
    panel("Registered sensors", live(source, list)),
  ];
}
