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
  windows <- recording$windows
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
    can_undo = length(recording$earlier) > 0, can_redo = length(recording$later) > 0,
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

# Keeps a `result`, or NULL, with what the page shows of it and the `edits` that it was made with.
set_result <- function(recording, result, edits) {
  row <- summary_row(result, with_af(result$data %||% recording$edited))
  rlang::env_bind(
    recording,
    previous_estimate = recording$summary$refractory_node, result = result,
    windows = result_windows(result), summary = as.list(row[shown_summary_columns]),
    analysed_edits = edit_rows(edits)
  )
}

# A row for each window of a track. A fit is one window.
result_windows <- function(result) {
  table <- if (!is.null(result)) as.data.frame(result)
  if (inherits(result, "av_fit")) {
    valid <- which(result$data$valid)
    table$time_start <- interval_begins(result$data)[valid[1]]
    table$time_end <- result$data$time[valid[length(valid)]]
  }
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
window_pairs <- function(result, windows, window) {
  check_number(window, 1, nrow(windows), whole = TRUE)
  data <- result$data
  middle <- data$time - data$rr / 2000
  rows <- which(middle > windows$from[window] & middle < windows$to[window])
  rr <- ifelse(data$valid[rows], data$rr[rows], NA)
  first <- which(!is.na(rr + c(rr[-1], NA)))
  first <- first[round(seq(1, length(first), length.out = min(length(first), max_shown_pairs)))]
  n <- length(first)
  model <- if (inherits(result, "av_track")) {
    simulate(result, seed = 1, n_beats = n + 1, window = window)$rr
  } else {
    simulate(result, seed = 1, n_beats = n + 1)$rr
  }
  list(
    recorded = list(x = I(round(rr[first])), y = I(round(rr[first + 1]))),
    model = list(x = I(round(model[seq_len(n)])), y = I(round(model[-1])))
  )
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
  size <- nrow(samples) %/% max_strip_columns
  is_thinned <- size > 2 # a column keeps two samples
  leads <- lapply(seq_len(ncol(samples)), function(lead) {
    values <- samples[, lead]
    if (is_thinned) {
      rows <- asplit(matrix(values[seq_len(length(values) %/% size * size)], size), 1)
      values <- rbind(do.call(pmin, rows), do.call(pmax, rows))
    }
    as_bytes(as.double(values), 4)
  })
  list(from = from, step = (if (is_thinned) size / 2 else 1) / rate_hz, leads = leads)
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
  excluded <- joined_stretches(excluded$from, excluded$to, 0)
  is_open <- function(from, to) {
    to > c(-Inf, excluded$to)[findInterval(from, excluded$from) + 1]
  }
  of_kind <- function(kind, from, to) {
    open <- is_open(from, to)
    stretches <- joined_stretches(from[open], to[open], doubt_join_s)
    data.frame(stretches, kind = rep(kind, nrow(stretches)))
  }
  noise <- series$reason %in% noise_reasons
  outlier <- which(used)[is_outlier(series$rr[used])]
  poor <- which(is_poor_fit(windows$misfit))
  doubts <- rbind(
    of_kind("noise", begin[noise], series$time[noise]),
    of_kind("outlier", begin[outlier], series$time[outlier]),
    of_kind("poor fit", windows$from[poor], windows$to[poor])
  )
  doubts[order(doubts$from), ]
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

joined_stretches <- function(from, to, within) {
  to <- cummax(to[order(from)])
  from <- sort(from)
  opens <- from > c(-Inf, to)[seq_along(to)] + within
  data.frame(from = from[opens], to = to[c(opens, TRUE)[-1]])
}
