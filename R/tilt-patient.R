# One patient of a tilt study, from the recording to the statistics of each position.

# Fewer RR intervals give no usable RMSSD or autocorrelation. Thirty seconds hold about this many.
min_position_intervals <- 30

# `input` is from tilt_input(), and `spans` has each position's `start` and `end`. `layout` holds
# the `protocol`, `align` and `whole` of tilt_data().
tilt_patient <- function(patient, input, spans, layout, check_rhythm, call) {
  protocol <- layout$protocol
  spans <- place_spans(spans, layout)
  rhythm <- tilt_rhythm(patient, input$x, spans, check_rhythm)
  x <- rhythm$x
  parts <- lapply(seq_len(nrow(spans)), function(i) x[in_spans(x$time, spans[i, ]), ])
  short <- vapply(parts, function(part) sum(part$valid) < min_position_intervals, NA)
  if (any(short)) {
    abort_avnode("too_short", "Patient {.val {patient}} has under {min_position_intervals} valid
      RR intervals in {.val {protocol$position[short]}}.", call = call)
  }
  atrial <- patient_atrial(patient, input, spans, protocol, call)
  ids <- data.frame(patient = patient, position = factor(protocol$position, protocol$position))
  metrics <- lapply(parts, function(part) {
    lag1 <- rr_autocorrelation(valid_runs(part), 1)
    rr <- part$rr[part$valid]
    data.frame(
      rr_metrics(part), lag1,
      n_intervals = length(rr), lower_edge(rr), slow_variation = slow_variation(rr)
    )
  })
  list(
    metrics = data.frame(ids, atrial$positions, do.call(rbind, metrics)),
    trends = patient_trends(x, spans, protocol), atrial = atrial$trend,
    events = data.frame(ids, spans[c("start", "end", "from", "to")]),
    patient = data.frame(
      patient,
      afr_source = atrial$source, sigma_measured = atrial$sigma_measured, not_af = rhythm$not_af
    ),
    excluded = exclusion_table(do.call(rbind, parts)),
    simulated = identical(attr(x, "rhythm"), "simulated")
  )
}

# Adds the part `from` and `to` that is used, and the times `first` and `last` in the recording that
# stand for the position's start and end in the protocol.
place_spans <- function(spans, layout) {
  if (layout$whole) {
    return(cbind(spans, from = spans$start, to = spans$end, first = spans$start, last = spans$end))
  }
  protocol <- layout$protocol
  aligned <- protocol$position == layout$align
  shift <- mean(unlist(spans[aligned, ] - protocol[aligned, c("start", "end")]))
  first <- protocol$start + shift
  last <- protocol$end + shift
  data.frame(spans, from = pmax(spans$start, first), to = pmin(spans$end, last), first, last)
}

in_spans <- function(time, spans) {
  Reduce(`|`, Map(function(from, to) time > from & time <= to, spans$from, spans$to))
}

# The series `x` to measure, and whether the patient is `not_af`. The heart rhythm is judged in
# each position, as a test can lie in a long recording whose other hours say nothing about it.
tilt_rhythm <- function(patient, x, spans, check_rhythm) {
  all_beats <- any_rhythm(x)
  if (!check_rhythm) {
    return(list(x = all_beats, not_af = FALSE))
  }
  x <- af_only(x)
  count <- function(kept) {
    vapply(seq_len(nrow(spans)), function(i) sum(kept & in_spans(x$time, spans[i, ])), 0)
  }
  outside <- count(all_beats$valid & !x$valid)
  if (any(outside > count(x$valid))) {
    return(list(x = all_beats, not_af = TRUE))
  }
  if (sum(outside) > 0) {
    inform_avnode("rhythm", "For {.val {patient}}, {sum(outside)} RR interval{?s} outside atrial
      fibrillation {?is/are} left out.")
  }
  list(x = x, not_af = FALSE)
}

# The `position` of each of the protocol's times, and the time `at` which it falls in the recording.
recording_times <- function(spans, protocol) {
  time <- tilt_times(protocol)
  position <- findInterval(time, protocol$start)
  pace <- (spans$last - spans$first) / (protocol$end - protocol$start)
  at <- spans$first[position] + (time - protocol$start[position]) * pace[position]
  data.frame(time, position, at)
}

patient_trends <- function(x, spans, protocol) {
  times <- recording_times(spans, protocol)
  by_time <- order(times$at)
  x <- x[x$time > min(spans$first) & x$time <= max(spans$last), ]
  trends <- series_trend(x, times$at[by_time])[order(by_time), rr_metric_names]
  data.frame(time = times$time, trends, row.names = NULL)
}
