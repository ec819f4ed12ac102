// Where a sensor should look for an object.
import { get, getAll, route } from "../api.js";
import { catalogTime } from "../feed.js";
import { DAY_MS, capitalised, counted, declination, fixed, percent, rightAscension, second, signed } from "../format.js";
import { about } from "../source.js";
import { choice, wired } from "../ui/controls.js";
import { empty, h, message, note, refill, row, stack } from "../ui/dom.js";
import { field, fields } from "../ui/forms.js";
import { link } from "../ui/links.js";
import { figures, live, panel } from "../ui/panel.js";
import { table } from "../ui/table.js";

// A geostationary object crosses 15" of sky a second, so "now" is never exact: the time shown is the one that counts.
const NOW_REFRESH_MS = 10_000;
const LEAST_PROBABILITY = 0.01;
const MOST_PLACES = 6;
const ASSUMPTIONS = [
  ["expected", "Expected maneuvers"],
  ["none", "No maneuver"],
];
// A catalog whose newest track is older than this is an archive, in which "now" means nothing.
const ARCHIVE_AGE_MS = 30 * DAY_MS;

const isCurrent = () => Date.now() - catalogTime() < ARCHIVE_AGE_MS;

/** Two blocks: the likeliest place with the controls, and all the places where there are several. */
export function pointing(view, concerns) {
  const sensors = view.source(async () => (await getAll("sensors")).map((sensor) => sensor.id), about("sensor"));
  const assumption = choice(view, "assume", "Assume", ASSUMPTIONS);
  const select = h("select");
  const time = h("input", {
    value: view.get("at"),
    placeholder: isCurrent() ? "now" : "newest track",
    spellcheck: "false",
  });
  const load = async () => {
    await sensors.loaded;
    const sensor = sensors.data?.includes(view.get("sensor")) ? view.get("sensor") : sensors.data?.[0];
    if (!sensor) return null;
    const maneuvers = assumption.value;
    const time = view.get("at") || second(isCurrent() ? Date.now() : catalogTime());
    return { ...(await get(route`objects/${view.id}/pointing`, { sensor, time, maneuvers })), assumption: maneuvers };
  };
  const aim = view.source(load, (event) => concerns(event) || about("sensor")(event));
  sensors.watch(() => {
    select.replaceChildren(
      ...(sensors.data ?? []).map((id) => h("option", { value: id, selected: id === view.get("sensor") }, id)),
    );
  });
  for (const [name, control] of [
    ["sensor", select],
    ["at", time],
  ]) {
    control.addEventListener("change", () => {
      view.set(name, control.value.trim().replace(/^now$/i, isCurrent() ? "" : second(Date.now())));
      aim.reload();
    });
  }
  view.every(NOW_REFRESH_MS, () => !view.get("at") && isCurrent() && !document.hidden && !aim.error && aim.reload());
  const controls = stack(
    fields(field("Sensor", select), field("Time (UTC)", time, "YYYY-MM-DD HH:MM")),
    row(wired([assumption], () => aim.reload())),
    live(aim, answer),
  );
  // An error is shown once, beside the controls.
  const listed = stack();
  aim.watch(() => refill(listed, places(aim.data)));
  return [panel("Where to point", controls), listed];
}

const ellipse = (aim) => `${fixed(aim.semi_major_arcsec, 1)}″ × ${fixed(aim.semi_minor_arcsec, 1)}″`;

/** The figures are the likeliest place's, since the mean of several may be where the object cannot be. */
function answer(data) {
  if (!data) return empty(link("sensors", "Register a sensor"), " to see where it should point.");
  const aim = data.assumption === "expected" ? placesOf(data)[0] : data.overall;
  return [
    aim.elevation_deg < 0 && message("warn", "It is below this sensor's horizon."),
    !aim.sunlit && message("warn", "It is in the Earth's shadow."),
    figures(
      [
        "Right ascension",
        rightAscension(aim.ra_deg),
        `${fixed(aim.ra_deg, 5)}°, ${signed(aim.ra_rate_arcsec_s, 3)}″/s`,
      ],
      ["Declination", declination(aim.dec_deg), `${signed(aim.dec_deg, 5)}°, ${signed(aim.dec_rate_arcsec_s, 3)}″/s`],
      ["Elevation", `${fixed(aim.elevation_deg, 1)}°`, `Range ${fixed(aim.range_km, 0)} km`],
      ["Search ellipse (99%)", ellipse(aim), `Semi-axes; PA ${fixed(aim.position_angle_deg, 0)}°`],
    ),
    note(
      `For ${second(data.epoch)} UTC, `,
      data.assumption === "expected"
        ? `at the likeliest place (${percent(aim.probability)}), after ${assumed(aim)}.`
        : "if it has not maneuvered since its last track.",
      " GCRF axes, angles as this sensor reports them.",
    ),
  ];
}

const placesOf = (data) => data.by_hypothesis.map((each, index) => ({ ...each, ...data.hypotheses[index] }));

function assumed({ maneuvers }) {
  return maneuvers.length ? counted(maneuvers.length, "expected maneuver") : "no further maneuver";
}

function places(data) {
  const likely = data ? placesOf(data).filter((each) => each.probability >= LEAST_PROBABILITY) : [];
  if (likely.length < 2) return null;
  const listed = likely.slice(0, MOST_PLACES);
  const rest = 1 - listed.reduce((sum, each) => sum + each.probability, 0);
  const remark = note(
    `For ${second(data.epoch)} UTC from ${data.sensor_id}. `,
    rest >= LEAST_PROBABILITY && `${percent(rest)} is elsewhere. `,
    `One ellipse for them all is ${ellipse(data.overall)}.`,
  );
  return panel("Places to search", stack(table(PLACE_COLUMNS, listed, { cards: true }), remark));
}

const PLACE_COLUMNS = [
  { title: "Probability", cell: (place) => percent(place.probability), number: true },
  { title: "RA", cell: (place) => rightAscension(place.ra_deg), number: true },
  { title: "Dec", cell: (place) => declination(place.dec_deg), number: true },
  { title: "Ellipse (99%)", cell: ellipse, number: true },
  { title: "PA", cell: (place) => `${fixed(place.position_angle_deg, 0)}°`, number: true },
  { title: "Assuming", cell: (place) => capitalised(place.description), prose: true },
];
