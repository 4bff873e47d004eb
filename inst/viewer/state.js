// What the page knows, and its line to R. The scripts of this folder are joined into one.
"use strict";

const state = {
  study: null, // as study_state() in R/view-study.R sends it, if there is one
  row: 1,
  recording: null, // as recording_state() in R/view-data.R sends it
  view: [0, 1], // all times are in s
  lastViews: [],
  cursor: null,
  cursorIsExact: false, // whether it was placed finely enough to add a beat
  beat: null, // the chosen beat's time
  selection: null,
  stripCentre: null, // stays put while the user clicks within the ECG
  doubt: null,
  dragged: null,
  strip: null,
  pairs: null,
  locked: false, // while R opens or analyses a recording
  stopped: false,
};

const MIN_VIEW_S = 1;
const MAX_STRIP_S = 60; // as in R
const CURSOR_STRIP_S = 10;

const element = (id) => document.getElementById(id);
const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
const inMs = (seconds) => Math.round(1000 * seconds);
const middle = ([from, to]) => (from + to) / 2;
const span = ([from, to]) => to - from;

function decode(text, Type) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new Type(bytes.buffer);
}

function rowsOf(columns) {
  const names = Object.keys(columns);
  return columns[names[0]].map((_, i) => Object.fromEntries(names.map((n) => [n, columns[n][i]])));
}

// The number of the ascending `times` that lie before `time`.
function countBefore(times, time) {
  let [low, high] = [0, times.length];
  while (low < high) {
    const half = (low + high) >> 1;
    if (times[half] < time) low = half + 1;
    else high = half;
  }
  return low;
}

const waiting = new Map();
let lastId = 0;

function ask(action, details = {}) {
  return new Promise((resolve, reject) => {
    waiting.set(++lastId, { resolve, reject });
    document.body.dataset.busy = "yes";
    const request = {
      id: lastId,
      action,
      row: state.row,
      revision: state.recording?.revision,
      shows_treatments: element("shows-treatments").checked,
      ...details,
    };
    Shiny.setInputValue("request", request, { priority: "event" });
  });
}

// For a request that writes. R may first want to know whether it may make its folder.
async function askToWrite(action, details) {
  const answer = await ask(action, details);
  if (!answer.asks) return answer;
  const dialog = element("permission");
  write("asked-folder", answer.asks);
  dialog.returnValue = "";
  dialog.showModal();
  await new Promise((resolve) => (dialog.onclose = resolve));
  if (dialog.returnValue === "") throw new Error("Nothing was changed, as no folder was chosen.");
  await ask("folder", { allowed: dialog.returnValue === "yes" });
  return ask(action, details);
}

Shiny.addCustomMessageHandler("answer", (answer) => {
  const asker = waiting.get(answer.id);
  waiting.delete(answer.id);
  if (answer.error) asker.reject(new Error(answer.error));
  else asker.resolve(answer);
  setTimeout(() => (document.body.dataset.busy = waiting.size > 0 ? "yes" : "no"));
});

// Keeps `state[field]` at R's answer to the request that `wanted()` gives. Only one request is
// under way at a time, so a held key builds no queue.
function follower(field, action, wanted, unpack) {
  let asking = false;
  return async function follow() {
    const details = wanted();
    const key = JSON.stringify([state.row, details]);
    if (asking || state.stopped || !details || state[field]?.key === key) return;
    asking = true;
    const row = state.row;
    const answer = await ask(action, details).then(unpack, (error) => ({ error: error.message }));
    asking = false;
    if (row === state.row) state[field] = { key, ...details, ...answer };
    refresh();
  };
}

const followStrip = follower(
  "strip",
  "ecg",
  () => state.recording.leads.length > 0 && { from: stripRange()[0], to: stripRange()[1] },
  (strip) => ({ ...strip, leads: strip.leads.map((lead) => decode(lead, Float32Array)) }),
);

const followPairs = follower(
  "pairs",
  "window",
  () =>
    windowAtCursor() && {
      window: windowAtCursor().number,
      analysis: state.recording.results_folder,
    },
  (pairs) => pairs,
);

function setRecording(answer) {
  const time = decode(answer.time, Float64Array);
  const rr = decode(answer.rr, Float32Array);
  // The first interval also has a beat that begins it.
  const beats = new Float64Array(time.length + 1);
  beats.set(time, 1);
  beats[0] = Math.max(0, time[0] - (rr[0] || 0) / 1000);
  const [fixed, edits] = [rowsOf(answer.fixed), rowsOf(answer.edits)];
  state.recording = {
    ...answer,
    time,
    rr,
    beats,
    reason: decode(answer.reason, Uint8Array),
    ectopic: new Set(Array.from(decode(answer.ectopic, Float64Array), inMs)),
    episodes: rowsOf(answer.episodes),
    doubts: rowsOf(answer.doubts),
    fixed,
    edits,
    applied: [...fixed, ...edits.filter((edit) => edit.fits)],
    windows: rowsOf(answer.windows).map((row, i) => ({ ...row, number: i + 1 })),
  };
}

// A stretch of `seconds` around `centre`, moved inside the recording.
function rangeAround(centre, seconds) {
  const whole = state.recording.seconds;
  const length = Math.min(Math.max(seconds, MIN_VIEW_S), whole);
  const from = clamp(centre - length / 2, 0, whole - length);
  return [from, from + length];
}

const showsAll = () => span(state.view) >= state.recording.seconds;
const focusTime = () => state.cursor ?? middle(state.view);

function stripRange() {
  if (span(state.view) <= MAX_STRIP_S) return state.view;
  return rangeAround(state.stripCentre ?? focusTime(), CURSOR_STRIP_S);
}

// Of the windows that hold the cursor, the one whose middle is nearest. A fit has only one.
function windowAtCursor() {
  const { windows } = state.recording;
  if (windows.length === 1) return windows[0];
  const time = focusTime();
  const distance = (row) => Math.abs(middle([row.from, row.to]) - time);
  return windows
    .filter((row) => row.from <= time && time <= row.to)
    .reduce((best, row) => (best && distance(best) <= distance(row) ? best : row), null);
}

// Nobody means to mark a whole recording.
const markedStretch = () => state.selection ?? (showsAll() ? null : state.view);
