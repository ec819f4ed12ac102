// One visit to a page: its address, and the lifetime of what it loads.
import { queryString } from "./api.js";
import { feed, listen } from "./feed.js";
import { Source } from "./source.js";

const MINUTE_MS = 60_000;

export class View {
  #leaving = new AbortController();
  #path;
  #query;

  /** From an address such as #/objects/ID?days=30. */
  constructor(hash) {
    const [path, ...query] = hash.replace(/^#\/?/, "").split("?");
    const [section, ...id] = path.split("/");
    this.#path = path;
    this.#query = new URLSearchParams(query.join("?"));
    this.section = section;
    this.id = decoded(id.join("/"));
    this.signal = this.#leaving.signal;
  }

  get(name) {
    return this.#query.get(name) ?? "";
  }

  /** Choices live in the address, so that a link shows what its sender saw. */
  set(name, value) {
    this.#query.set(name, value);
    history.replaceState(null, "", `#/${this.#path}${queryString(Object.fromEntries(this.#query))}`);
  }

  source(load, concerns = () => true) {
    return new Source(load, concerns, this.signal);
  }

  /** The system's status, as of the latest poll. */
  status() {
    const source = this.source(() => feed.status ?? undefined);
    listen(() => source.reload(), this.signal);
    return source;
  }

  every(intervalMs, action) {
    const timer = setInterval(action, intervalMs);
    this.signal.addEventListener("abort", () => clearInterval(timer));
  }

  /** Shows a source again each minute, so that its "5 min ago" stays true. */
  ageing(source) {
    this.every(MINUTE_MS, () => source.data && source.notify());
    return source;
  }

  leave() {
    this.#leaving.abort();
  }
}

function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
