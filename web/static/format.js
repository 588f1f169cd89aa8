// Numbers and names as people read them.

/** @param {string} key */
export function baseName(key) {
  return key.slice(key.lastIndexOf("/") + 1);
}

/** @param {number} seconds */
export function clock(seconds) {
  const whole = Math.round(seconds);
  const [h, m, s] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  const pad = (/** @type {number} */ n) => String(n).padStart(2, "0");
  return h > 0 ? `${h}:${pad(m)}:${pad(s)}` : `${m}:${pad(s)}`;
}

/** @param {number} seconds */
export function interval(seconds) {
  return seconds < 1 ? `${Number((seconds * 1000).toPrecision(2))} ms` : `${Number(seconds.toFixed(1))} s`;
}

/** @param {number} bytes */
export function size(bytes) {
  return scaled(bytes, "B");
}

/**
 * A size in the units that settings are usually written in.
 * @param {number} bytes
 */
export function budget(bytes) {
  return bytes < 999.5 ? size(bytes) : scaled(bytes, "iB", 1024).replace("k", "K");
}

/** @param {number} bitsPerSecond */
export function rate(bitsPerSecond) {
  return scaled(bitsPerSecond, "b/s");
}

/** @param {number} share From 0 to 1. */
export function percent(share) {
  if (share > 0 && share < 0.001) return "<0.1%";
  return `${Number((100 * share).toFixed(share < 0.1 || (share > 0.99 && share < 1) ? 1 : 0))}%`;
}

/**
 * @param {number} n
 * @param {string} [noun] One whose plural ends in s.
 */
export function count(n, noun) {
  const figure = Math.round(n).toLocaleString("en");
  return noun ? `${figure} ${noun}${figure === "1" ? "" : "s"}` : figure;
}

/** @param {string} time As in RFC 3339. */
export function moment(time) {
  return new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
}

/** @param {{width?: number, height?: number}} picture */
export function resolution({ width, height }) {
  return width && height ? `${width}×${height}` : "";
}

/**
 * @param {number} value
 * @param {string} unit
 */
function scaled(value, unit, step = 1000) {
  const prefixes = ["", "k", "M", "G", "T", "P"];
  let power = 0;
  for (; value >= 999.5 && power < prefixes.length - 1; power++) value /= step;
  return `${Number(value.toPrecision(3))} ${prefixes[power]}${unit}`;
}
