// The blocks that pages are made of.
import { ApiError } from "../api.js";
import { feed } from "../feed.js";
import { sentence } from "../format.js";
import { button, empty, h, message, note, refill, stack } from "./dom.js";

const NOT_JUST_NOW = 503;

/** Also names the browser's tab. */
export function heading(title, subtitle, ...controls) {
  document.title = `${title} · burntrack`;
  const text = h("div", {}, h("h1", { tabindex: -1 }, title), subtitle && h("div", { class: "row muted" }, subtitle));
  return h("div", { class: "heading" }, text, controls);
}

export function panel(title, content, ...controls) {
  return h("section", { class: "panel", "aria-label": title }, h("header", {}, h("h2", {}, title), controls), content);
}

/** Shows `render(...data)` of one source or several, again whenever they change; or that they load, or why they failed. */
export function live(sources, render, waiting = () => empty("Loading…")) {
  const all = [sources].flat();
  const element = stack();
  const update = () => {
    const failed = all.find((source) => source.error);
    const ready = all.every((source) => source.data !== undefined);
    // With no connection at all, the banner says so once.
    const trouble = failed && !(ready && feed.failure) && failure(failed, ready);
    element.ariaBusy = !ready && !failed;
    refill(element, trouble, ready ? render(...all.map((source) => source.data)) : !failed && waiting());
  };
  for (const source of all) source.watch(update);
  update();
  return element;
}

/** A page about one thing. Its `body` is built once that thing is known to exist, and hidden if it ceases to. */
export function detailPage(source, name, renderHeading, buildBody) {
  const top = stack(heading(name), empty("Loading…"));
  const body = stack();
  source.watch(() => {
    const known = source.data !== undefined;
    const back = h("a", { href: "#/" }, "Go to the overview");
    refill(top, known ? renderHeading(source.data) : [heading(name, back), failure(source, false)]);
    body.hidden = !known;
    if (known && !body.hasChildNodes()) refill(body, buildBody(source.data));
  });
  return [top, body];
}

function failure(source, hasOldData) {
  const { error } = source;
  if (!(error instanceof ApiError)) reportError(error);
  if (!error.mayPass) return message("warn", sentence(error.message));
  const retry = button("Try now", () => source.reload());
  const tone = error.status === NOT_JUST_NOW ? "quiet" : "bad";
  return message(tone, hasOldData && "This may be out of date. ", sentence(error.message), " Retrying. ", retry);
}

/** Each is [name, value, remark]. */
export function figures(...items) {
  const figure = ([name, value, remark]) =>
    h("div", {}, h("dt", {}, name), h("dd", {}, h("div", { class: "value" }, value), remark && note(remark)));
  return h("dl", { class: "figures" }, items.filter(Boolean).map(figure));
}

export const figuresPanel = (...items) => h("section", { class: "panel", "aria-label": "Summary" }, figures(...items));
