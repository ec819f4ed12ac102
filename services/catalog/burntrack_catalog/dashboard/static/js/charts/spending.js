// An object's delta-v, summed over time.
import { DAY_MS, iso } from "../format.js";
import { kindLegendItems, maneuverMarkers } from "./kinds.js";
import { TIME_AXIS, legend, swatch } from "./plot.js";

/** Burns count at their epochs, and a period of thrusting evenly over its length. */
export function spendingChart(draw, maneuvers, thrustPeriods) {
  const share = ({ start, end }, time) => {
    const [from, to] = [Date.parse(start), Date.parse(end)];
    return time >= to ? 1 : Math.max(0, (time - from) / (to - from || 1));
  };
  const spentBy = (time) =>
    sum(maneuvers.filter((each) => Date.parse(each.epoch) <= time).map((each) => each.delta_v_mps)) +
    sum(thrustPeriods.map((period) => period.delta_v_mps * share(period, time)));
  const corners = [
    ...maneuvers.flatMap(({ epoch }) => [Date.parse(epoch) - 1, Date.parse(epoch)]),
    ...thrustPeriods.flatMap(({ start, end }) => [Date.parse(start), Date.parse(end)]),
  ].sort((a, b) => a - b);
  const times = [corners[0] - DAY_MS, ...corners, corners.at(-1) + DAY_MS];
  const describe = (paint) => ({
    traces: [
      {
        x: times.map(iso),
        y: times.map(spentBy),
        mode: "lines",
        line: { width: 1.3, color: paint.series(5) },
        hoverinfo: "skip",
      },
      ...maneuverMarkers(paint, maneuvers, ({ epoch }) => ({ x: epoch, y: spentBy(Date.parse(epoch)) })),
    ],
    layout: { xaxis: TIME_AXIS, yaxis: { title: "Cumulative Δv (m/s)", rangemode: "tozero" } },
  });
  return [draw(describe), legend([swatch(5, "━"), "Total"], ...kindLegendItems(maneuvers))];
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
