// What the mouse, the keys and the buttons do.

const DRAG_PIXELS = 4;
const BEAT_PIXELS = 7;
// A beat can be chosen or added only where a pixel is no longer than this, in s.
const MAX_BEAT_PIXEL_S = 0.15;
// A beat that is added in the ECG moves to the largest deflection this near, in s.
const SNAP_S = 0.05;
const MAX_LAST_VIEWS = 100;

function refresh() {
  if (!state.recording || element("recording").hidden) return;
  writeView();
  drawPanels();
  followStrip();
  followPairs();
}

function placeCursor(time, beat = null, isExact = false) {
  Object.assign(state, { cursor: time, beat, cursorIsExact: isExact, stripCentre: null });
}

// What has left the view can no longer be marked by mistake.
function setView(view, remember = true) {
  if (remember) state.lastViews = [state.view, ...state.lastViews.slice(0, MAX_LAST_VIEWS)];
  state.view = rangeAround(middle(view), span(view));
  const [from, to] = state.view;
  if (state.cursor < from || state.cursor > to) placeCursor(null);
  if (state.selection && (state.selection[1] < from || state.selection[0] > to))
    state.selection = null;
  if (state.doubt && (state.doubt.to < from || state.doubt.from > to)) state.doubt = null;
  refresh();
}

function zoom(factor, around = focusTime(), remember = true) {
  if (factor < 1 && span(state.view) <= MIN_VIEW_S) return;
  setView(
    state.view.map((edge) => around + factor * (edge - around)),
    remember,
  );
}

const move = (share) =>
  setView(
    state.view.map((edge) => edge + share * span(state.view)),
    false,
  );

// With some beats on either side.
function showStretch(stretch, select = false) {
  const least = state.recording.leads.length > 0 ? CURSOR_STRIP_S : MAX_STRIP_S;
  placeCursor(middle(stretch));
  // A little less than the stretch, so that rounding takes in no interval beside it.
  state.selection = select ? [stretch[0] + 0.002, stretch[1] - 0.002] : null;
  setView(rangeAround(middle(stretch), Math.max(least, 1.5 * span(stretch))));
}

function chosenDoubts() {
  const kind = element("doubt-kind").value;
  return state.recording.doubts.filter((doubt) => kind === "" || doubt.kind === kind);
}

const isShownDoubt = (doubt) => doubt.from === state.doubt?.from && doubt.kind === state.doubt.kind;

// From the stretch that is shown, or else from the cursor or the edge of the view, and round again.
function stepDoubt(direction) {
  const doubts = direction > 0 ? chosenDoubts() : chosenDoubts().reverse();
  const shown = doubts.findIndex(isShownDoubt);
  const time = state.doubt?.from ?? state.cursor ?? state.view[direction > 0 ? 0 : 1];
  const next =
    shown >= 0 ? doubts[shown + 1] : doubts.find((doubt) => direction * (doubt.from - time) >= 0);
  state.doubt = next ?? doubts[0];
  showStretch([state.doubt.from, state.doubt.to], state.doubt.kind !== "poor fit");
}

function stepBeat(direction) {
  const { beats } = state.recording;
  const before = countBefore(beats, focusTime());
  const i = direction < 0 ? before - 1 : before + (beats[before] === state.beat);
  const beat = beats[clamp(i, 0, beats.length - 1)];
  placeCursor(beat, beat);
  const inView = state.view[0] <= beat && beat <= state.view[1];
  setView(inView ? state.view : rangeAround(beat, span(state.view)), false);
}

function largestDeflection(time) {
  const { from, step, leads } = state.strip ?? {};
  if (!leads) return time;
  const within = (seconds) =>
    multiples(
      1,
      [time - seconds, time + seconds].map((edge) => (edge - from) / step),
    );
  const levels = leads.map(
    (lead) =>
      centiles(
        within(4 * SNAP_S).map((i) => lead[i]),
        [0.5],
      )[0],
  );
  const size = (i) => leads.reduce((sum, lead, k) => sum + (Math.abs(lead[i] - levels[k]) || 0), 0);
  const best = within(SNAP_S).reduce(
    (a, b) => (size(b) > size(a) ? b : a),
    Math.round((time - from) / step),
  );
  return from + best * step;
}

function click(id, time) {
  const frame = timeFrames[id];
  const pixel = span(frame.xRange) / frame.width;
  const { beats } = state.recording;
  const i = countBefore(beats, time);
  const nearest =
    time - beats[i - 1] < beats[i] - time || i === beats.length ? beats[i - 1] : beats[i];
  const isExact = pixel <= MAX_BEAT_PIXEL_S;
  const beat = isExact && Math.abs(nearest - time) <= BEAT_PIXELS * pixel ? nearest : null;
  const stripCentre = id === "ecg" ? middle(frame.xRange) : null;
  placeCursor(beat ?? (id === "ecg" ? largestDeflection(time) : time), beat, isExact);
  Object.assign(state, { selection: null, doubt: null, stripCentre });
  if (id === "overview") setView(rangeAround(time, span(state.view)));
  else refresh();
}

function watchPointer(id) {
  const canvas = element(id);
  let downX = null;
  const stretchTo = (x) =>
    [Math.min(downX, x), Math.max(downX, x)].map((edge) => timeFrames[id].timeAt(edge));
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    downX = event.offsetX;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    if (downX === null || Math.abs(event.offsetX - downX) < DRAG_PIXELS) return;
    state.dragged = stretchTo(event.offsetX);
    refreshSoon();
  };
  canvas.onpointerup = (event) => {
    if (downX === null) return;
    const stretch = stretchTo(event.offsetX);
    const isClick = Math.abs(event.offsetX - downX) < DRAG_PIXELS || span(stretch) === 0;
    downX = state.dragged = null;
    if (isClick) return click(id, stretch[0]);
    const selects = event.shiftKey || element("drag").value === "select";
    state.selection = selects ? stretch : null;
    state.doubt = null;
    setView(selects && id !== "overview" ? state.view : stretch, !selects);
  };
  canvas.onwheel = (event) => {
    if (id === "overview" || event.deltaY === 0) return;
    event.preventDefault();
    const turn = clamp(event.deltaY * (event.deltaMode === 0 ? 1 : 30), -100, 100);
    zoom(2 ** (turn / 200), timeFrames[id].timeAt(event.offsetX), false);
  };
}

let refreshIsDue = false;

function refreshSoon() {
  if (refreshIsDue) return;
  refreshIsDue = true;
  requestAnimationFrame(() => {
    refreshIsDue = false;
    refresh();
  });
}

let lastChange = Promise.resolve();

// Each change waits for the one before, so that it acts on what that one left.
const change = (...request) => (lastChange = lastChange.then(() => changeNow(...request)));

// Asks R for a change, and shows the recording as it then is. `wait` is shown meanwhile.
async function changeNow(action, details, wait = "") {
  write("status", wait);
  state.locked = wait !== "";
  refresh();
  try {
    const answer = await askToWrite(action, details);
    const known = state.recording?.notes ?? [];
    const problem = answer.unsaved ? `Your edits are not saved. ${answer.unsaved}` : answer.refusal;
    setRecording(answer);
    notify(
      problem ? [problem] : answer.notes.filter((note) => !known.includes(note)),
      Boolean(problem),
    );
    writeRecording();
    const done = { save: "Edits saved", analyse: "Analysis finished" }[action];
    write("status", done && !problem ? done : "");
  } catch (error) {
    write("status", "");
    notify([error.message], true);
  }
  state.locked = state.stopped;
  refresh();
}

async function goToTime(text) {
  try {
    const { time } = await ask("time", { text });
    notify([]);
    element("go-time").blur();
    showStretch([time, time]);
  } catch (error) {
    notify([error.message], true);
  }
}

// The edit is cut to the beats, since nothing outside them can be marked.
function markStretch(edit) {
  const { beats } = state.recording;
  const [from, to] = markedStretch().map((time) =>
    clamp(time, 0, Math.floor(1000 * beats.at(-1)) / 1000),
  );
  state.selection = null;
  change("edit", { edit, from, to });
}

function markBeat(edit, time) {
  if (edit.endsWith("beat"))
    Object.assign(state, { beat: null, cursorIsExact: edit === "remove beat" });
  change("edit", { edit, from: time, to: time });
}

function showPage(page) {
  for (const id of ["cohort", "recording"]) element(id).hidden = id !== page;
  document.querySelector(".of-recording").hidden = page !== "recording";
  element("to-list").hidden = page !== "recording" || !state.study;
}

async function openRecording(row) {
  if (state.locked) return;
  Object.assign(state, {
    row,
    recording: null,
    strip: null,
    pairs: null,
    selection: null,
    doubt: null,
    lastViews: [],
  });
  placeCursor(null);
  await change("open", {}, "Opening…");
  if (!state.recording) return;
  showPage("recording");
  setView([0, state.recording.seconds], false);
}

// Shows the list of a study, or else the only recording.
async function start() {
  try {
    state.study = (await ask("start")).study;
  } catch (error) {
    return notify([error.message], true);
  }
  if (!state.study) return openRecording(1);
  if (state.locked) return;
  state.recording = null;
  notify(state.study.unused);
  write("status", "");
  writeStudy();
  showPage("cohort");
}

async function tickReviewed(row, reviewed) {
  const failure = await askToWrite("review", { row, reviewed }).then(
    () => null,
    (error) => error,
  );
  await start();
  if (failure) notify([`The tick is not saved. ${failure.message}`], true);
}

// Asks again for what is shown, since the blinding or another tab has changed it.
function reload() {
  if (state.recording) change("open");
  else if (!state.locked) start();
}

const BUTTONS = {
  "to-list": () => lastChange.then(start),
  undo: () => change("undo"),
  redo: () => change("redo"),
  save: () => change("save"),
  analyse: () => change("analyse", {}, "Analysing… R's console shows the progress."),
  help: () => element("guide").showModal(),
  quit: () => ask("quit"),
  dismiss: () => notify([]),
  earlier: () => move(-0.5),
  later: () => move(0.5),
  "zoom-in": () => zoom(0.5),
  "zoom-out": () => zoom(2),
  whole: () => setView([0, state.recording.seconds]),
  previous: () => stepDoubt(-1),
  next: () => stepDoubt(1),
  "add-beat": () => markBeat("add beat", state.cursor),
  copy: () => {
    getSelection().selectAllChildren(element("call"));
    document.execCommand("copy"); // RStudio's viewer does not allow the newer clipboard interface
  },
};

const KEYS = {
  n: "next",
  p: "previous",
  x: "exclude",
  a: "af",
  s: "not-af",
  i: "add-beat",
  d: "remove-beat",
  delete: "remove-beat",
  v: "ectopic",
  o: "normal",
  "+": "zoom-in",
  "=": "zoom-in",
  "-": "zoom-out",
  0: "whole",
  "?": "help",
  arrowleft: "earlier",
  arrowright: "later",
};

function keyAction(event) {
  const key = event.key.toLowerCase();
  const press = (id) => id && (() => element(id).click());
  if (event.ctrlKey || event.metaKey) {
    return press({ z: event.shiftKey ? "redo" : "undo", y: "redo", s: "save" }[key]);
  }
  if (event.shiftKey && key === "arrowleft") return () => stepBeat(-1);
  if (event.shiftKey && key === "arrowright") return () => stepBeat(1);
  if (key === "g") return () => element("go-time").select();
  if (key === "backspace") return () => setView(state.lastViews.shift() ?? state.view, false);
  if (key === "escape") return () => ((state.selection = null), refresh());
  // A key that is held down must not repeat an edit.
  return event.repeat && element(KEYS[key])?.closest(".marks") ? null : press(KEYS[key]);
}

document.addEventListener("keydown", (event) => {
  const isElsewhere = event.target.id === "go-time" || document.querySelector("dialog[open]");
  const action = state.recording && !event.altKey && !isElsewhere && keyAction(event);
  if (!action) return;
  event.preventDefault();
  action();
});

for (const [id, action] of Object.entries(BUTTONS)) element(id).onclick = action;
for (const button of document.querySelectorAll("[data-stretch]")) {
  button.onclick = () => markStretch(button.dataset.stretch);
}
for (const button of document.querySelectorAll("[data-beat]")) {
  button.onclick = () => markBeat(button.dataset.beat, state.beat);
}
// Shiny keeps forms from being sent, so a dialog's buttons cannot close it by themselves.
for (const button of document.querySelectorAll("dialog button")) {
  button.onclick = () => button.closest("dialog").close(button.value);
}
for (const id of ["doubt-kind", "leads"]) element(id).onchange = refresh;
element("shows-treatments").onchange = reload;
element("go").onsubmit = (event) => {
  event.preventDefault();
  if (element("go-time").value.trim()) goToTime(element("go-time").value);
};
for (const id of ["overview", "rr", "estimate", "ecg"]) watchPointer(id);
new ResizeObserver(refreshSoon).observe(element("panels"));
showPage(null);

$(document).on("shiny:sessioninitialized", start);
Shiny.addCustomMessageHandler("changed", (_) => reload());

$(document).on("shiny:disconnected", () => {
  state.stopped = state.locked = true;
  write("status", "");
  const saved = state.recording?.is_saved && !state.recording.unsaved;
  notify(
    [`The viewer has stopped.${saved ? ` Your edits are in ${state.recording.edits_file}` : ""}`],
    true,
  );
  refresh();
});
