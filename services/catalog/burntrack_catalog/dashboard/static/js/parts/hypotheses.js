// An object's live hypotheses, with their particles.
import { get, route } from "../api.js";
import { cloudsChart } from "../charts/clouds.js";
import { chart, swatch } from "../charts/plot.js";
import { sum } from "../charts/spending.js";
import { capitalised, counted, minute, percent } from "../format.js";
import { choice, wired } from "../ui/controls.js";
import { note } from "../ui/dom.js";
import { live, panel } from "../ui/panel.js";
import { table } from "../ui/table.js";

const MOST_SHOWN = 4;
const PARTICLES = 150;

const COLUMNS = [
  { title: "Hypothesis", cell: (each, index) => [swatch(index), capitalised(each.description)], prose: true },
  { title: "Source", cell: (each) => each.source, minor: true },
  { title: "Probability", cell: (each) => percent(each.probability), number: true },
];

export function hypothesesPanel(view, concerns) {
  const plane = choice(view, "cloud", "Plane", [
    ["drift", "Longitude, drift"],
    ["shape", "Inclination, eccentricity"],
  ]);
  const source = view.source(() => get(route`objects/${view.id}/hypotheses`, { particles: PARTICLES }), concerns);
  const draw = chart(view, "Particles of the most probable hypotheses");
  const content = ({ items }) => {
    const [shown, rest] = [items.slice(0, MOST_SHOWN), items.slice(MOST_SHOWN)];
    const others =
      rest.length > 0 &&
      ` Not shown: ${counted(rest.length, "other")}, ${percent(sum(rest.map((each) => each.probability)))} together.`;
    return [
      table(COLUMNS, shown),
      cloudsChart(draw, shown, plane.value),
      note(`At ${minute(items[0].estimate.epoch)} UTC.`, others),
    ];
  };
  return panel(
    "Hypotheses",
    live(source, content),
    wired([plane], () => source.notify()),
  );
}
