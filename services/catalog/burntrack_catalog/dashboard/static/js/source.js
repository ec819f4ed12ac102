// Data from the API that keeps itself up to date.
import { feed, listen } from "./feed.js";

// While events pour in, a source rests this many times as long as it took to load, to leave the server to its work.
const REST_PER_LOAD = 4;

export class Source {
  data = undefined;
  error = null;
  #load;
  #signal;
  #watchers = [];
  #written;
  #round = 0;
  #due = false;
  #restUntil = 0;

  /** Loads now, and again after each event that `concerns` it, until `signal` aborts. */
  constructor(load, concerns, signal) {
    this.#load = load;
    this.#signal = signal;
    listen(({ events, missed }) => {
      this.#due ||= missed || Boolean(this.error?.mayPass) || events.some(concerns);
      if (this.#due && !feed.failure && performance.now() >= this.#restUntil) this.reload();
    }, signal);
    this.loaded = this.reload();
  }

  /** `watcher` is called whenever the data or the error has changed. */
  watch(watcher) {
    this.#watchers.push(watcher);
  }

  /** Calls the watchers although nothing was loaded, as when a filter has changed. */
  notify() {
    for (const watcher of this.#watchers) watcher();
  }

  async reload() {
    const round = ++this.#round;
    const started = performance.now();
    this.#due = false;
    this.#restUntil = Infinity;
    let data = this.data;
    let error = null;
    try {
      data = await this.#load();
    } catch (failure) {
      error = failure;
      if (!failure.mayPass) data = undefined;
    }
    if (round !== this.#round || this.#signal.aborted) return;
    this.#restUntil = performance.now() + REST_PER_LOAD * (performance.now() - started);
    const written = JSON.stringify([data, error?.message]);
    if (written === this.#written) return;
    this.#written = written;
    Object.assign(this, { data, error });
    this.notify();
  }
}

/** For `concerns`: events whose type starts with one of these words. */
export const about =
  (...subjects) =>
  (event) =>
    subjects.includes(event.type.split(".")[0]);
