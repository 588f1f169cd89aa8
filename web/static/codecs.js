// What the entries of a CODECS attribute are called, and whether they play here.

/** @import { Title } from "./types.js" */

const mpegAudio = /^mp4a\.(40\.3[234]|69|6b)$/i;

/** @type {[RegExp, string][]} The first match wins. */
const names = [
  [/^avc[13]/, "H.264"],
  [/^(hvc1|hev1)/, "HEVC"],
  [/^(mp2v|mp4v\.6[0-5])/, "MPEG-2 video"],
  [/^av01/, "AV1"],
  [/^vp09/, "VP9"],
  [mpegAudio, "MPEG audio"],
  [/^mp4a/, "AAC"],
  [/^ac-3/, "AC-3"],
  [/^ec-3/, "E-AC-3"],
  [/^opus/i, "Opus"],
  [/^flac/i, "FLAC"],
];

/** @param {string} [codecs] */
export function codecNames(codecs) {
  return split(codecs).map(name);
}

/**
 * Returns the names of those that this browser cannot decode, and cannot do without. They
 * are those of the first tracks, so where there are others it is left to the player.
 * @param {Title} title
 */
export function unplayable({ codecs, height, renditions = [], audio_tracks = 0, audio_files = [] }) {
  const video = document.createElement("video");
  const otherAudio = audio_tracks > 1 || audio_files.length > 0;
  return split(renditions.length > 1 ? "" : codecs)
    .filter((_, i) => (height && i === 0) || !otherAudio)
    .filter((codec) => !video.canPlayType(mpegAudio.test(codec) ? "audio/mpeg" : `video/mp4; codecs="${codec.replace("fLaC", "flac")}"`))
    .map(name);
}

function split(codecs = "") {
  return codecs.split(/[,\s]+/).filter(Boolean);
}

/** @param {string} codec */
function name(codec) {
  return names.find(([pattern]) => pattern.test(codec))?.[1] ?? codec;
}
