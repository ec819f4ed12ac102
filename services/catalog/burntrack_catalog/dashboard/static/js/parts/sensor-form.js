// Register a sensor, correct one, or change one from a date.
import { getAll, send } from "../api.js";
import { minute } from "../format.js";
import { h } from "../ui/dom.js";
import { ask, field, fields } from "../ui/forms.js";
import { address } from "../ui/links.js";

// Name, label, hint, and the limits that a browser can check.
const NEEDED = [
  ["latitude_deg", "Latitude (°)", "Geodetic; south is negative.", { min: -90, max: 90 }],
  ["longitude_deg", "Longitude (° east)", "West is negative.", { min: -180, max: 360 }],
  ["altitude_m", "Altitude (m)", "Above the WGS84 ellipsoid."],
];
const NOISE = ["sigma_arcsec", "Noise (″)", "1σ per point and axis. If blank, it is learned.", { min: 0 }];
const OPTIONAL = [
  ["ra_bias_arcsec", "RA bias (″)", "Taken off, on the sky."],
  ["dec_bias_arcsec", "Dec bias (″)", "Taken off."],
  ["time_bias_s", "Clock correction (s)", "Added to time tags."],
  ["time_sigma_s", "Clock noise (s)", "1σ.", { min: 0 }],
  ["track_sigma_arcsec", "Shared error (″)", "Common to a track's points.", { min: 0 }],
];
const ANGLES = { "": "As each file says", corrected: "Corrected", astrometric: "Astrometric" };

export function registerSensor() {
  const id = field("Id", h("input", { name: "id", required: true, autocomplete: "off" }), "As its tracks name it.");
  ask("Register a sensor", sensorFields({}, id), "Register", async (values) => {
    const sensor = { ...parsed(values), id: values.id.trim() };
    // The same request would correct that sensor and recompute its tracks.
    if ((await getAll("sensors")).some((known) => known.id === sensor.id)) {
      throw new Error(`there is a sensor ${sensor.id} already: open it to correct it`);
    }
    const answer = await send("POST", "sensors", { json: sensor });
    location.assign(address("sensors", answer.sensors[0].id));
  });
}

export function correctSensor(sensor) {
  const tracks = sensor.since ? `Its tracks since ${minute(sensor.since)} UTC` : "All its tracks";
  const content = [h("p", {}, `${tracks} are computed again with the new values.`), sensorFields(sensor)];
  ask(`Correct ${sensor.id}`, content, "Correct", (values) =>
    send("POST", "sensors", { json: { ...parsed(values), id: sensor.id, since: sensor.since } }),
  );
}

export function changeSensor(sensor) {
  const input = h("input", { name: "since", type: "datetime-local", required: true });
  const since = field("From (UTC)", input, "Earlier tracks keep the earlier values.");
  ask(`Change ${sensor.id}`, sensorFields(sensor, since), "Change", (values) =>
    send("POST", "sensors", { json: { ...parsed(values), id: sensor.id, since: `${values.since}:00Z` } }),
  );
}

function sensorFields(registered, firstField) {
  const sensor = {
    ...registered,
    angles: registered.angles_stated ? registered.angles : "",
    sigma_arcsec: registered.sigma_stated ? registered.sigma_arcsec : undefined,
  };
  const number =
    (required) =>
    ([name, label, hint, limits]) =>
      field(label, h("input", { name, type: "number", step: "any", required, value: sensor[name], ...limits }), hint);
  const options = Object.entries(ANGLES).map(([value, text]) =>
    h("option", { value, selected: value === sensor.angles }, text),
  );
  const angles = field(
    "Angles",
    h("select", { name: "angles" }, options),
    "Astrometric: measured against catalog stars. Corrected, where a file says nothing.",
  );
  return [
    fields(firstField, NEEDED.map(number(true)), number(false)(NOISE), angles),
    h("details", {}, h("summary", {}, "Known biases"), fields(OPTIONAL.map(number(false)))),
  ];
}

function parsed(values) {
  const given = [...NEEDED, NOISE, ...OPTIONAL].filter(([name]) => values[name] !== "");
  return { angles: values.angles, ...Object.fromEntries(given.map(([name]) => [name, Number(values[name])])) };
}
