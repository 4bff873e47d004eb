// Writes the page's words from `state`. All text goes in as textContent, so that nothing in a
// user's files is ever read as HTML.

const DOUBT_NAMES = { noise: "Noise", outlier: "Outlier", "poor fit": "Poor fit" };
const EDIT_NAMES = {
  exclude: "Excluded",
  af: "AF",
  "not af": "Not AF",
  "add beat": "Beat added",
  "remove beat": "Beat removed",
  ectopic: "Ectopic",
  normal: "Normal",
};

function write(id, text) {
  element(id).textContent = text;
}

function make(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text ?? "" }, properties);
}

const count = (n) => n.toLocaleString("en-GB");
const percent = (share) =>
  share === null ? "" : `${(100 * share).toFixed(share > 0.99 && share < 1 ? 1 : 0)}%`;
const ms = (value) => `${Math.round(value)}\u00a0ms`;

function notify(lines, isError = false) {
  element("notice-text").replaceChildren(...lines.map((line) => make("p", line)));
  element("notice").hidden = lines.length === 0;
  element("notice").className = isError ? "error" : "";
}

const isBlind = () => Boolean(state.study?.has_treatments) && !element("shows-treatments").checked;

// A cell whose `control` does not open the row's recording.
function controlCell(control) {
  const cell = make("td");
  if (!control) return cell;
  control.onclick = control.onkeydown = (event) => event.stopPropagation();
  cell.append(control);
  return cell;
}

function studyRow(recording) {
  const { id, status, fixed, added, pending } = recording;
  const row = make("tr", "", { tabIndex: 0, onclick: () => openRecording(recording.row) });
  row.onkeydown = (event) => event.key === "Enter" && row.click();
  const tick = make("label");
  tick.append(
    make("input", "", {
      type: "checkbox",
      ariaLabel: "Reviewed",
      checked: recording.reviewed,
      onchange: (event) => tickReviewed(recording.row, event.target.checked),
    }),
  );
  const token = new URLSearchParams(location.search).get("token");
  const href = `?${new URLSearchParams({ token, report: id })}`;
  const edits = [fixed > 0 && `${fixed} in the study`, added > 0 && `${added} added here`];
  const number = (text) => make("td", text, { className: "number" });
  row.append(
    controlCell(tick),
    make("td", recording.patient),
    make("td", id, { className: "if-blind" }),
    make("td", recording.treatment, { className: "unless-blind" }),
    make("td", recording.file, { className: "unless-blind" }),
    status === "done"
      ? number(percent(recording.poor_share))
      : make("td", status, { className: "number warning" }),
    number(recording.hours_used?.toFixed(1)),
    number(percent(recording.af_burden)),
    make("td", [...edits, pending && "changed since the run"].filter(Boolean).join(", "), {
      className: pending ? "warning" : "",
    }),
    controlCell(recording.has_report && make("a", "Report", { href, target: "_blank" })),
    make("td", recording.notes, { className: "small" }),
  );
  return row;
}

function writeStudy() {
  const recordings = rowsOf(state.study.recordings);
  const reviewed = recordings.filter((recording) => recording.reviewed);
  element("recordings").replaceChildren(...recordings.map(studyRow));
  element("blinding").hidden = !state.study.has_treatments;
  document.body.classList.toggle("blind", isBlind());
  document.title = "avnode";
  write("name", "Study");
  write("overall", `${count(recordings.length)} recordings, ${count(reviewed.length)} reviewed`);
  write("next-run", recordings.some((recording) => recording.pending) ? state.study.next_run : "");
}

// The numbers are those of summary.csv, and have its names.
function writeEstimate() {
  const { summary, previous_estimate: previous, is_stale: isStale } = state.recording;
  const { refractory_node_lower: lower, refractory_node_upper: upper, windows } = summary;
  element("stale").hidden = !isStale;
  write("result", windows > 0 ? ms(summary.refractory_node) : "No estimate");
  element("result").dataset.value = summary.refractory_node ?? "";
  write(
    "result-limits",
    lower === null ? "" : `(90% credible interval ${Math.round(lower)} to ${Math.round(upper)})`,
  );
  const nUnchecked = Math.round(windows * summary.unchecked_share);
  const sentences = [
    windows > 1 &&
      `Median of ${count(windows)} windows; ${count(Math.round(windows * summary.poor_share))} fit poorly.`,
    nUnchecked > 0 && windows > 1 && `In ${count(nUnchecked)} the fit is not checked.`,
    summary.refractory_node_grade && `Grade: ${summary.refractory_node_grade}.`,
    summary.rr_p5 && `5th centile of RR, whole recording: ${ms(summary.rr_p5)}.`,
    windows > 1 &&
      summary.rr_p5_window_mean &&
      `Mean of the windows' 5th centiles: ${ms(summary.rr_p5_window_mean)}.`,
    previous && `The analysis before gave ${ms(previous)}.`,
  ];
  write("result-detail", sentences.filter(Boolean).join(" "));
}

function editItem({ from, to, action, fits }, control) {
  const when = to > from ? formatStretch([from, to]) : formatTime(from, 0.01);
  const unfit = fits === false ? " (does not fit the beats: take it back)" : "";
  const item = make("li");
  item.append(
    make("button", `${EDIT_NAMES[action] ?? action}: ${when}${unfit}`, {
      className: unfit ? "warning" : "",
      onclick: () => showStretch([from, to]),
    }),
    control,
  );
  return item;
}

function writeEdits() {
  const { fixed, edits, revision, edits_file: file, is_saved: isSaved, unsaved } = state.recording;
  const origin = () =>
    make("span", state.study ? "the study's" : "your table's", {
      className: "small",
      title: state.recording.fixed_note,
    });
  const takeBack = (i) =>
    make("button", "×", {
      title: "Take back this edit",
      onclick: () => change("delete", { edit: i + 1, revision }),
    });
  const items = [
    ...fixed.map((edit) => editItem(edit, origin())),
    ...edits.map((edit, i) => editItem(edit, takeBack(i))),
  ];
  element("edits").replaceChildren(...items.reverse());
  write("edits-title", `Edits (${items.length})`);
  const saved = `${isSaved ? "Saved" : "They will be saved"} in ${file}. ${state.study?.next_run ?? ""}`;
  write("saved", unsaved ? `NOT SAVED. ${unsaved}` : saved);
  element("saved").className = unsaved ? "small warning" : "small";
}

function fillChoices(id, choices) {
  const chosen = element(id).value;
  element(id).replaceChildren(...choices.map(([value, text]) => make("option", text, { value })));
  if (choices.some(([value]) => String(value) === chosen)) element(id).value = chosen;
}

// What changes only with an answer from R.
function writeRecording() {
  const { name, seconds, summary, clock, doubts, leads, call, ...recording } = state.recording;
  write("name", name);
  document.title = `${name} - avnode`;
  const facts = [
    `${formatDuration(seconds)}${clock.date ? ` from ${clock.date}` : ""}`,
    summary.af_burden !== null && `AF ${percent(summary.af_burden)}`,
    summary.windows > 0 && `${formatDuration(3600 * summary.hours_used)} used`,
  ];
  write("overall", facts.filter(Boolean).join(" · "));
  const ofKind = (kind) => doubts.filter((doubt) => doubt.kind === kind).length;
  fillChoices("doubt-kind", [
    ["", `All doubtful stretches (${count(doubts.length)})`],
    ...Object.entries(DOUBT_NAMES).map(([kind, text]) => [
      kind,
      `${text} (${count(ofKind(kind))})`,
    ]),
  ]);
  const firsts = multiples(LEADS_AT_ONCE, [0, leads.length - 1]);
  fillChoices(
    "leads",
    firsts.map((i) => [i, leads.slice(i, i + LEADS_AT_ONCE).join(", ")]),
  );
  element("leads").hidden = firsts.length < 2;
  writeEstimate();
  writeEdits();
  element("go-time").placeholder = formatTime(seconds / 2, 60);
  write(
    "call",
    call ?? (isBlind() ? "Hidden, as it names the file." : "The call appears after Analyse again."),
  );
  write(
    "folder",
    recording.results_folder
      ? `The latest report and tables are in ${recording.results_folder}`
      : "",
  );
}

function writeWindow() {
  const shown = windowAtCursor();
  if (!shown) {
    write("window-title", "Poincaré plot of the beats at the cursor");
    return write("window-detail", "No analysis window covers this time.");
  }
  const limit = state.recording.max_misfit;
  const isPoor = shown.misfit > limit;
  write("window-title", `Poincaré plot, ${formatStretch([shown.from, shown.to], 60)}`);
  const verdict = isPoor ? "Poor fit" : "The model fits";
  const misfit = ` (misfit ${shown.misfit.toFixed(1)}; 1 is perfect, over ${limit} is poor).`;
  element("window-detail").replaceChildren(
    ...(shown.checked === false
      ? ["The fit is not checked here: too few RR intervals, or too many outside the check's range."]
      : [make("span", verdict, { className: isPoor ? "warning" : "" }), misfit]),
    ` Refractory period ${ms(shown.estimate)}, heart rate ${Math.round(shown.heart_rate)} bpm.`,
  );
}

function describeBeat() {
  if (state.beat === null) {
    return state.cursor === null
      ? "Beat: zoom in and click one"
      : `Cursor at ${formatTime(state.cursor, 0.01)}`;
  }
  const { time, rr, reason, reasons } = state.recording;
  const i = countBefore(time, state.beat);
  const where = `Beat at ${formatTime(state.beat, 0.01)}`;
  if (time[i] !== state.beat || Number.isNaN(rr[i])) return where;
  return `${where}, after ${ms(rr[i])}${reason[i] > 0 ? ` (left out: ${reasons[reason[i] - 1]})` : ""}`;
}

// What changes with the view and the cursor.
function writeView() {
  const stretch = markedStretch();
  const which = state.selection ? "Selected" : "In view";
  write(
    "stretch",
    stretch
      ? `${which}: ${formatStretch(stretch)} (${formatDuration(span(stretch))})`
      : "Stretch: zoom in, or hold Shift and drag",
  );
  write("beat", describeBeat());
  const doubts = chosenDoubts();
  const place = doubts.findIndex(isShownDoubt);
  write(
    "doubt",
    place < 0
      ? ""
      : `${DOUBT_NAMES[state.doubt.kind]}, ${count(place + 1)} of ${count(doubts.length)}`,
  );
  writeWindow();
  element("rr").dataset.view = state.view;

  const enable = (selector, condition) => {
    for (const button of document.querySelectorAll(selector))
      button.disabled = !condition || state.locked;
  };
  enable("[data-stretch]", stretch);
  enable("[data-beat]", state.beat !== null);
  enable("#add-beat", state.cursor !== null && state.beat === null && state.cursorIsExact);
  enable("#undo", state.recording.can_undo);
  enable("#redo", state.recording.can_redo);
  enable("#next, #previous", doubts.length > 0);
  enable("#copy", state.recording.call);
  enable("#save, #analyse, #to-list", true);
}
