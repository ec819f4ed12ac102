// One sensor: its plan for tonight, what it was registered with, and what its residuals show.
import { get, route } from "../api.js";
import { chart } from "../charts/plot.js";
import { trackResidualsChart } from "../charts/residuals.js";
import { counted, fixed, latitude, longitude, measured, minute, relative, whole } from "../format.js";
import { nightPlan } from "../parts/night-plan.js";
import { residualChoice, residualNote } from "../parts/residual-choice.js";
import { changeSensor, correctSensor } from "../parts/sensor-form.js";
import { sensorPeriods } from "../parts/sensor-periods.js";
import { sensorBadge } from "../ui/badges.js";
import { wired } from "../ui/controls.js";
import { empty, message, note, unevenColumns } from "../ui/dom.js";
import { buttonFor } from "../ui/forms.js";
import { link } from "../ui/links.js";
import { detailPage, figuresPanel, heading, live, panel } from "../ui/panel.js";
import { table } from "../ui/table.js";

const MOST_TRACKS = 1000;
// Title, the sensor's field, and the report's.
const QUANTITIES = [
  ["Noise (″)", "sigma_arcsec", "noise_arcsec"],
  ["RA bias (″)", "ra_bias_arcsec", "ra_bias_arcsec"],
  ["Dec bias (″)", "dec_bias_arcsec", "dec_bias_arcsec"],
  ["Clock (s)", "time_bias_s", "clock_offset_s"],
];

export function sensorPage(view) {
  const concerns = (event) => event.sensor_id === view.id || event.type === "catalog.restored";
  const sensor = view.ageing(view.source(() => get(route`sensors/${view.id}`), concerns));
  return detailPage(sensor, view.id, summary, () => {
    const measure = residualChoice(view);
    const tracks = view.source(
      () => get("residuals", { sensor: view.id, order: "desc", limit: MOST_TRACKS }),
      concerns,
    );
    const draw = chart(view, "The sensor's residuals over time", "square");
    const residuals = ({ items, next }) => {
      if (!items.length) return empty("None of its tracks has been fitted yet. ", link("tracks", "Submit tracks"), ".");
      return [
        trackResidualsChart(draw, items, measure.value),
        residualNote(measure),
        next && note(`The latest ${whole(MOST_TRACKS)}.`),
      ];
    };
    return [
      panel("Tonight's plan", nightPlan(view)),
      unevenColumns(
        panel(
          "Residuals",
          live(tracks, residuals),
          wired([measure], () => tracks.notify()),
        ),
        panel("Noise and bias", live(sensor, calibration)),
      ),
      panel("Periods", live(sensor, sensorPeriods)),
    ];
  });
}

function summary(sensor) {
  const { id, latest_track } = sensor;
  return [
    heading(
      id,
      sensorBadge(sensor),
      [
        buttonFor("operate", "Correct…", () => correctSensor(sensor)),
        buttonFor("operate", "Change from a date…", () => changeSensor(sensor)),
      ],
    ),
    sensor.report?.warnings.map((text) => message("warn", text)),
    figuresPanel(
      ["Latitude", latitude(sensor.latitude_deg, 4)],
      ["Longitude", longitude(sensor.longitude_deg, 4)],
      ["Altitude", `${fixed(sensor.altitude_m, 0)} m`],
      ["Angles", sensor.angles],
      [
        "Latest track (UTC)",
        minute(latest_track),
        latest_track && [`${relative(latest_track)}; `, link("tracks", "its tracks", { show: "all", sensor: id })],
      ],
    ),
  ];
}

function calibration(sensor) {
  const { report } = sensor;
  const columns = [
    { title: "Quantity", cell: ([title]) => title },
    { title: "Registered", cell: ([, field]) => fixed(sensor[field], 2), number: true },
    {
      title: "Measured",
      cell: ([, , field]) => measured(report?.[field]?.value, report?.[field]?.sigma),
      number: true,
    },
    { title: "In use", cell: ([, field]) => fixed((report?.applied ?? sensor)[field], 2), number: true },
  ];
  const basis = report
    ? `From ${counted(report.tracks, "track")}, ± 1σ. Biases are measured beyond the registered ones.`
    : "Nothing is measured yet.";
  return [table(columns, QUANTITIES), note(`${basis} A dash: the tracks do not show it.`)];
}
