// The catalog as a table. It is searched and sorted in the browser, and only a page of it is drawn.
import { MISSING, counted, fixed, longitude, signed } from "../format.js";
import { objectBadges } from "../ui/badges.js";
import { choice, searchBox, wired } from "../ui/controls.js";
import { button, empty, h, muted, refill, row, stack } from "../ui/dom.js";
import { link, objectLink } from "../ui/links.js";
import { live, panel } from "../ui/panel.js";
import { pagedTable, timeCell } from "../ui/table.js";

const ROWS_A_PAGE = 25;
const CUSTODY_ORDER = ["lost", "overdue", "unseen", "current", "retired"];
const FILTERS = {
  all: ["All", () => true],
  overdue: ["Overdue", (object) => object.custody === "overdue"],
  lost: ["Lost", (object) => object.custody === "lost"],
  unseen: ["Unseen", (object) => object.custody === "unseen"],
  moved: ["Left slot", (object) => object.outside_slot],
  thrusting: ["Thrusting", (object) => object.thrusting],
  discovered: ["Discovered", (object) => object.discovered],
};

const figure = (title, field, format, minor = true) => {
  const value = (object) => object.figures?.[field];
  return { title, value, cell: (object) => format(value(object)), number: true, minor };
};
const COLUMNS = {
  id: { title: "Object", value: (object) => object.id, cell: (object) => objectLink(object.id) },
  name: {
    title: "Name",
    value: (object) => object.name,
    cell: (object) => h("span", { class: "name long" }, object.name !== object.id && object.name),
    minor: true,
  },
  state: {
    title: "State",
    value: (object) => CUSTODY_ORDER.indexOf(object.custody),
    cell: (object) => row(objectBadges(object)),
  },
  longitude: figure("Longitude", "longitude_deg", longitude, false),
  drift: figure("Drift (°/day)", "drift_deg_day", (value) => signed(value, 4)),
  inclination: figure("Inclination (°)", "inclination_deg", (value) => fixed(value, 3)),
  eccentricity: figure("Eccentricity", "eccentricity", (value) => fixed(value, 6)),
  seen: {
    title: "Last seen (UTC)",
    value: (object) => object.last_seen,
    cell: (object) => (object.last_seen ? timeCell(object.last_seen) : MISSING),
    number: true,
    minor: true,
  },
};
const collator = new Intl.Collator("en", { numeric: true });

export function catalogPanel(view, objects) {
  const search = searchBox(view, "search", "Search by id or name");
  const filter = choice(
    view,
    "show",
    "Show",
    Object.entries(FILTERS).map(([name, [text]]) => [name, text]),
  );
  const drawTable = pagedTable(ROWS_A_PAGE);
  const count = muted();
  const listing = stack();

  const sortBy = (name) => {
    const { by, descending } = sorting(view);
    view.set("sort", name === by && !descending ? `-${name}` : name);
    startOver();
  };
  const startOver = () => {
    drawTable.rewind();
    if (objects.data) refill(listing, content(objects.data));
  };
  const content = (all) => {
    const { by, descending } = sorting(view);
    const wanted = search.value.toLowerCase();
    const matches = ({ id, name, designator, aliases }) =>
      [id, name, designator, ...aliases].join("\n").toLowerCase().includes(wanted);
    const rows = all.filter(FILTERS[filter.value][1]).filter(matches).sort(comparing(COLUMNS[by].value, descending));
    count.textContent = counted(rows.length, "object");
    if (!all.length)
      return empty("The catalog is empty. ", link("tracks", "Submit orbits", { holds: "objects" }), " to start it.");
    if (!rows.length) return empty("No object matches. Clear the search, or choose All.");
    const columns = Object.entries(COLUMNS).map(([name, column]) => ({
      ...column,
      title: button(column.title, () => sortBy(name)),
      sorted: name === by && (descending ? "descending" : "ascending"),
    }));
    return drawTable(columns, rows);
  };
  const element = panel(
    "Catalog",
    live(objects, (all) => refill(listing, content(all))),
    count,
    wired([filter, search], startOver),
  );
  // A link to a part of the catalog, as from the list of what needs attention, should show that part.
  if (view.get("show") || view.get("search"))
    objects.loaded.then(() => requestAnimationFrame(() => element.scrollIntoView()));
  return element;
}

function sorting(view) {
  const name = view.get("sort").replace(/^-/, "");
  return { by: Object.hasOwn(COLUMNS, name) ? name : "id", descending: view.get("sort").startsWith("-") };
}

/** Missing values come last either way. */
const comparing = (value, descending) => (first, second) => {
  const [a, b] = [value(first), value(second)];
  if (a == null || b == null) return (a == null) - (b == null);
  return (typeof a === "string" ? collator.compare(a, b) : a - b) * (descending ? -1 : 1);
};
