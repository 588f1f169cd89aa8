/**
 * Returns the settings that hls.js needs for the origin's ClearKey. They change nothing for a title in the clear.
 * @param {string} url of the title's multivariant playlist, whose token also opens its licences
 */
export function clearKey(url) {
  const licenseUrl = new URL(`clearkey${new URL(url).search}`, url).href;
  return { emeEnabled: true, drmSystems: { "org.w3.clearkey": { licenseUrl } } };
}
