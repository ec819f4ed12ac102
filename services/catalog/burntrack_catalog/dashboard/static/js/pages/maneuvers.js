// Maneuvers across the catalog.
import { get } from "../api.js";
import { KINDS } from "../format.js";
import { maneuverColumns } from "../parts/maneuver-table.js";
import { about } from "../source.js";
import { choice, wired } from "../ui/controls.js";
import { empty } from "../ui/dom.js";
import { heading, live, panel } from "../ui/panel.js";
import { growingList, table } from "../ui/table.js";

const FILTERS = {
  standing: ["Standing", {}],
  suspected: ["Suspected", { status: "suspected" }],
  unusual: ["Unusual", { breaks_habit: true }],
  retracted: ["Retracted", { status: "retracted" }],
};

export function maneuversPage(view) {
  const filter = choice(
    view,
    "show",
    "Show",
    Object.entries(FILTERS).map(([name, [text]]) => [name, text]),
  );
  const kind = choice(view, "kind", "Kind", [["", "Any kind"], ...Object.entries(KINDS)]);
  const load = (limit) => get("maneuvers", { ...FILTERS[filter.value][1], kind: kind.value, order: "desc", limit });
  const { source, more } = growingList(view, load, about("maneuver", "catalog"));
  const list = (page) => {
    if (!page.items.length) return empty("None of this sort. They appear here as tracks show them.");
    return [table(maneuverColumns({ withChange: true }), page.items), more(page)];
  };
  return [
    heading(
      "Maneuvers",
      "Suspected at first, then confirmed or retracted by later tracks. Unusual ones break a habit.",
    ),
    panel(
      "Latest first",
      live(source, list),
      wired([filter, kind], () => source.reload()),
    ),
  ];
}
