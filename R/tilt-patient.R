# One patient of a tilt study, from the recording to the statistics of each position.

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
      intervals in {.val {protocol$position[short]}}.", call = call)
  }
  atrial <- patient_atrial(patient, input, spans, protocol, call)
  ids <- data.frame(patient = patient, position = factor(protocol$position, protocol$position))
  metrics <- lapply(parts, function(part) {
    lag1 <- rr_autocorrelation(valid_runs(part), 1)
    data.frame(rr_metrics(part), lag1, n_intervals = sum(part$valid))
  })
  list(
    metrics = data.frame(ids, atrial$positions, do.call(rbind, metrics)),
    trends = patient_trends(x, spans, layout), atrial = atrial$trend,
    events = data.frame(ids, spans[c("start", "end", "from", "to")]),
    patient = data.frame(
      patient,
      afr_source = atrial$source, sigma_measured = atrial$sigma_measured, not_af = rhythm$not_af
    ),
    excluded = exclusion_table(do.call(rbind, parts)),
    simulated = identical(attr(x, "rhythm"), "simulated")
  )
}

# Adds the part `from` and `to` that is used, and the `shift`, which is the recording's time less
# the protocol's.
place_spans <- function(spans, layout) {
  protocol <- layout$protocol
  if (layout$whole) {
    shift <- c(spans$end[1] - protocol$end[1], (spans$start - protocol$start)[-1])
    return(data.frame(spans, from = spans$start, to = spans$end, shift))
  }
  aligned <- protocol$position == layout$align
  shift <- mean(unlist(spans[aligned, ] - protocol[aligned, c("start", "end")]))
  data.frame(
    spans,
    from = pmax(spans$start, protocol$start + shift), to = pmin(spans$end, protocol$end + shift),
    shift
  )
}

in_spans <- function(time, spans) {
  Reduce(`|`, Map(function(from, to) time > from & time <= to, spans$from, spans$to))
}

# The series `x` to measure, and whether the patient is `not_af`. The rhythm is judged in each
# position, as a test can lie in a long recording whose other hours say nothing about it.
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
    inform_avnode("rhythm", "{sum(outside)} interval{?s} of {.val {patient}} {cli::qty(sum(outside))}
      {?is/are} not atrial fibrillation, and left out.")
  }
  list(x = x, not_af = FALSE)
}

# The `position` of each of the protocol's times, and the time `at` which it falls in the recording.
recording_times <- function(spans, protocol) {
  time <- tilt_times(protocol)
  position <- findInterval(time, protocol$start)
  data.frame(time, position, at = time + spans$shift[position])
}

patient_trends <- function(x, spans, layout) {
  times <- recording_times(spans, layout$protocol)
  limits <- if (layout$whole) {
    range(spans$from, spans$to)
  } else {
    spans$shift[1] + c(0, max(layout$protocol$end))
  }
  by_time <- order(times$at)
  trends <- series_trend(x[x$time > limits[1] & x$time <= limits[2], ], times$at[by_time])
  trends <- trends[order(by_time), ]
  own <- spans[times$position, ]
  if (layout$whole) trends[times$at < own$from | times$at > own$to, ] <- NA
  data.frame(time = times$time, trends[rr_metric_names], row.names = NULL)
}
