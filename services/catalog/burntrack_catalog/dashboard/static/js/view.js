// One visit to a page: its address, and the lifetime of what it loads.
import { queryString } from "./api.js";
import { feed, listen } from "./feed.js";
import { minute } from "./format.js";
import { Source } from "./source.js";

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

  /** The system's status as a source. It is written again each minute, so that "5 min ago" stays true. */
  status() {
    const source = this.source(() => feed.status ? { ...feed.status, minute: minute(Date.now()) } : undefined);
    listen(() => source.reload(), this.signal);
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
