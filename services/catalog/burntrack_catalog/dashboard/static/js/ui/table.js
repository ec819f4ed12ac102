// Tables. A column is { title, cell(row), number?, minor?, prose? }; phones leave the minor ones out.
import { LARGEST_PAGE } from "../api.js";
import { minute, whole } from "../format.js";
import { button, h, muted, refill, stack } from "./dom.js";

const LIST_STEP = 50;

/** With `cards`, a phone shows each row as a block of named values. */
export function table(columns, rows, { cards = false } = {}) {
  const shown = columns.filter(Boolean);
  const classes = (column) => ["number", "minor", "prose"].filter((name) => column[name]).join(" ") || null;
  const head = shown.map((each) =>
    h("th", { scope: "col", class: classes(each), "aria-sort": each.sorted }, each.title),
  );
  const line = (row, index) =>
    h(
      "tr",
      {},
      shown.map((each) => h("td", { class: classes(each), "data-title": cards && each.title }, each.cell(row, index))),
    );
  const grid = h(
    "table",
    { class: cards && "cards" },
    h("thead", {}, h("tr", {}, head)),
    h("tbody", {}, rows.map(line)),
  );
  return h("div", { class: "scroll" }, grid);
}

/** Returns a function that draws rows `size` at a time, and keeps its place when they change. */
export function pagedTable(size) {
  let page = 0;
  const draw = (columns, rows) => {
    const element = stack();
    const turnTo = (wanted) => {
      const last = Math.max(0, Math.ceil(rows.length / size) - 1);
      page = Math.max(0, Math.min(wanted, last));
      const shown = rows.slice(page * size, (page + 1) * size);
      const place = muted(`${whole(page * size + 1)}–${whole(page * size + shown.length)} of ${whole(rows.length)}`);
      const previous = button("Previous", () => turnTo(page - 1), { disabled: page === 0 });
      const next = button("Next", () => turnTo(page + 1), { disabled: page === last });
      refill(element, table(columns, shown), last > 0 && h("div", { class: "row pager" }, place, previous, next));
    };
    turnTo(page);
    return element;
  };
  draw.rewind = () => (page = 0);
  return draw;
}

/** A list of the API that grows on request. `load(limit)` gets its first page. */
export function growingList(view, load, concerns) {
  let limit = LIST_STEP;
  const source = view.source(() => load(limit), concerns);
  const grow = () => {
    limit = Math.min(2 * limit, LARGEST_PAGE);
    source.reload();
  };
  const more = (page) => {
    const next = limit < LARGEST_PAGE ? button("Show more", grow) : muted("Narrow the list to see others.");
    return page.next && h("div", { class: "row pager" }, muted(`The latest ${whole(page.items.length)}`), next);
  };
  return { source, more };
}

/** On a phone it breaks between the date and the hour. */
export function timeCell(time, format = minute) {
  const [day, hour] = format(time).split(" ");
  return h("time", { datetime: time }, h("span", {}, day), " ", hour);
}
