// Draws the panels from `state`.

// The frame of each panel that runs along time, by the id of its canvas.
const timeFrames = {};

const MAX_DRAWN_POINTS = 60000;
const GOLDEN_RATIO = 1.6180339887;
const LEADS_AT_ONCE = 3;
// So many RR intervals are enough to set an axis, and longer ones in ms would squeeze the rest.
const AXIS_SAMPLE = 5000;
const MAX_AXIS_RR_MS = 6000;
// An RR interval that differs from the one before by this much is a pause, or follows one.
const PAUSE_STEP_MS = 1000;
// Half the beats of an analysis window of the usual size.
const PAIRS_EACH_SIDE = 500;

function timeFrame(id, xRange, yRange, top, below) {
  const { pen, width, height } = clearCanvas(id);
  const box = { left: 56, right: Math.floor(width) - 10, top, bottom: Math.floor(height) - below };
  return (timeFrames[id] = new Frame(pen, box, xRange, yRange));
}

// The text and colour for intervals that are left out for a `reason`, or used.
function reasonKey(reason) {
  if (reason === undefined) return ["used", COLOURS.ink];
  if (reason === "ectopic") return ["ectopic", COLOURS.ectopic];
  if (reason === "not AF" || reason === "short episode") return ["not AF", COLOURS.otherRhythm];
  const isNoise = state.recording.noise_reasons.includes(reason);
  return isNoise ? ["noise", COLOURS.noise] : ["excluded", COLOURS.excluded];
}

function centiles(values, shares) {
  const sorted = Float32Array.from(values).filter(Number.isFinite).sort();
  return shares.map((share) => sorted[Math.round(share * (sorted.length - 1))]);
}

const visibleRows = (range) => range.map((time) => countBefore(state.recording.time, time));

// Covers nearly all intervals of a long stretch, and all of a short one up to a long pause.
function rrLimits(range) {
  const [first, last] = visibleRows(range);
  const stride = Math.ceil((last - first + 1) / AXIS_SAMPLE);
  const some = state.recording.rr
    .subarray(first, last)
    .filter((rr, i) => i % stride === 0 && rr < MAX_AXIS_RR_MS);
  const [low, high] = some.length > 0 ? centiles(some, [0, 0.9995]) : [400, 1200];
  return [Math.max(0, Math.min(low - 80, 300)), Math.max(1.08 * high, 900)];
}

// Returns the keys of what it drew. Intervals beyond the axis lie on its edge.
function drawIntervals(frame, size) {
  const { time, rr, reason, reasons } = state.recording;
  const [first, last] = visibleRows(frame.xRange);
  const n = last - first;
  const y = (i) => clamp(frame.y(rr[i]), frame.top + 2, frame.bottom - 2);
  if (n < frame.width / 3) {
    const rows = multiples(1, [Math.max(0, first - 1), Math.min(last, time.length - 1)]);
    frame.line(
      rows.map((i) => [frame.x(time[i]), y(i)]),
      "#c9cdd1",
    );
  }
  const keys = [undefined, ...reasons].map(reasonKey);
  const drawn = new Map();
  const stride = Math.ceil(n / Math.min(MAX_DRAWN_POINTS, (frame.width * frame.height) / 2));
  frame.pen.globalAlpha = clamp((8 * frame.width * stride) / n, 0.3, 1);
  let code = -1;
  for (let i = first; i < last; i++) {
    // Taking every second interval would hide half of a bigeminy. A pause is always drawn.
    const isThinnedOut = (i * GOLDEN_RATIO) % 1 >= 1 / stride;
    if (isThinnedOut && Math.abs(rr[i] - rr[i - 1]) < PAUSE_STEP_MS) continue;
    if (reason[i] !== code) {
      code = reason[i];
      frame.pen.fillStyle = keys[code][1];
      drawn.set(...keys[code]);
    }
    frame.pen.fillRect(frame.x(time[i]) - size / 2, y(i) - size / 2, size, size);
  }
  frame.pen.globalAlpha = 1;
  return [...new Map(keys)].filter(([text]) => drawn.has(text));
}

function drawEpisodes(frame, height) {
  for (const { from, to } of state.recording.episodes) {
    frame.band([from, to], COLOURS.af, frame.bottom - height, height);
  }
}

function drawExclusions(frame) {
  for (const { from, to, action } of state.recording.applied) {
    if (action === "exclude") frame.band([from, to], "#00000014");
  }
}

function drawPointer(frame) {
  if (state.selection) frame.band(state.selection, "#f0e44255");
  if (state.dragged) frame.band(state.dragged, "#0072b230");
  if (frame !== timeFrames.ecg || state.cursor !== null) frame.upright(focusTime(), COLOURS.cursor);
}

const pictures = new Map();

// A day has too many points to draw at each move of the mouse, so what `draw` makes is kept for as
// long as the recording, the range and the size stay the same.
function drawOnce(frame, draw) {
  const { canvas } = frame.pen;
  const key = [frame.xRange, canvas.width, canvas.height].join();
  const kept = pictures.get(canvas);
  if (canvas.width * canvas.height === 0) return;
  if (kept?.recording === state.recording && kept.key === key)
    return frame.pen.putImageData(kept.data, 0, 0);
  draw();
  const data = frame.pen.getImageData(0, 0, canvas.width, canvas.height);
  pictures.set(canvas, { recording: state.recording, key, data });
}

function drawOverview() {
  const { recording } = state;
  const whole = [0, recording.seconds];
  recording.limits ??= rrLimits(whole);
  const frame = timeFrame("overview", whole, recording.limits, 10, 17);
  drawOnce(frame, () => {
    frame.timeAxis();
    frame.text("doubtful", frame.left - 6, frame.top - 3, "right", COLOURS.doubt);
    frame.text("All", frame.left - 6, frame.top + frame.height / 2, "right");
    frame.clipped(() => {
      drawExclusions(frame);
      drawIntervals(frame, 1);
      drawEpisodes(frame, 4);
    });
  });
  for (const { from, to } of chosenDoubts())
    frame.band([from, to], COLOURS.doubt, frame.top - 5, 4);
  frame.clipped(() => {
    if (!showsAll()) {
      frame.band(state.view, "#0072b230");
      for (const edge of state.view) frame.upright(edge, COLOURS.cursor, 2);
    }
    drawPointer(frame);
  });
}

function drawTachogram() {
  const frame = timeFrame("rr", state.view, rrLimits(state.view), 19, 18);
  const perPixel = span(visibleRows(state.view)) / frame.width;
  drawOnce(frame, () => {
    let keys;
    frame.valueAxis();
    frame.timeAxis();
    frame.clipped(() => {
      drawExclusions(frame);
      keys = drawIntervals(frame, perPixel < 0.2 ? 5 : perPixel < 2 ? 3 : perPixel < 15 ? 2 : 1.2);
      drawEpisodes(frame, 6);
    });
    const axis = state.recording.clock.hour === null ? "time from the start" : "clock time";
    frame.heading(`RR interval (ms), by ${axis}`, [...keys, ["AF episode", COLOURS.af]]);
  });
  frame.clipped(() => drawPointer(frame));
}

// Runs of windows that overlap or touch. Each is drawn at its middle, and a run to its two ends.
function windowRuns() {
  const runs = [];
  for (const row of state.recording.windows) {
    if (runs.length === 0 || row.from > runs.at(-1).at(-1).to) runs.push([]);
    runs.at(-1).push({ ...row, time: middle([row.from, row.to]) });
  }
  return runs.map((run) => [
    { ...run[0], time: run[0].from },
    ...run,
    { ...run.at(-1), time: run.at(-1).to },
  ]);
}

function drawEstimate() {
  const { windows, max_misfit: maxMisfit, is_stale: isStale } = state.recording;
  element("estimate").hidden = windows.length < 2;
  if (windows.length < 2) return;
  const values = windows.flatMap((row) => [
    row.estimate,
    row.lower ?? NaN,
    row.upper ?? NaN,
    row.rr_p5 ?? NaN,
  ]);
  const [low, high] = centiles(values, [0, 1]);
  const frame = timeFrame("estimate", state.view, [low - 20, high + 20], 19, 4);
  const poor = windows.filter((row) => row.misfit > maxMisfit);
  frame.valueAxis();
  frame.timeAxis(false);
  frame.clipped(() => {
    const shown = windowAtCursor();
    if (shown) frame.band([shown.from, shown.to], "#009e7322");
    frame.pen.globalAlpha = isStale ? 0.45 : 1;
    for (const run of windowRuns()) {
      const points = (name) => run.map((row) => [frame.x(row.time), frame.y(row[name] ?? NaN)]);
      frame.line([...points("lower"), ...points("upper").reverse()], "transparent");
      frame.pen.fillStyle = "#00000020";
      frame.pen.fill();
      frame.line(points("rr_p5"), COLOURS.cursor);
      frame.line(points("estimate"), COLOURS.ink, 1.5);
    }
    for (const row of poor) frame.band([row.from, row.to], COLOURS.doubt, frame.bottom - 5, 5);
    frame.pen.globalAlpha = 1;
    drawPointer(frame);
  });
  const keys = [
    ["estimate", COLOURS.ink],
    windows[0].lower !== null && ["90% credible interval", "#00000030"],
    poor.length > 0 && ["poor fit", COLOURS.doubt],
    windows[0].rr_p5 !== null && ["each window's 5th centile of RR", COLOURS.cursor],
    ["window at the cursor", "#009e7344"],
  ];
  frame.heading("Refractory period (ms)", keys.filter(Boolean));
}

// Returns the pixels to a mV.
function drawLead(frame, lead, top, height) {
  const { strip } = state;
  const values = strip.leads[lead];
  const [low, high] = centiles(values, [0.0005, 0.9995]);
  if (low === undefined) {
    frame.text("no signal", frame.left + frame.width / 2, top + height / 2, "center");
    return null;
  }
  const scale = (0.9 * height) / Math.max(high - low, 0.1);
  const y = (value) => top + height / 2 - scale * (value - middle([low, high]));
  frame.line(
    Array.from(values, (value, i) => [frame.x(strip.from + i * strip.step), y(value)]),
    COLOURS.ink,
  );
  return scale;
}

function drawBeats(frame) {
  const { beats, rr, reason, reasons, ectopic, applied } = state.recording;
  const [first, last] = frame.xRange.map((time) => countBefore(beats, time));
  const y = frame.top + 8;
  for (let i = first; i <= Math.min(last, beats.length - 1); i++) {
    const x = frame.x(beats[i]);
    if (beats[i] === state.beat) {
      frame.pen.fillStyle = "#0072b230";
      frame.pen.fillRect(x - 7, frame.top, 14, frame.height);
    }
    const [mark, colour] = ectopic.has(inMs(beats[i]))
      ? ["V", COLOURS.doubt]
      : ["▼", COLOURS.cursor];
    frame.text(mark, x, y, "center", colour);
    if (i === 0) continue;
    if (reason[i - 1] > 0) {
      frame.band(
        [beats[i - 1], beats[i]],
        reasonKey(reasons[reason[i - 1] - 1])[1],
        frame.bottom - 4,
        4,
      );
    }
    const before = frame.x(beats[i - 1]);
    if (x - before > 34 && rr[i - 1] > 0)
      frame.text(Math.round(rr[i - 1]), (x + before) / 2, y, "center");
  }
  for (const { from, action } of applied) {
    const sign = { "add beat": "+", "remove beat": "×" }[action];
    if (sign) frame.text(sign, frame.x(from), y + 11, "center", COLOURS.doubt);
  }
}

function drawEcg() {
  const { leads, in_mv: inMv } = state.recording;
  if (leads.length === 0) return;
  const frame = timeFrame("ecg", stripRange(), [0, 1], 19, 18);
  const first = Number(element("leads").value) || 0;
  const shown = multiples(1, [first, Math.min(first + LEADS_AT_ONCE, leads.length) - 1]);
  const height = (frame.height - 20) / shown.length;
  const top = (k) => frame.top + 16 + k * height;
  const hasPaper = span(frame.xRange) <= 2 * CURSOR_STRIP_S;
  if (hasPaper)
    for (const wall of multiples(0.2, frame.xRange.map(wallClock))) {
      frame.upright(wall - wallClock(frame.xRange[0]) + frame.xRange[0], "#fbe6e3");
    }
  frame.timeAxis();
  let scales = [];
  frame.clipped(() => {
    drawExclusions(frame);
    if (state.strip?.error) frame.remark(state.strip.error);
    else if (state.strip) scales = shown.map((lead, k) => drawLead(frame, lead, top(k), height));
    drawBeats(frame);
    drawPointer(frame);
  });
  shown.forEach((lead, k) => {
    frame.pen.fillStyle = "#ffffffdd";
    frame.pen.fillRect(
      frame.left + 1,
      top(k) + 1,
      frame.pen.measureText(leads[lead]).width + 6,
      14,
    );
    frame.text(leads[lead], frame.left + 4, top(k) + 8, "left", COLOURS.ink);
    if (!inMv[lead] || !scales[k]) return;
    const mv = roundStep((0.25 * height) / scales[k]);
    const y = top(k) + height / 2;
    frame.line(
      [-1, 1].map((side) => [frame.left - 3, y + (side * mv * scales[k]) / 2]),
      COLOURS.ink,
      2,
    );
    frame.text(`${Number(mv.toPrecision(1))} mV`, frame.left - 7, y, "right");
  });
  const where = span(state.view) > MAX_STRIP_S ? `, ${CURSOR_STRIP_S} s at the cursor` : "";
  frame.heading(`ECG${where}`, hasPaper ? [["lines 200 ms apart", "#f3c4bd"]] : []);
  frame.text("▼ beat    V ectopic beat", frame.left + frame.width * 0.6, frame.top - 9, "center");
  element("ecg").dataset.shown = state.strip?.to === frame.xRange[1] ? frame.xRange : "";
}

// The pairs of intervals around the cursor, for where the model has no window.
function pairsAtCursor() {
  const { time, rr } = state.recording;
  const centre = countBefore(time, focusTime());
  const rows = multiples(1, [
    Math.max(1, centre - PAIRS_EACH_SIDE),
    Math.min(time.length - 1, centre + PAIRS_EACH_SIDE),
  ]);
  return { x: rows.map((i) => rr[i - 1]), y: rows.map((i) => rr[i]) };
}

function drawPoincare() {
  const { pen, width, height } = clearCanvas("poincare");
  const pairs = windowAtCursor() ? state.pairs : { recorded: pairsAtCursor() };
  const all = [...(pairs?.recorded?.x ?? []), ...(pairs?.model?.x ?? [])];
  const [low = 300, high = 1500] = centiles(all, [0.001, 0.997]);
  const limits = [Math.max(0, low - 60), Math.min(high, 5000) + 60];
  const size = Math.floor(Math.min((width - 42) / 2, height - 46));
  [
    ["Recorded", pairs?.recorded, COLOURS.ink],
    ["Model", pairs?.model, COLOURS.model],
  ].forEach(([title, points, colour], k) => {
    const left = 34 + k * (size + 6);
    const frame = new Frame(
      pen,
      { left, right: left + size, top: 17, bottom: 17 + size },
      limits,
      limits,
    );
    frame.heading(title);
    frame.valueAxis(k === 0);
    for (const value of multiples(100 * Math.ceil((span(limits) * 0.32) / size), limits)) {
      frame.upright(value, COLOURS.grid);
      const x = frame.x(value);
      if (x > frame.left + 8 && x < frame.right - 8)
        frame.text(value, x, frame.bottom + 8, "center");
    }
    frame.clipped(() => {
      if (!points) return frame.remark(pairs?.error ? "not available" : "no window here");
      Object.assign(pen, { fillStyle: colour, globalAlpha: 0.45 });
      points.x.forEach((x, i) =>
        pen.fillRect(frame.x(x) - 0.8, frame.y(points.y[i]) - 0.8, 1.6, 1.6),
      );
    });
    if (k === 0)
      frame.text(
        "Each RR interval (up) against the one before (ms)",
        left + size,
        frame.bottom + 22,
        "center",
      );
  });
}

function drawPanels() {
  element("ecg-box").hidden = state.recording.leads.length === 0;
  drawEstimate();
  drawOverview();
  drawTachogram();
  drawEcg();
  drawPoincare();
}
