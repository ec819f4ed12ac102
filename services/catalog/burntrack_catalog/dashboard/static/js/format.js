// Values as text. Times are UTC, whatever the browser's zone.

export const DAY_MS = 86_400_000;
export const MISSING = "–";
export const KINDS = { NS: "North-south", EW: "East-west", other: "Other" };

/** Times are ISO strings or milliseconds. */
export const iso = (time) => new Date(time).toISOString();
export const second = (time) => (time == null ? MISSING : iso(time).slice(0, 19).replace("T", " "));
export const minute = (time) => second(time).slice(0, 16);

export function duration(ms) {
  const seconds = Math.abs(ms) / 1000;
  if (seconds < 90) return `${seconds.toFixed(0)} s`;
  if (seconds < 5400) return `${(seconds / 60).toFixed(0)} min`;
  if (seconds < 172_800) return `${(seconds / 3600).toFixed(seconds < 36_000 ? 1 : 0)} h`;
  const days = seconds / 86_400;
  return `${days < 10 ? days.toFixed(1) : whole(Math.round(days))} days`;
}

export function relative(time) {
  const ahead = new Date(time) - Date.now();
  return ahead > 0 ? `in ${duration(ahead)}` : `${duration(ahead)} ago`;
}

export function fixed(value, decimals) {
  if (value == null) return MISSING;
  const text = value.toFixed(decimals);
  return Number(text) === 0 ? text.replace("-", "") : text;
}

export function signed(value, decimals) {
  const text = fixed(value, decimals);
  return Number(text) > 0 ? `+${text}` : text;
}

/** The decimals that show two digits of `sigma`. */
export const decimalsFor = (sigma) => (sigma > 0 ? Math.min(8, Math.max(0, 1 - Math.floor(Math.log10(sigma)))) : 3);

export function measured(value, sigma) {
  const decimals = decimalsFor(sigma);
  return value == null ? MISSING : `${fixed(value, decimals)} ± ${fixed(sigma, decimals)}`;
}

/** Never rounds to certainty. */
export function percent(probability) {
  if (probability == null) return MISSING;
  if (probability > 0.999) return ">99.9%";
  if (probability < 0.001) return "<0.1%";
  return `${(100 * probability).toFixed(probability > 0.99 || probability < 0.1 ? 1 : 0)}%`;
}

/** Into [-180, 180). */
export const wrapped = (degrees) => degrees - 360 * Math.floor((degrees + 180) / 360);

export function longitude(degrees, decimals = 3) {
  if (degrees == null) return MISSING;
  return `${fixed(Math.abs(wrapped(degrees)), decimals)}° ${wrapped(degrees) < 0 ? "W" : "E"}`;
}

export const latitude = (degrees, decimals) => `${fixed(Math.abs(degrees), decimals)}° ${degrees < 0 ? "S" : "N"}`;
export const speed = (mps) => fixed(mps, mps < 1 ? 3 : 2);
export const whole = (count) => count.toLocaleString("en");
export const counted = (count, one, many = `${one}s`) => `${whole(count)} ${count === 1 ? one : many}`;
export const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A first word that may be a name, such as a file's, keeps its case. */
export function sentence(text) {
  return (/^[a-z]+ /.test(text) ? capitalised(text) : text) + (/[.!?]$/.test(text) ? "" : ".");
}

const padded = (value, width = 2) => String(value).padStart(width, "0");

export function hourOfDay(hours) {
  const minutes = Math.round(hours * 60) % 1440;
  return `${padded(Math.floor(minutes / 60))}:${padded(minutes % 60)}`;
}

/** Rounds first, so that 59.999 seconds carry over. */
function sexagesimal(value, decimals, period) {
  const perSecond = 10 ** decimals;
  const seconds = (Math.round(value * 3600 * perSecond) % (period * 3600 * perSecond)) / perSecond;
  const parts = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60].map((part) => padded(part));
  return [...parts, padded((seconds % 60).toFixed(decimals), 3 + decimals)].join(":");
}

export const rightAscension = (degrees) => sexagesimal((wrapped(degrees - 180) + 180) / 15, 2, 24);
export const declination = (degrees) => (degrees < 0 ? "-" : "+") + sexagesimal(Math.abs(degrees), 1, 360);
