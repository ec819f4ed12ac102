// Polls the status and the event feed, and tells listeners what changed.
import { send } from "./api.js";

const POLL_INTERVAL_MS = 1500;
const HIDDEN_POLL_INTERVAL_MS = 15_000;
// A server that hangs must show as stale as soon as one that refuses.
const POLL_TIMEOUT_MS = 10_000;

const listeners = new Set();
let cursor = null;
let wake = () => {};

/** `failure` is the error of the last poll, and `heardAt` the time of the last good one. */
export const feed = { status: null, failure: null, heardAt: null };

/** After every poll, `listener` gets the new events, and whether it may have missed some. */
export function listen(listener, signal) {
  listeners.add(listener);
  signal?.addEventListener("abort", () => listeners.delete(listener));
}

/** Resolves after the first poll. */
export async function startFeed() {
  await poll();
  document.addEventListener("visibilitychange", () => wake());
  keepPolling();
}

export const pollNow = () => wake();

/** The catalog's present, in ms: its newest track, so that old data reads as it did then. */
export const catalogTime = () => Math.min(Date.now(), Date.parse(feed.status?.latest_track) || Infinity);

async function keepPolling() {
  for (;;) {
    await new Promise((resolve) => {
      wake = resolve;
      setTimeout(resolve, document.hidden ? HIDDEN_POLL_INTERVAL_MS : POLL_INTERVAL_MS);
    });
    await poll().catch(reportError);
  }
}

async function poll() {
  let news = { events: [], missed: false };
  try {
    const status = await read("status");
    news = await newsUpTo(status.event_cursor);
    // A track that is accepted makes no event until it is computed.
    news.missed ||= feed.failure !== null || status.pending_tracks > (feed.status?.pending_tracks ?? Infinity);
    Object.assign(feed, { status, failure: null, heardAt: Date.now() });
  } catch (failure) {
    feed.failure = failure;
  }
  for (const listener of listeners) listener(news);
}

async function newsUpTo(newest) {
  if (cursor === null || newest <= cursor) {
    // The feed goes back after a restore.
    const missed = cursor !== null && newest < cursor;
    cursor = newest;
    return { events: [], missed };
  }
  const page = await read("events", { after: cursor });
  // Reading the pages afresh is quicker than catching up with a long replay.
  cursor = Math.max(page.next, newest);
  return { events: page.items, missed: page.more };
}

const read = (path, query) => send("GET", path, { query, timeoutMs: POLL_TIMEOUT_MS });
