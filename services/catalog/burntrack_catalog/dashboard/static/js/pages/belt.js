// A stretch of the belt over time.
import { get } from "../api.js";
import { chart } from "../charts/plot.js";
import { waterfallChart } from "../charts/waterfall.js";
import { approachSource, nothingScreened } from "../parts/approaches.js";
import { about } from "../source.js";
import { choice, wired } from "../ui/controls.js";
import { button, empty, h } from "../ui/dom.js";
import { heading, live, panel } from "../ui/panel.js";

const SPANS = [
  ["7", "7 days"],
  ["30", "30 days"],
  ["90", "90 days"],
  ["365", "Year"],
];
const WHOLE_BELT = { west: -180, east: 180 };

export function beltPage(view) {
  const span = choice(view, "days", "Period", SPANS, "30");
  const edge = (name) => (view.get(name) === "" ? WHOLE_BELT[name] : Number(view.get(name)));
  const load = async () => {
    const stretch = { west_deg: edge("west"), east_deg: edge("east"), days: span.value };
    return { ...stretch, ...(await get("waterfall", stretch)) };
  };
  const lines = view.source(load, about("track", "object", "approach", "catalog"));
  const approaches = approachSource(view, { routine: false });
  // The predictions are the screening's own.
  approaches.watch(() => lines.reload());
  const draw = chart(view, "Longitude against time; the overview's catalog lists the same objects", "tall");

  const show = (name, value) => {
    view.set(name, value);
    inputs[name].value = value;
  };
  const input = (name, label) => {
    const onchange = ({ target }) => {
      if (!target.reportValidity()) return;
      show(name, target.value);
      lines.reload();
    };
    const limits = { type: "number", step: "any", min: -360, max: 360, placeholder: WHOLE_BELT[name] };
    return h("input", { ...limits, class: "degrees", value: view.get(name), "aria-label": label, onchange });
  };
  const inputs = { west: input("west", "Western edge"), east: input("east", "Eastern edge") };
  const wholeBelt = () => {
    for (const name of Object.keys(inputs)) show(name, "");
    lines.reload();
  };
  const content = (data, { items }) => {
    if (!data.present) return nothingScreened();
    return data.items.length ? waterfallChart(draw, data, items) : empty("No object was or will be in this stretch.");
  };
  return [
    heading("The belt", "Time runs down. An object that keeps its slot is upright, and one that drifts leans."),
    panel(
      "Longitude against time",
      live([lines, approaches], content),
      h(
        "div",
        { class: "row muted" },
        "From",
        inputs.west,
        "to",
        inputs.east,
        "° east",
        button("Whole belt", wholeBelt),
      ),
      wired([span], () => lines.reload()),
    ),
  ];
}
