/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** @param {number} number @param {string} noun */
export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

/**
 * A number with as many decimals as tell two values a step apart.
 * @param {number} value @param {number} step
 */
export function toStep(value, step) {
  const decimals = Math.max(0, Math.ceil(-Math.log10(Math.abs(step) || 1) - 1e-9));
  if (Math.abs(value) < Math.abs(step) / 2) return "0";
  const text = decimals > 5 || Math.abs(step) >= 5e5 ? value.toExponential(1) : value.toFixed(decimals);
  return text.replace("-", "−");
}

/** @param {number | null} value @param {number} step @param {string} unit */
export const amount = (value, step, unit) =>
  value === null ? null : `${toStep(value, step)}${unit.startsWith("%") ? "" : " "}${unit}`.trim();

/** @param {number} seconds */
export function age(seconds) {
  if (seconds < 100) return `${Math.floor(seconds)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 100 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** @param {number} bytes */
export const size = (bytes) => (bytes < 1e9 ? `${(bytes / 1e6).toFixed(0)} MB` : `${(bytes / 1e9).toFixed(1)} GB`);

/** The name with its last number one higher: L-009 gives L-010. @param {string} name */
export function nextName(name) {
  const next = name.replace(/\d+(?=\D*$)/, (digits) => String(BigInt(digits) + 1n).padStart(digits.length, "0"));
  return next === name ? `${name}-2` : next;
}

/** A number that a link gives, or null. @param {URLSearchParams} params @param {string} name */
export function numberIn(params, name) {
  const value = Number.parseFloat(params.get(name) ?? "");
  return Number.isFinite(value) ? value : null;
}

/** @param {Params} params those that are null or undefined are left out */
export const queryOf = (params) =>
  new URLSearchParams(Object.entries(params).flatMap(([name, value]) => (value == null ? [] : [[name, String(value)]]))).toString();
