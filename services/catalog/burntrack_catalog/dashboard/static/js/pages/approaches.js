// Close approaches across the catalog.
import { approachColumns, approachSource, nearestFirst, nothingScreened, screenedNote } from "../parts/approaches.js";
import { choice, wired } from "../ui/controls.js";
import { empty } from "../ui/dom.js";
import { heading, live, panel } from "../ui/panel.js";
import { pagedTable } from "../ui/table.js";

const ROWS_A_PAGE = 50;
const FILTERS = {
  notable: ["Notable", (approach) => !approach.routine],
  stays: ["Stays", (approach) => !approach.routine && approach.kind === "stay"],
  neighbours: ["Neighbours", (approach) => approach.routine],
};
const ORDERS = [
  ["time", "Soonest"],
  ["distance", "Nearest"],
];

export function approachesPage(view) {
  const options = Object.entries(FILTERS).map(([name, [text]]) => [name, text]);
  const [filter, order] = [choice(view, "show", "Show", options), choice(view, "sort", "Order", ORDERS)];
  const source = approachSource(view);
  const drawTable = pagedTable(ROWS_A_PAGE);
  const list = (page) => {
    if (!page.start) return nothingScreened();
    const shown = page.items.filter(FILTERS[filter.value][1]);
    const rows = order.value === "time" ? shown : nearestFirst(shown);
    return [
      rows.length ? drawTable(approachColumns(page.within_km), rows) : empty("None of this sort."),
      screenedNote(page),
    ];
  };
  const startOver = () => {
    drawTable.rewind();
    source.notify();
  };
  return [
    heading("Close approaches", "One line for each pair, however often it meets. In a stay it remains near for days."),
    panel("The days ahead", live(source, list), wired([filter, order], startOver)),
  ];
}
