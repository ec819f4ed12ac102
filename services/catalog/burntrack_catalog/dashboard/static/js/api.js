// The public API. Addresses are relative, so the dashboard also works under a path of a proxy.
import { storedKey } from "./session.js";

const READ_TIMEOUT_MS = 30_000;
export const LARGEST_PAGE = 5000;

export class ApiError extends Error {
  /** `status` is 0 where no answer came. */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }

  get mayPass() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

/** A template tag that percent-encodes what is put in: route`objects/${id}/states`. */
export const route = (parts, ...ids) => String.raw(parts, ...ids.map(encodeURIComponent));

/** A list repeats its name, and empty values are left out. */
export function queryString(query = {}) {
  const pairs = Object.entries(query).flatMap(([name, values]) => [values].flat().map((value) => [name, value]));
  const text = new URLSearchParams(pairs.filter(([, value]) => value != null && value !== "")).toString();
  return text && `?${text}`;
}

export async function request(method, path, { query, json, body, key = storedKey(), timeoutMs } = {}) {
  const headers = { Authorization: `Bearer ${key}`, ...(json && { "Content-Type": "application/json" }) };
  const signal = timeoutMs ? AbortSignal.timeout(timeoutMs) : null;
  const options = { method, headers, signal, body: json ? JSON.stringify(json) : body };
  const response = await fetch(`v1/${path}${queryString(query)}`, options).catch(() => {
    throw new ApiError(0, "the server does not answer");
  });
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({}));
  throw new ApiError(response.status, problem.detail ?? `the server answered ${response.status}`);
}

export async function send(method, path, options) {
  const response = await request(method, path, options);
  return response.json().catch(() => {
    throw new ApiError(0, "the server's answer was cut off");
  });
}

export const get = (path, query) => send("GET", path, { query, timeoutMs: READ_TIMEOUT_MS });

/** The items of every page. */
export async function getAll(path, query) {
  const items = [];
  let after = null;
  do {
    const page = await get(path, { ...query, limit: LARGEST_PAGE, after });
    items.push(...page.items);
    after = page.next;
  } while (after);
  return items;
}
