// Plays one viewing and records it. The verdict is left to e2e/playback.

import { players } from "./players.js";

const SAMPLE_MILLISECONDS = 40;
// A stall is counted in samples, which a busy machine takes less often, and not in seconds.
const STALL_SAMPLES = 250;
const START_SAMPLES = 750;
const COLUMNS = 10;
const ROWS = 8;
const SILENCE_DECIBELS = -65;

const speakers = new AudioContext();
const canvas = /** @type {OffscreenCanvasRenderingContext2D} */ (
  new OffscreenCanvas(COLUMNS, ROWS).getContext("2d", { willReadFrequently: true })
);
canvas.imageSmoothingEnabled = false;

/** @param {import("./players.js").Viewing} viewing */
export async function record(viewing) {
  const video = document.body.appendChild(document.createElement("video"));
  // With autoplay it would stay paused before a gap at the start, and players jump gaps only while playing.
  video.onloadedmetadata = () => video.play().catch((error) => report(String(error), false));
  video.defaultPlaybackRate = video.playbackRate = viewing.speed;
  // Resampling multiplies the pitch exactly, where time stretching would blur it.
  video.preservesPitch = false;
  const source = speakers.createMediaElementSource(video);
  const analyser = new AnalyserNode(speakers, { fftSize: 4096, smoothingTimeConstant: 0 });
  source.connect(analyser).connect(speakers.destination);

  const samples = [];
  /** @type {string[]} */
  const log = [];
  let failure = "";
  /** @type {(message: string, fatal: boolean) => void} */
  const report = (message, fatal) => {
    const line = `at ${video.currentTime.toFixed(2)} s: ${message}`;
    log.push(line);
    if (fatal) failure ||= line;
  };
  video.onerror = () => report(`media error: ${video.error?.message}`, true);

  let stop;
  let hasEnded = false;
  try {
    stop = players[viewing.player](video, viewing, report, () => (hasEnded = true));
    let statedDuration = 0;
    for (let time = 0, idle = 0; !failure && !hasEnded && !video.ended; ) {
      await new Promise((resolve) => setTimeout(resolve, SAMPLE_MILLISECONDS));
      if (Number.isFinite(video.duration)) statedDuration ||= video.duration;
      const isPlaying = video.currentTime !== time && !video.seeking && video.readyState >= video.HAVE_CURRENT_DATA;
      time = video.currentTime;
      idle = isPlaying ? 0 : idle + 1;
      if (isPlaying) {
        samples.push({ time, statedDuration, hertz: pitch(analyser) / viewing.speed, cue: cue(video), ...picture(video) });
      } else if (idle > (samples.length ? STALL_SAMPLES : START_SAMPLES)) {
        const { paused, seeking, readyState, duration } = video;
        report(`stalled: ${JSON.stringify({ paused, seeking, readyState, duration, buffered: spans(video.buffered) })}`, true);
      }
    }
  } catch (error) {
    report(String(error), true);
  }
  const recording = { samples, played: spans(video.played), failure, log: [...log] };
  await stop?.();
  source.disconnect();
  analyser.disconnect();
  video.remove();
  return recording;
}

/**
 * Returns the size at which the picture is shown, and a grid of its pixels as RGBA in base64.
 * @param {HTMLVideoElement} video
 */
function picture(video) {
  canvas.clearRect(0, 0, COLUMNS, ROWS);
  canvas.drawImage(video, 0, 0, COLUMNS, ROWS);
  const pixels = btoa(String.fromCharCode(...canvas.getImageData(0, 0, COLUMNS, ROWS).data));
  return { width: video.videoWidth, height: video.videoHeight, pixels };
}

/**
 * Returns the loudest frequency, or 0 for silence.
 * @param {AnalyserNode} analyser
 */
function pitch(analyser) {
  const spectrum = new Float32Array(analyser.frequencyBinCount);
  analyser.getFloatFrequencyData(spectrum);
  const peak = Math.max(...spectrum);
  return peak < SILENCE_DECIBELS ? 0 : (spectrum.indexOf(peak) * speakers.sampleRate) / analyser.fftSize;
}

/**
 * Returns the subtitles that are on screen.
 * @param {HTMLVideoElement} video
 */
function cue(video) {
  return Array.from(video.textTracks)
    .filter((track) => track.mode === "showing")
    .flatMap((track) => Array.from(track.activeCues ?? [], (active) => /** @type {VTTCue} */ (active).text))
    .join("\n");
}

/** @param {TimeRanges} ranges */
function spans(ranges) {
  return Array.from({ length: ranges.length }, (_, i) => ({ from: ranges.start(i), to: ranges.end(i) }));
}
