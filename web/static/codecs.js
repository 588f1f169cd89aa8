// What the entries of a CODECS attribute are called, and whether they play here.

const mpegAudio = /^mp4a\.(40\.3[234]|69|6b)$/i;

/** @type {[RegExp, string][]} The first match wins. */
const names = [
  [/^avc[13]/, "H.264"],
  [/^(hvc1|hev1)/, "HEVC"],
  [/^(mp2v|mp4v\.6[0-5])/, "MPEG-2 video"],
  [mpegAudio, "MPEG audio"],
  [/^mp4a/, "AAC"],
  [/^ac-3/, "AC-3"],
  [/^ec-3/, "E-AC-3"],
];

/** @param {string} [codecs] */
export function codecNames(codecs) {
  return split(codecs).map(name);
}

/**
 * Returns the names of those that this browser cannot decode.
 * @param {string} [codecs]
 */
export function unplayable(codecs) {
  const video = document.createElement("video");
  return split(codecs)
    .filter((codec) => !video.canPlayType(mpegAudio.test(codec) ? "audio/mpeg" : `video/mp4; codecs="${codec}"`))
    .map(name);
}

function split(codecs = "") {
  return codecs.split(/[,\s]+/).filter(Boolean);
}

/** @param {string} codec */
function name(codec) {
  return names.find(([pattern]) => pattern.test(codec))?.[1] ?? codec;
}
