#' Tilt recordings on a common time axis
#'
#' Prepares a tilt study as Plappert et al. (2022) do in section 2.6. Recordings are aligned on the
#' middle of one position and cut to the protocol's length, and trends are averaged over patients.
#' [av_tilt()] does this, and all that follows it, from a sheet of files.
#'
#' @section The atrial input:
#' The model needs the mean `mu` and the standard deviation `sigma` of the atrial intervals. As in
#' the paper, they are those of `1000 / afr`, for each position and in one-minute windows. An ECG's
#' rate is that of `ecg_afr(method = "harmonic")` before smoothing, which would shrink `sigma`.
#' A number, or a trend with less than one value a second, gives `mu` alone, and `sigma` is then the
#' protocol's. Without any rate, or where an ECG's f-waves are too poor, both are the protocol's.
#'
#' @section The heart rhythm:
#' The model describes atrial fibrillation (AF) only. RR intervals outside AF are left out, by
#' their labels or else by [rr_af()]. If they make up most of a position, there is a warning, and
#' the patient's statistics are of all beats. [tilt_population()] and [tilt_fit()] refuse such data.
#'
#' @param recordings List, named by patient, of [rr_series()] or of ECGs from [read_ecg()]. To
#'   correct one first, use [rr_edit()].
#' @param events Data frame of `patient`, `position`, `start` and `end`, in s on each recording's
#'   own time, with a row for every patient and position. `NULL` if all follow the protocol exactly.
#' @param afr List, named by patient, of atrial rates. Each is a data frame with `time` (s) and
#'   `afr` (Hz, `NA` where unknown), a number in Hz, one number for each position, or `NULL`.
#' @param protocol A [tilt_protocol()].
#' @param align String: the position whose middle is aligned. The default is the second.
#' @param whole `TRUE` uses every position from its `start` to its `end`, however long and in
#'   whatever order. For the trends, each position is then stretched to the protocol's length.
#' @param check_rhythm `FALSE` takes all RR intervals for AF, whatever they look like.
#' @return An object of class `tilt_data`, with `print()` and [plot()][plot.tilt_data]: a list of
#' * `metrics`: for each `patient` and `position`, `afr` (Hz), `mu`, `sigma` (ms), the columns of
#'   [rr_metrics()], `lag1` (the correlation between successive RR intervals) and `n_intervals`;
#'   `rr_p5` (the 5th centile of the RR intervals) with its standard error `rr_p5_se`, in ms; and
#'   `slow_variation`, the standard deviation of the mean RR interval between fifths of the
#'   position, beyond chance, as a share of that mean. The table suits [compare_paired()].
#' * `trends` and `atrial`: the averages over patients against `time` in s.
#' * `events`: each position's `start` and `end`, and the part `from` and `to` that was used, in s.
#' * `patients`: for each, `afr_source` (`"ECG"`, `"trend"`, `"given"` or `"assumed"`), whether
#'   `sigma_measured`, and `not_af`, which is `TRUE` if a position is mostly not AF.
#' * `protocol`, `align` and `simulated`.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' x <- av_simulate(av_params(), atrial_pearson(150, 20), 2000)
#' tilt_data(list(a = x))
#' @export
tilt_data <- function(recordings, events = NULL, afr = NULL, protocol = tilt_protocol(),
                      align = protocol$position[2], whole = FALSE, check_rhythm = TRUE) {
  check_protocol(protocol)
  align <- check_choice(align, protocol$position)
  check_flag(whole)
  check_flag(check_rhythm)
  patients <- names(recordings)
  has_unique_names <- !is.null(patients) && rlang::is_dictionaryish(recordings)
  if (!rlang::is_bare_list(recordings) || !has_unique_names) {
    abort_argument("recordings", "a list of RR series or ECGs, named by patient", recordings)
  }
  lists_every_patient <- rlang::is_bare_list(afr) && all(patients %in% names(afr))
  if (!is.null(afr) && !lists_every_patient) {
    abort_argument("afr", "a list with an entry for every patient", afr)
  }
  spans <- lapply(rlang::set_names(patients), patient_events, events, protocol)
  parts <- lapply_with_bar(patients, "Patients", function(name) {
    input <- tilt_input(recordings[[name]], afr[[name]], paste0("recordings$", name))
    tilt_patient(name, input, spans[[name]], protocol, check_rhythm, if (!whole) align)
  })
  data <- new_tilt_data(parts, protocol, align)
  if (any(data$patients$not_af)) {
    warn_avnode("rhythm", c(
      "{not_af_message(data)}",
      i = "The RR statistics are of all beats, and the model cannot be fitted to them."
    ))
  }
  data
}

# `parts` has the result of tilt_patient() for each patient.
new_tilt_data <- function(parts, protocol, align = protocol$position[2]) {
  gather <- function(name) data.frame(do.call(rbind, lapply(parts, `[[`, name)), row.names = NULL)
  average <- function(name) {
    stacked <- simplify2array(lapply(parts, function(part) as.matrix(part[[name]])))
    as.data.frame(nan_to_na(rowMeans(stacked, na.rm = TRUE, dims = 2)))
  }
  metrics <- gather("metrics")
  atrial <- if (has_atrial_rate(metrics)) average("atrial") else protocol_atrial(protocol)
  structure(list(
    metrics = metrics, trends = average("trends"), atrial = stats::na.omit(atrial),
    protocol = protocol, simulated = all(vapply(parts, `[[`, NA, "simulated")),
    events = gather("events"), patients = gather("patient"), align = align,
    format_version = format_version
  ), class = "tilt_data")
}

# Whether any patient's atrial rate is known.
has_atrial_rate <- function(metrics) {
  !all(is.na(metrics$afr))
}

not_af_message <- function(data) {
  sprintf(
    "The heart rhythm of %s is not atrial fibrillation in most of at least one position.",
    toString(dQuote(data$patients$patient[data$patients$not_af], FALSE))
  )
}

# Data that the model may be fitted to.
check_tilt_data <- function(data) {
  data <- upgrade_tilt(check_class(data, "tilt_data", "`tilt_data()`"))
  if (any(data$patients$not_af)) abort_no_af(not_af_message(data), "tilt_data")
  data
}

patient_events <- function(patient, events, protocol) {
  if (is.null(events)) {
    return(as.data.frame(protocol)[c("start", "end")])
  }
  check_columns(events, c("patient", "position", "start", "end"))
  own <- events[as.character(events$patient) %in% patient, ]
  if (nrow(own) != nrow(protocol) || !setequal(own$position, protocol$position)) {
    abort_avnode("argument", "{.arg events} must have one row for each of {.val {protocol$position}}
      for patient {.val {patient}}.")
  }
  own <- own[match(protocol$position, own$position), ]
  data.frame(
    start = check_numbers(own$start, 0, unit = "s", arg = "events$start"),
    end = check_numbers(own$end, 0, unit = "s", arg = "events$end")
  )
}

position_means <- function(data, columns) {
  stats::aggregate(data$metrics[columns], data$metrics["position"], mean, na.rm = TRUE)
}

#' @export
print.tilt_data <- function(x, ...) {
  cat(sprintf(
    "<Tilt study> %d %spatient(s); means:\n", length(unique(x$metrics$patient)),
    if (x$simulated) "simulated " else ""
  ))
  print(position_means(x, c("mu", rr_metric_names)), digits = 3, row.names = FALSE)
  not_af <- x$patients$patient[x$patients$not_af]
  if (length(not_af) > 0) cat(sprintf("Not in atrial fibrillation: %s\n", toString(not_af)))
  invisible(x)
}

# One patient of a tilt study, from the recording to the statistics of each position.

# Fewer RR intervals give no usable RMSSD or autocorrelation. Thirty seconds hold about this many.
min_position_intervals <- 30

# `input` is from tilt_input(), and `spans` has each position's `start` and `end`. Without a
# position to `align` on, all are used whole.
tilt_patient <- function(patient, input, spans, protocol, check_rhythm, align = NULL) {
  spans <- place_spans(spans, protocol, align)
  rhythm <- tilt_rhythm(patient, input$x, spans, check_rhythm)
  x <- rhythm$x
  parts <- lapply(in_spans(x$time, spans), function(rows) x[rows, ])
  short <- vapply(parts, function(part) sum(part$valid) < min_position_intervals, NA)
  if (any(short)) {
    abort_avnode("too_short", "Patient {.val {patient}} has under {min_position_intervals} valid
      RR intervals in {.val {protocol$position[short]}}.")
  }
  atrial <- patient_atrial(patient, input, spans, protocol)
  ids <- data.frame(patient = patient, position = factor(protocol$position, protocol$position))
  metrics <- lapply(parts, function(part) {
    rr <- part$rr[part$valid]
    data.frame(
      rr_metrics(part),
      lag1 = rr_autocorrelation(valid_runs(part), 1), n_intervals = length(rr), lower_edge(rr),
      slow_variation = slow_variation(rr)
    )
  })
  excluded <- exclusion_table(do.call(rbind, parts))
  list(
    metrics = data.frame(ids, atrial$positions, do.call(rbind, metrics)),
    trends = patient_trends(x, spans, protocol), atrial = atrial$trend,
    events = data.frame(ids, spans[c("start", "end", "from", "to")]),
    patient = data.frame(
      patient,
      afr_source = atrial$source, sigma_measured = atrial$sigma_measured, not_af = rhythm$not_af
    ),
    excluded = data.frame(patient = rep(patient, nrow(excluded)), excluded),
    simulated = identical(attr(x, "rhythm"), "simulated")
  )
}

# Adds the part `from` and `to` that is used, and the times `first` and `last` in the recording that
# stand for the position's start and end in the protocol.
place_spans <- function(spans, protocol, align = NULL) {
  planned <- spans
  if (!is.null(align)) {
    planned <- as.data.frame(protocol)[c("start", "end")]
    planned <- planned + mean(unlist((spans - planned)[protocol$position == align, ]))
  }
  data.frame(
    spans,
    from = pmax(spans$start, planned$start), to = pmin(spans$end, planned$end),
    first = planned$start, last = planned$end
  )
}

# For each of `spans`, whether each `time` lies in it.
in_spans <- function(time, spans) {
  Map(function(from, to) time > from & time <= to, spans$from, spans$to)
}

# The series `x` to measure, and whether the patient is `not_af`. The heart rhythm is judged in
# each position, as a test can lie in a long recording whose other hours say nothing about it.
tilt_rhythm <- function(patient, x, spans, check_rhythm) {
  all_beats <- any_rhythm(x)
  if (!check_rhythm) {
    return(list(x = all_beats, not_af = FALSE))
  }
  x <- af_only(x)
  count <- function(kept) vapply(in_spans(x$time[kept], spans), sum, 0)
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
