// The key, and what it may do.

const STORED_AS = "burntrack.key";
const ROLES = ["read", "submit", "operate"];

let role = null;

export const storedKey = () => localStorage.getItem(STORED_AS);
export const storeKey = (key) => localStorage.setItem(STORED_AS, key);
export const forgetKey = () => localStorage.removeItem(STORED_AS);
export const may = (needed) => ROLES.indexOf(role) >= ROLES.indexOf(needed);

export function setRole(granted) {
  role = granted;
}

/** The key of a sign-in link, which leaves the address bar and the history at once. */
export function takeKeyFromAddress() {
  if (!location.hash.startsWith("#key=")) return null;
  const key = new URLSearchParams(location.hash.slice(1).replaceAll("+", "%2B")).get("key");
  history.replaceState(null, "", "#/");
  return key;
}

export function onKeyChangedElsewhere(listener) {
  addEventListener("storage", (event) => [STORED_AS, null].includes(event.key) && listener());
}
