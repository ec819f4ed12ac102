// Longitude across and time downwards: a line for each object, past and predicted.
import { counted, longitude, measured, minute, wrapped } from "../format.js";
import { address, pairAddress } from "../ui/links.js";
import { TIME_AXIS, legend, markers, swatch } from "./plot.js";

// Up to so many objects that linger in the stretch get a colour each, and their name in the legend.
const MOST_NAMED = 5;
const [LINGERING, PASSING] = [0, 5];
// An object lingers if it has so many points in the stretch: two days of them.
const LINGERING_POINTS = 4;
// Beyond so many objects, lines are thin and tracks have no dots.
const MOST_DOTTED = 60;
// Beyond so many, dashes would make a pattern of their own.
const MOST_DASHED = 150;
const GAP = { x: null, y: null };

export function waterfallChart(draw, { items, start, present, end, west_deg, east_deg, days }, approaches) {
  const width = wrapped(east_deg - west_deg - 180) + 180 || 360;
  const centre = west_deg + width / 2;
  const across = (degrees) => centre + wrapped(degrees - centre);
  const inStretch = (point) => point?.x != null && Math.abs(point.x - centre) <= width / 2;
  const lines = items.map((item) => lineOf(item, across));
  const inside = (line) => [...line.past, ...line.predicted].filter(inStretch);
  const groups = groupsOf(lines, (line) => inside(line).length >= LINGERING_POINTS);
  const meetings = approaches.map((each) => meetingOf(each, items, across)).filter(inStretch);
  const points = lines.flatMap(inside);
  const first = points.reduce((earliest, { y }) => (y < earliest ? y : earliest), present);

  const describe = (paint) => {
    const trace = ({ series, members }, part) => {
      const bold = series !== PASSING && members.length <= MOST_DOTTED;
      const crowded = members.length > MOST_DASHED;
      const color = crowded ? paint.faint(paint.series(series), 0.45) : paint.series(series);
      const line = { width: bold ? 1.5 : 0.7, color, dash: part === "past" || crowded ? "solid" : "4px,3px" };
      const mode = bold && part === "past" ? "lines+markers" : "lines";
      const joinedUp = members.flatMap((each) => [...each[part], GAP]);
      return markers(paint, series, joinedUp, { mode, line, marker: { size: 4 }, hoverinfo: "none" });
    };
    const ahead = { type: "rect", xref: "paper", x0: 0, x1: 1, y0: present, y1: end, layer: "below" };
    const size = meetings.length > MOST_DOTTED ? 6 : 12;
    const ring = { symbol: "circle-open", size, color: paint.bad, line: { width: size / 6 } };
    return {
      traces: [
        ...groups.toReversed().flatMap((group) => [trace(group, "past"), trace(group, "predicted")]),
        markers(paint, 0, meetings, { marker: ring }),
      ],
      layout: {
        xaxis: { title: "Longitude (° east)", zeroline: false, range: shownRange(points, centre, width) },
        yaxis: { ...TIME_AXIS, range: [end, first > start ? first : start] },
        shapes: [{ ...ahead, fillcolor: paint.faint(paint.edge, 0.12), line: { width: 0 } }],
        uirevision: `${west_deg} ${east_deg} ${days}`,
      },
    };
  };
  const key = legend(
    ...groups.map(({ series, text }) => [swatch(series, "━"), text]),
    [swatch(PASSING, "░"), "Predicted, with no further maneuver"],
    meetings.length > 0 && [ringSwatch(), "Close approach"],
  );
  return [draw(describe), key];
}

/** Each is drawn in one colour. */
function groupsOf(lines, lingers) {
  const [lingering, passing] = [lines.filter(lingers), lines.filter((line) => !lingers(line))];
  const own =
    lingering.length <= MOST_NAMED
      ? lingering.map((line, series) => ({ series, members: [line], text: line.id }))
      : [{ series: LINGERING, members: lingering, text: counted(lingering.length, "object") }];
  const text = `${counted(passing.length, "object")} drifting through`;
  return passing.length ? [...own, { series: PASSING, members: passing, text }] : own;
}

function ringSwatch() {
  const ring = swatch(0, "◯");
  ring.style.setProperty("--series", "var(--bad)");
  return ring;
}

/** The prediction goes on from the last track. A line that leaves at one side comes in again at the other. */
function lineOf({ object_id, name, past, predicted }, across) {
  const href = address("objects", object_id);
  const [before, after] = [past, predicted].map(({ times, longitudes_deg }) =>
    times.map((time, index) => {
      const degrees = longitudes_deg[index];
      return {
        x: across(degrees),
        y: time,
        href,
        tip: [object_id, name, `${longitude(degrees)}, ${minute(time)} UTC`],
      };
    }),
  );
  const last = before.at(-1);
  const broken = (line) =>
    line.flatMap((point, index) => (Math.abs(point.x - line[index - 1]?.x) > 180 ? [GAP, point] : point));
  const ahead = last ? [last, ...after.filter(({ y }) => y > last.y)] : after;
  return { id: object_id, past: broken(before), predicted: broken(ahead) };
}

/** On the line of whichever of its objects is drawn. */
function meetingOf({ object_ids, time, distance_km, distance_sigma_km }, items, across) {
  const line = items.find((item) => object_ids.includes(item.object_id) && item.predicted.times.length)?.predicted;
  if (!line) return null;
  const after = Math.max(
    1,
    line.times.findIndex((each) => Date.parse(each) >= Date.parse(time)),
  );
  const [early, late] = [after - 1, after].map((index) => Date.parse(line.times[index]));
  const [from, to] = line.longitudes_deg.slice(after - 1);
  return {
    x: across(from + (wrapped(to - from) * (Date.parse(time) - early)) / (late - early)),
    y: time,
    href: pairAddress(...object_ids),
    tip: [object_ids.join(" and "), `${measured(distance_km, distance_sigma_km)} km, ${minute(time)} UTC`],
  };
}

/** A stretch is shown as it was asked for. Of the whole belt, the part that has objects. */
function shownRange(points, centre, width) {
  if (width < 360) return [centre - width / 2, centre + width / 2];
  const [west, east] = points.reduce(
    ([low, high], { x }) => [Math.min(low, x), Math.max(high, x)],
    [Infinity, -Infinity],
  );
  const margin = Math.max(0.05, 0.03 * (east - west));
  return [west - margin, east + margin];
}
