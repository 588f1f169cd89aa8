// Starts each player as a site would, with its default settings.

import { MediaPlayer } from "dashjs";
import Hls from "hls.js";
import { clearKey } from "../static/clearkey.js";

/** @type {typeof import("shaka-player").default} Shaka Player comes only as a classic script. */
const shaka = Reflect.get(window, "shaka");

/**
 * @typedef {object} Viewing
 * @property {keyof typeof players} player
 * @property {string} url
 * @property {number} from where to start, in seconds
 * @property {number} speed the playback rate
 * @property {string} audio a language, or "" for the default
 * @property {string} subtitles a language, or "" for none
 * @property {boolean} clearKey whether hls.js is set up for that, as in the console
 * @property {number} switchTo unless 0, the height of a rung to switch to, after a start on the lowest
 */

/**
 * @callback Start
 * @param {HTMLVideoElement} video
 * @param {Viewing} viewing
 * @param {(message: string, fatal: boolean) => void} report takes the player's errors
 * @param {() => void} end is for a player that ends a title itself, before the video element does
 * @returns {() => unknown} stops the player
 */

/**
 * Calls back once, when the first pictures have been played.
 * @param {HTMLVideoElement} video
 * @param {() => void} then
 */
function onceUnderWay(video, then) {
  video.ontimeupdate = () => {
    if (!video.played.length || video.played.end(0) - video.played.start(0) < 1) return;
    video.ontimeupdate = null;
    then();
  };
}

/** @type {Start} */
function startHls(video, { url, from, audio, subtitles, clearKey: encrypted, switchTo }, report) {
  const hls = new Hls({
    ...(encrypted && clearKey(url)),
    startPosition: from || -1,
    audioPreference: audio ? { lang: audio } : undefined,
    subtitlePreference: subtitles ? { lang: subtitles } : undefined,
  });
  hls.on(Hls.Events.ERROR, (_, { details, error, fatal }) => report(`${details}: ${error.message}`, fatal));
  if (switchTo) {
    hls.on(Hls.Events.MANIFEST_PARSED, () => (hls.startLevel = hls.loadLevel = 0));
    onceUnderWay(video, () => (hls.nextLevel = hls.levels.findIndex(({ height }) => height === switchTo)));
  }
  hls.loadSource(url);
  hls.attachMedia(video);
  return () => hls.destroy();
}

/** @type {Start} */
function startShaka(video, { url, from, audio, subtitles, switchTo }, report) {
  const player = new shaka.Player();
  /** @param {InstanceType<typeof shaka.util.Error>} error */
  const describe = ({ code, data, message }) => {
    const name = Object.entries(shaka.util.Error.Code).find(([, value]) => value === code)?.[0];
    return `${message} ${name} ${JSON.stringify(data)}`;
  };
  player.addEventListener("error", (event) => {
    const error = Reflect.get(event, "detail");
    report(describe(error), error.severity === shaka.util.Error.Severity.CRITICAL);
  });
  for (const type of ["gapjumped", "stalldetected"]) player.addEventListener(type, () => report(type, false));
  if (audio) player.configure({ preferredAudio: [{ language: audio }] });
  if (switchTo) {
    player.configure({ abr: { restrictions: { maxHeight: switchTo - 1 } } });
    onceUnderWay(video, () => {
      player.configure({ abr: { enabled: false } });
      const variants = player.getVariantTracks();
      const audioId = variants.find(({ active }) => active)?.audioId;
      const rung = variants.find((each) => each.height === switchTo && each.audioId === audioId);
      if (rung) player.selectVariantTrack(rung, true);
    });
  }
  const load = async () => {
    await player.attach(video);
    await player.load(url, from || null);
    if (subtitles) player.selectTextTrack(player.getTextTracks().find((track) => track.language === subtitles));
  };
  load().catch((error) => report(describe(error), true));
  return () => player.destroy();
}

/** @type {Start} */
function startDash(video, { url, from, audio, subtitles, switchTo }, report, end) {
  const player = MediaPlayer().create();
  player.on(MediaPlayer.events.ERROR, ({ error }) => report(JSON.stringify(error), true));
  // If its timer finds the MPD's duration reached before the video ends, dash.js steps back and pauses.
  player.on(MediaPlayer.events.PLAYBACK_ENDED, (event) => Reflect.get(event, "isLast") && end());
  player.updateSettings({
    // A choice of language would otherwise pass to the next viewing, through localStorage.
    streaming: { lastMediaSettingsCachingInfo: { enabled: false }, text: { defaultEnabled: subtitles !== "" } },
  });
  if (switchTo) {
    player.updateSettings({ streaming: { abr: { autoSwitchBitrate: { video: false }, initialBitrate: { video: 1 } } } });
    onceUnderWay(video, () => {
      const rung = player.getRepresentationsByType("video").find(({ height }) => height === switchTo); // of one adaptation set
      if (rung) player.setRepresentationForTypeById("video", rung.id, true);
    });
  }
  player.initialize();
  if (audio) player.setInitialMediaSettingsFor("audio", { lang: audio });
  if (subtitles) player.setInitialMediaSettingsFor("text", { lang: subtitles });
  player.attachView(video);
  player.attachSource(url, from || undefined);
  return () => player.destroy();
}

export const players = { hlsjs: startHls, shaka: startShaka, dashjs: startDash };
