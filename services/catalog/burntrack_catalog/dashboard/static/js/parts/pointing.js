// Where a sensor should look for an object.
import { get, getAll, route } from "../api.js";
import { catalogTime } from "../feed.js";
import { DAY_MS, capitalised, declination, fixed, percent, rightAscension, second, signed } from "../format.js";
import { about } from "../source.js";
import { empty, h, message, note, stack } from "../ui/dom.js";
import { field, fields } from "../ui/forms.js";
import { link } from "../ui/links.js";
import { figures, live } from "../ui/panel.js";
import { table } from "../ui/table.js";

// A geostationary object crosses 15" of sky a second, so "now" is never exact: the time shown is the one that counts.
const NOW_REFRESH_MS = 10_000;
const LEAST_PROBABILITY = 0.01;
// A catalog whose newest track is older than this is an archive, in which "now" means nothing.
const ARCHIVE_AGE_MS = 30 * DAY_MS;

const isCurrent = () => Date.now() - catalogTime() < ARCHIVE_AGE_MS;

export function pointing(view, concerns) {
  const sensors = view.source(async () => (await getAll("sensors")).map((sensor) => sensor.id), about("sensor"));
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
    return get(route`objects/${view.id}/pointing`, {
      sensor,
      time: view.get("at") || second(isCurrent() ? Date.now() : catalogTime()),
    });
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
  const byHypothesis = h("details");
  return stack(
    fields(field("Sensor", select), field("Time (UTC)", time, "YYYY-MM-DD HH:MM")),
    live(aim, (data) => answer(data, byHypothesis)),
  );
}

const ellipse = (aim) => `${fixed(aim.semi_major_arcsec, 1)}″ × ${fixed(aim.semi_minor_arcsec, 1)}″`;

/** `details` is reused, so that it stays open while the time moves on. */
function answer(data, details) {
  if (!data) return empty(link("sensors", "Register a sensor"), " to see where it should point.");
  const aim = data.overall;
  const aims = data.by_hypothesis.map((each, index) => ({ ...each, ...data.hypotheses[index] }));
  const likely = aims.filter((each) => each.probability >= LEAST_PROBABILITY);
  const listed = [
    {
      title: "Probability",
      cell: (each) => h("span", { title: capitalised(each.description) }, percent(each.probability)),
    },
    { title: "RA", cell: (each) => rightAscension(each.ra_deg), number: true },
    { title: "Dec", cell: (each) => declination(each.dec_deg), number: true },
    { title: "Ellipse", cell: ellipse, number: true },
  ];
  details.replaceChildren(h("summary", {}, "By hypothesis"), table(listed, likely));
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
      `For ${second(data.epoch)} UTC, if it has not maneuvered since its last track. GCRF axes, angles as this sensor reports them.`,
    ),
    likely.length > 1 && details,
  ];
}
