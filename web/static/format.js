// Numbers as people read them. Each function gives "" for one that is missing.

/** @param {number} [seconds] */
export function duration(seconds) {
  if (!seconds) return "";
  const whole = Math.round(seconds);
  const [h, m, s] = [Math.floor(whole / 3600), Math.floor(whole / 60) % 60, whole % 60];
  const pad = (/** @type {number} */ n) => String(n).padStart(2, "0");
  return h > 0 ? `${h}:${pad(m)}:${pad(s)}` : `${m}:${pad(s)}`;
}

/** @param {number} bytes */
export function size(bytes) {
  return scaled(bytes, "B");
}

/** @param {number} [bitsPerSecond] */
export function rate(bitsPerSecond) {
  return bitsPerSecond ? scaled(bitsPerSecond, "b/s") : "";
}

/** @param {{width?: number, height?: number}} picture */
export function resolution({ width, height }) {
  return width && height ? `${width}×${height}` : "";
}

/**
 * @param {number} value
 * @param {string} unit
 */
function scaled(value, unit) {
  const prefixes = ["", "k", "M", "G", "T"];
  let power = 0;
  for (; value >= 999.5 && power < prefixes.length - 1; power++) value /= 1000;
  return `${Number(value.toPrecision(3))} ${prefixes[power]}${unit}`;
}
