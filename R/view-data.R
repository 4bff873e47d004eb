# What the page is sent. Long vectors travel as bytes, which is many times faster than as JSON. I()
# keeps a vector of one element an array.

as_bytes <- function(x, size) {
  bytes <- writeBin(x, raw(), size, endian = "little")
  if (length(bytes) == 0) "" else base64enc::base64encode(bytes)
}

as_columns <- function(table) {
  lapply(table, I)
}

# All that the page needs to draw a recording, but for the ECG and the model's simulations.
recording_state <- function(recording) {
  series <- recording$edited
  rhythm <- recording$rhythm <- recording$rhythm %||% describe_rhythm(recording)
  windows <- result_windows(recording$result)
  ecg <- recording$ecg
  start <- attr(series, "start")
  applied <- applied_edits(recording)
  list(
    name = recording$name, notes = I(c(recording$notes, recording$cautions)),
    seconds = recording_duration(recording),
    clock = list(
      hour = start$hour, date = format(start$date),
      changes = I(as.numeric(start[["zone"]]$from[-1])),
      offsets = I(as.numeric(start[["zone"]]$offset))
    ),
    leads = I(as.character(ecg$leads)),
    in_mv = I(as.logical(ecg[["in_mv"]] %||% logical(length(ecg$leads)))),
    time = as_bytes(as.double(series$time), 8), rr = as_bytes(as.double(series$rr), 4),
    reason = as_bytes(rhythm$reason, 1), reasons = I(rhythm$reasons),
    noise_reasons = noise_reasons, ectopic = as_bytes(ectopic_times(recording, applied), 8),
    episodes = as_columns(rhythm$episodes), windows = as_columns(windows), max_misfit = max_misfit,
    doubts = as_columns(doubtful_stretches(series, rhythm$reason == 0, windows, applied)),
    summary = recording$summary, previous_estimate = recording$previous_estimate,
    is_stale = !identical(edit_lines(applied), edit_lines(recording$analysed_edits)),
    fixed = as_columns(recording$fixed), fixed_note = recording$fixed_note,
    edits = as_columns(cbind(recording$edits, fits = recording$fits)),
    revision = recording$revision, edits_file = edits_file(recording),
    is_saved = file.exists(edits_file(recording)), unsaved = recording$unsaved,
    can_undo = recording$step > 1, can_redo = recording$step < length(recording$history),
    results_folder = recording$results_folder, call = analysis_text(recording)
  )
}

recording_duration <- function(recording) {
  max(recording$edited$time, ecg_seconds(recording$ecg))
}

# The second that the user has typed as `text`: as in a table of edits, or as the page shows it.
# That is "day 2 03:00" in a long recording, and the elapsed time in one without a clock.
typed_time <- function(recording, text) {
  start <- attr(recording$edited, "start")
  duration <- recording_duration(recording)
  day <- captured("^day *([0-9]+)[ ,]+(.+)$", trimws(fold_case(text)))
  clock <- parse_clock(if (is.na(day[1])) text else day[2])
  time <- if (is.na(start$hour) && !is.na(clock$seconds) && !clock$on_clock && is.na(day[1])) {
    clock$seconds
  } else if (!is.na(start$hour + clock$seconds) && !is.na(day[1])) {
    wall_seconds(start, 86400 * (as.numeric(day[1]) - 1) + clock$seconds)
  } else {
    recording_seconds(text, start, duration)
  }
  if (is.na(time)) abort_avnode("time", "That time {attr(time, 'problem')}.")
  if (time < 0 || time > duration) abort_avnode("time", "That time lies outside the recording.")
  as.vector(time)
}

# The AF `episodes`, and each RR interval's `reason` to be left out of the analysis, as a place in
# `reasons`, or 0 if it is used.
describe_rhythm <- function(recording) {
  series <- recording$edited
  summary <- summary(with_judged_rhythm(series, recording))
  episodes <- data.frame(from = summary$episodes$time_start, to = summary$episodes$time_end)
  reasons <- union(levels(series$reason), c("marked", "not AF"))
  reason <- match(series$reason, reasons, nomatch = match("marked", reasons)) * !series$valid
  not_af <- match("not AF", reasons)
  if (isFALSE(recording$source$arguments[["check_rhythm"]])) {
    reason[reason == not_af] <- 0L
  } else if (summary$af_source != "unknown") {
    episode <- findInterval(series$time, episodes$from, left.open = TRUE)
    reason[series$valid & series$time > c(-Inf, episodes$to)[episode + 1]] <- not_af
  }
  list(episodes = episodes, reason = reason, reasons = reasons)
}

# Finding the AF among more intervals than this takes too long to repeat after each edit.
max_rejudged_intervals <- 20000

# Gives a long series the labels that it lacks, as rr_af() judged the recording before any edit.
with_judged_rhythm <- function(series, recording) {
  is_unlabelled <- attr(series, "rhythm") == "unknown" || anyNA(series[["af"]])
  if (nrow(series) <= max_rejudged_intervals || !is_unlabelled) {
    return(series)
  }
  if (is.null(recording$judged)) {
    unedited <- rr_edit(recording$beats, NULL)
    recording$judged <- list(edges = c(-Inf, unedited$time), af = rr_af(unedited))
  }
  row <- findInterval(series$time, recording$judged$edges, left.open = TRUE, all.inside = TRUE)
  af <- series[["af"]] %||% rep(NA, nrow(series))
  series$af <- ifelse(is.na(af), recording$judged$af[row], af)
  structure(series, rhythm = "detected")
}

# The times of an ECG's ectopic beats after the `edits`. An RR series does not keep them.
ectopic_times <- function(recording, edits) {
  beats <- recording$beats
  if (!inherits(beats, "ecg_beats")) {
    return(numeric())
  }
  time <- c(interval_begins(recording$edited)[1], recording$edited$time)
  ectopic <- round(time, 4) %in% round(beats$time[!beats$normal], 4)
  for (i in which(edits$action %in% c("ectopic", "normal", "add beat"))) {
    distance <- pmax(edits$from[i] - time, time - edits$to[i], 0)
    ectopic[distance == min(distance, max_beat_distance_s)] <- edits$action[i] == "ectopic"
  }
  time[ectopic]
}

# The columns of summary.csv that the page shows.
shown_summary_columns <- c(
  "refractory_node", "refractory_node_lower", "refractory_node_upper", "refractory_node_grade",
  "windows", "poor_share", "unchecked_share", "rr_p5", "rr_p5_window_mean", "af_burden",
  "hours_used"
)

# Keeps a `result`, or NULL, with its figures, the `edits` that it was made with, and the `cautions`
# that its analysis gave.
set_result <- function(recording, result, edits = applied_edits(recording), cautions = NULL) {
  row <- summary_row(result, with_af(result$data %||% recording$edited))
  rlang::env_bind(
    recording,
    previous_estimate = recording$summary$refractory_node, result = result, cautions = cautions,
    summary = as.list(row[shown_summary_columns]), analysed_edits = edit_rows(edits)
  )
  recording
}

# A row for each window of a `result`, which may be NULL.
result_windows <- function(result) {
  table <- result$trends
  columns <- c(
    from = "time_start", to = "time_end", estimate = "refractory_node",
    lower = "refractory_node_lower", upper = "refractory_node_upper", rr_p5 = "rr_p5",
    heart_rate = "heart_rate", misfit = "misfit", checked = "checked"
  )
  windows <- data.frame(lapply(columns, \(name) table[[name]] %||% rep(NA_real_, NROW(table))))
  # JSON has no infinity.
  windows$misfit <- pmin(windows$misfit, 999)
  windows
}

# More points than this only blacken a Poincare plot.
max_shown_pairs <- 3000

# The pairs of successive RR intervals in a window, as `recorded`, and as many from the `model`.
window_pairs <- function(result, window) {
  check_number(window, 1, NROW(result$windows), whole = TRUE)
  rows <- result$windows$first[window]:result$windows$last[window]
  recorded <- interval_pairs(valid_runs(result$data[rows, ]), max_shown_pairs)
  # A track has a set of parameters for each window, and a fit has several for its one.
  sets <- if (is_track(result)) result$fitting[window, ] else result$fitting
  model <- interval_pairs(simulate_estimate(sets, result$data, 1, 1, nrow(recorded) + 1, rows)$rr)
  list(recorded = as_columns(round(recorded)), model = as_columns(round(model)))
}

# The longest stretch of ECG that is read at once, in s, and the most columns that a screen shows.
max_strip_s <- 60
max_strip_columns <- 2500

# The ECG from `from` to `to` s: a lead's values are `step` s apart. Where there are too many, each
# column keeps its lowest and its highest sample, so that no QRS complex is lost.
ecg_strip <- function(ecg, from, to) {
  if (is.null(ecg)) abort_avnode("argument", "This recording has no ECG.")
  rate_hz <- ecg$rate_hz
  from <- min(max(0, floor(from * rate_hz)), ecg$n_samples - 1) / rate_hz
  samples <- as.matrix(ecg, from = from, to = min(max(from, to), from + max_strip_s))
  size <- max(2, nrow(samples) %/% max_strip_columns)
  leads <- lapply(asplit(samples, 2), \(lead) as_bytes(c(lead[extreme_places(lead, size)]), 4))
  list(from = from, step = size / 2 / rate_hz, leads = unname(leads))
}

# The stretches of a recording that deserve a look. The help of av_view() states these rules.

noise_reasons <- c("missing", "gap", "too short", "slow minute")

# RR intervals in AF vary widely, so an outlier is judged against the centiles of its own block. A
# missed beat about doubles an interval, and a false one splits it. A pause is always shown.
outlier_block <- 200
outlier_centiles <- c(0.05, 0.95)
outlier_factors <- c(0.7, 1.6)

# Doubts that are closer than this, in s, fit on one strip of ECG and count as one.
doubt_join_s <- 10

# A row for each stretch, in order of time: `from` and `to` in s, and its `kind`. `used` says which
# intervals of the edited `series` the analysis takes, and `windows` is from result_windows().
doubtful_stretches <- function(series, used, windows, edits) {
  begin <- interval_begins(series)
  excluded <- edits[edits$action == "exclude", ]
  excluded <- join_stretches(excluded$from, excluded$to)
  of_kind <- function(rows, from = begin, to = series$time) {
    open <- rows[to[rows] > c(-Inf, excluded$to)[findInterval(from[rows], excluded$from) + 1]]
    joined <- join_stretches(from[open], to[open] + doubt_join_s)
    data.frame(from = joined$from, to = joined$to - doubt_join_s)
  }
  kinds <- list(
    noise = of_kind(which(series$reason %in% noise_reasons)),
    outlier = of_kind(which(used)[is_outlier(series$rr[used])]),
    "poor fit" = of_kind(which(is_poor_fit(windows$misfit)), windows$from, windows$to)
  )
  doubts <- data.table::rbindlist(kinds, idcol = "kind")
  as.data.frame(doubts)[order(doubts$from), ]
}

# From the beat before, so that an interval includes any time that was lost before it.
interval_begins <- function(series) {
  c(max(0, series_span(series)[1]), series$time[-nrow(series)])
}

is_outlier <- function(rr) {
  n_blocks <- max(1, length(rr) %/% outlier_block)
  block <- ceiling(seq_along(rr) * n_blocks / length(rr))
  sizes <- tabulate(block, n_blocks)
  sorted <- rr[order(block, rr)]
  limit <- function(side) {
    centile <- sorted[cumsum(sizes) - sizes + ceiling(outlier_centiles[side] * sizes)]
    outlier_factors[side] * centile[block]
  }
  rr < limit(1) | rr > pmin(limit(2), min_pause_ms)
}
