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
  list(
    name = recording$name, notes = I(c(recording$notes, recording$cautions)),
    seconds = max(series$time, ecg$n_samples / ecg$rate_hz),
    clock = list(
      hour = start$hour, date = format(start$date),
      changes = I(as.numeric(start[["zone"]]$from[-1])),
      offsets = I(as.numeric(start[["zone"]]$offset))
    ),
    leads = I(as.character(ecg$leads)),
    in_mv = I(as.logical(ecg[["in_mv"]] %||% logical(length(ecg$leads)))),
    time = as_bytes(as.double(series$time), 8), rr = as_bytes(as.double(series$rr), 4),
    reason = as_bytes(rhythm$reason, 1), reasons = I(rhythm$reasons),
    noise_reasons = noise_reasons,
    ectopic = as_bytes(ectopic_times(recording), 8),
    episodes = as_columns(rhythm$episodes), burden = rhythm$burden, used_hours = rhythm$used_hours,
    windows = as_columns(windows), poor_misfit = poor_misfit,
    doubts = as_columns(doubtful_stretches(series, rhythm$reason == 0, windows, recording$edits)),
    estimate = recording$estimate, previous = recording$previous_estimate,
    is_stale = !isTRUE(all.equal(recording$edits, recording$analysed_edits, tolerance = 1e-12)),
    edits = as_columns(recording$edits), edits_file = recording$edits_file,
    is_saved = file.exists(recording$edits_file), unsaved = recording$unsaved,
    can_undo = length(recording$earlier) > 0, can_redo = length(recording$later) > 0,
    results_folder = recording$results_folder, call = analysis_text(recording)
  )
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
  list(
    episodes = episodes, reason = reason, reasons = reasons, burden = summary$af_burden,
    used_hours = sum(series$rr[reason == 0]) / 3.6e6
  )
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

# The times of an ECG's ectopic beats after the edits. An RR series does not keep them.
ectopic_times <- function(recording) {
  beats <- recording$beats
  if (!inherits(beats, "ecg_beats")) {
    return(numeric())
  }
  time <- c(interval_begins(recording$edited)[1], recording$edited$time)
  ectopic <- round(time, 4) %in% round(beats$time[!beats$normal], 4)
  edits <- recording$edits
  for (i in which(edits$action %in% c("ectopic", "normal", "add beat"))) {
    distance <- pmax(edits$from[i] - time, time - edits$to[i], 0)
    ectopic[distance == min(distance, max_edit_distance_s)] <- edits$action[i] == "ectopic"
  }
  time[ectopic]
}

# rr_edit() takes a time to mean the nearest beat within this distance, in s.
max_edit_distance_s <- 0.15

# Keeps a `result`, or NULL, with what the page shows of it and the `edits` that it was made with.
set_result <- function(recording, result, edits) {
  recording$previous_estimate <- recording$estimate
  recording$result <- result
  recording$windows <- result_windows(result)
  recording$estimate <- if (!is.null(result)) typical_estimate(result, recording$windows)
  recording$analysed_edits <- edit_rows(edits)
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
    heart_rate = "heart_rate", misfit = "misfit"
  )
  windows <- data.frame(lapply(columns, \(name) table[[name]] %||% rep(NA_real_, NROW(table))))
  # JSON has no infinity.
  windows$misfit <- pmin(windows$misfit, 999)
  windows
}

# The median window's values, and the grade of the estimate.
typical_estimate <- function(result, windows) {
  evidence <- summary(result)[["evidence"]]
  grade <- evidence$grade[evidence$quantity == "refractory_node"]
  c(lapply(windows[c("estimate", "lower", "upper", "rr_p5")], stats::median), list(
    grade = grade, n_windows = nrow(windows), n_poor = sum(windows$misfit > poor_misfit)
  ))
}

# More points than this only blacken a Poincare plot.
max_shown_pairs <- 3000

# The pairs of successive RR intervals in a window, as `recorded`, and as many from the `model`.
window_pairs <- function(result, windows, window) {
  if (!window %in% seq_len(nrow(windows))) abort_view("argument", "There is no window {window}.")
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
  if (is.null(ecg)) abort_view("argument", "This recording has no ECG.")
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
