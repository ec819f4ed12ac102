// Every object by longitude, against inclination or drift.
import { fixed, longitude, signed } from "../format.js";
import { address } from "../ui/links.js";
import { escaped, legend, markers, swatch } from "./plot.js";

const MOST_LABELLED = 24;
const LABEL_CHARACTERS = 20;
// Above the point, or else below it.
const SIDES = [1, -1];
const CHARACTER_PX = 6.5;
const AXIS_PX = 60;
const HEIGHTS = {
  inclination: { field: "inclination_deg", title: "Inclination (°)", least: 0.5 },
  drift: { field: "drift_deg_day", title: "Drift (°/day, east)", least: 0.05 },
};
// An object is in the last group that fits, and later groups are drawn on top.
const GROUPS = [
  { series: 5, text: "Not yet seen, or retired", faint: true, holds: () => true },
  { series: 0, text: "Tracked", holds: (object) => object.custody === "current" },
  { series: 2, text: "Discovered", holds: (object) => object.discovered },
  { series: 1, text: "Maneuvered", holds: (object, moved) => moved.has(object.id) },
  { series: 3, text: "Overdue or lost", holds: (object) => ["overdue", "lost"].includes(object.custody) },
];

/** `moved` is the set of ids to mark as having maneuvered. */
export function beltChart(draw, objects, moved, against) {
  const { field, title, least } = HEIGHTS[against];
  const members = new Map(GROUPS.map((group) => [group, []]));
  for (const object of objects) members.get(GROUPS.findLast((group) => group.holds(object, moved))).push(object);
  const groups = GROUPS.filter((group) => members.get(group).length);
  const point = ({ id, name, custody, figures }) => ({
    x: figures.longitude_deg,
    y: figures[field],
    href: address("objects", id),
    tip: [
      id,
      name,
      `${longitude(figures.longitude_deg)}, ${custody}`,
      `Drift ${signed(figures.drift_deg_day, 4)}°/day, inclination ${fixed(figures.inclination_deg, 3)}°`,
    ],
  });
  const points = objects.map(point);
  const few = objects.length <= MOST_LABELLED;
  const describe = (paint) => {
    const [x, y] = [
      padded(
        points.map((each) => each.x),
        4,
        few ? 0.07 : 0.01,
      ),
      padded([0, ...points.map((each) => each.y)], least, few ? 0.16 : 0.05),
    ];
    const marker = (group) => ({ size: few ? 10 : 6, opacity: group.faint && !few ? 0.3 : 0.9 });
    return {
      traces: groups.map((group) =>
        markers(paint, group.series, members.get(group).map(point), { marker: marker(group) }),
      ),
      layout: {
        xaxis: { title: "Longitude (° east)", range: x, zeroline: false, ...(x[1] - x[0] > 240 && { dtick: 60 }) },
        yaxis: { title, range: y },
        annotations: few ? labels(points, x, y, paint) : [],
        uirevision: against,
      },
    };
  };
  return [draw(describe), legend(...groups.map((group) => [swatch(group.series), group.text]))];
}

function padded(values, leastSpan, share) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const margin = Math.max(high - low, leastSpan) * share;
  return [low - margin, high + margin];
}

/** One label for objects whose labels would overprint: "A +2". */
function labels(points, [west, east], [low, high], paint) {
  const perCharacter = (CHARACTER_PX * (east - west)) / (paint.width - AXIS_PX);
  const placed = [];
  for (const { x, y, tip } of points) {
    const text = tip[0].length > LABEL_CHARACTERS ? `${tip[0].slice(0, LABEL_CHARACTERS - 1)}…` : tip[0];
    const half = ((text.length + " +2".length) * perCharacter) / 2;
    const centre = Math.max(west + half, Math.min(x, east - half));
    const overprinted = (side) =>
      placed.find(
        (other) =>
          other.side === side &&
          Math.abs(other.centre - centre) < other.half + half &&
          Math.abs(other.y - y) < (high - low) / 12,
      );
    // A label must not claim an object that is far from it: that one is labelled below, or goes without.
    const shared = SIDES.map(overprinted).find((other) => other && Math.abs(other.x - x) < 2 * perCharacter);
    const side = SIDES.find((each) => !overprinted(each));
    if (shared) shared.others += 1;
    else if (side) placed.push({ x, y, text, centre, half, side, others: 0 });
  }
  return placed.map(({ centre, y, text, side, others }) => {
    return { x: centre, y, text: escaped(text) + (others ? ` +${others}` : ""), yshift: 15 * side, showarrow: false };
  });
}
