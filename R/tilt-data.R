#' Tilt recordings on a common time axis
#'
#' Prepares a tilt study as Plappert et al. (2022) do in section 2.6. Recordings are aligned on the
#' middle of one position and cut to the protocol's length. Each atrial rate trend gives the mean
#' and standard deviation of `1000 / afr` in one-minute windows, and trends are averaged over
#' patients. `tilt_example()` simulates such a study; its patients are not real.
#'
#' @param recordings List of [rr_series()], named by patient.
#' @param events Data frame of `patient`, `position`, `start` and `end`, in s on each recording's
#'   own time, with a row for every patient and position. `NULL` if all follow the protocol exactly.
#' @param afr List, named by patient, of data frames with `time` (s) and `afr` (Hz, `NA` where
#'   unknown), with several values a minute. `NULL` takes the protocol's atrial intervals.
#' @param protocol A [tilt_protocol()].
#' @param align String: the position whose middle is aligned. The default is the second.
#' @param n_patients Whole number, from 1 to 1,000.
#' @return An object of class `tilt_data`: a list of
#' * `metrics`: for each `patient` and `position`, `afr`, `mu`, `sigma`, the columns of
#'   [rr_metrics()], `lag1` and `n_intervals`. It suits [compare_paired()].
#' * `trends` and `atrial`: the averages over patients against `time` in s.
#' * `protocol`, and `simulated`.
#' @inherit av_tone references
#' @examples
#' set.seed(1)
#' x <- av_simulate(av_params(), atrial_pearson(150, 20), 2000)
#' tilt_data(list(a = x))
#' tilt_example(n_patients = 3)
#' @export
tilt_data <- function(recordings, events = NULL, afr = NULL, protocol = tilt_protocol(),
                      align = protocol$position[2]) {
  check_protocol(protocol)
  align <- check_choice(align, protocol$position)
  patients <- names(recordings)
  if (!rlang::is_bare_list(recordings) || !rlang::is_dictionaryish(recordings) ||
    is.null(patients)) {
    abort_argument("recordings", "a list of RR series, named by patient", recordings)
  }
  if (!is.null(afr) && !(rlang::is_bare_list(afr) && all(patients %in% names(afr)))) {
    abort_argument("afr", "a list with a trend for every patient", afr)
  }
  call <- rlang::current_env()
  parts <- lapply(patients, function(patient) {
    x <- as_rr_series(recordings[[patient]], paste0("recordings$", patient), call)
    spans <- patient_events(events, patient, protocol, call)
    aligned <- protocol$position == align
    shift <- mean(unlist(spans[aligned, ] - protocol[aligned, c("start", "end")]))
    tilt_patient(patient, x, spans, atrial_intervals(afr[[patient]], call), shift, protocol, call)
  })
  atrial <- if (is.null(afr)) protocol_atrial(protocol) else average_trends(parts, "atrial")
  structure(list(
    metrics = do.call(rbind, lapply(parts, `[[`, "metrics")),
    trends = average_trends(parts, "trends"), atrial = stats::na.omit(atrial), protocol = protocol,
    simulated = all(vapply(recordings, function(x) identical(attr(x, "rhythm"), "simulated"), NA)),
    format_version = format_version
  ), class = "tilt_data")
}

patient_events <- function(events, patient, protocol, call) {
  if (is.null(events)) {
    return(as.data.frame(protocol)[c("start", "end")])
  }
  check_columns(events, c("patient", "position", "start", "end"), call = call)
  own <- events[as.character(events$patient) %in% patient, ]
  if (!identical(sort(as.character(own$position)), sort(protocol$position))) {
    abort_avnode("argument", "{.arg events} must have one row for each of {.val {protocol$position}}
      for patient {.val {patient}}.", call = call)
  }
  own <- own[match(protocol$position, own$position), ]
  data.frame(
    start = check_numbers(own$start, 0, unit = "s", arg = "events$start", call = call),
    end = check_numbers(own$end, 0, unit = "s", arg = "events$end", call = call)
  )
}

atrial_intervals <- function(trend, call) {
  if (is.null(trend)) {
    return(NULL)
  }
  trend <- stats::na.omit(check_columns(trend, c("time", "afr"), "afr", call)[c("time", "afr")])
  data.frame(time = trend$time, interval = 1000 / check_afr(trend$afr, size = NULL, call = call))
}

interval_moments <- function(intervals, from, to) {
  within <- intervals$interval[intervals$time >= from & intervals$time < to]
  c(afr = mean(1000 / within), mu = mean(within), sigma = stats::sd(within))
}

# `shift` is the recording's time at the protocol's time 0.
tilt_patient <- function(patient, x, spans, intervals, shift, protocol, call) {
  from <- pmax(spans$start, protocol$start + shift)
  to <- pmin(spans$end, protocol$end + shift)
  metrics <- lapply(seq_len(nrow(protocol)), function(i) {
    part <- x[x$time > from[i] & x$time <= to[i], ]
    atrial <- if (is.null(intervals)) {
      c(afr = NA, mu = protocol$mu[i], sigma = protocol$sigma[i])
    } else {
      interval_moments(intervals, from[i], to[i])
    }
    if (sum(part$valid) < 30 || is.na(atrial[["sigma"]])) {
      abort_avnode("too_short", "Patient {.val {patient}} has under 30 valid intervals, or no atrial
        rate, in position {.val {protocol$position[i]}}.", call = call)
    }
    data.frame(
      patient = patient, position = factor(protocol$position[i], protocol$position), t(atrial),
      rr_metrics(part), lag1 = rr_autocorrelation(valid_runs(part), 1),
      n_intervals = sum(part$valid)
    )
  })
  at <- tilt_times(protocol)
  trends <- series_trend(x[x$time > shift & x$time <= shift + max(protocol$end), ], at + shift)
  trends$time <- at
  atrial <- if (!is.null(intervals)) {
    moments <- vapply(
      at + shift, function(t) interval_moments(intervals, t - 30, t + 30), numeric(3)
    )
    data.frame(time = at, t(moments[-1, ]))
  }
  list(metrics = do.call(rbind, metrics), trends = trends, atrial = atrial)
}

average_trends <- function(parts, name) {
  stacked <- simplify2array(lapply(parts, function(part) as.matrix(part[[name]])))
  as.data.frame(nan_to_na(rowMeans(stacked, na.rm = TRUE, dims = 2)))
}

#' @rdname tilt_data
#' @export
tilt_example <- function(n_patients = 24, protocol = tilt_protocol()) {
  check_protocol(protocol)
  n_patients <- check_number(n_patients, 1, 1000, whole = TRUE)
  sets <- choose_sets(virtual_patients(n_patients, protocol), n_sets = 1, n_candidates = 2000)
  atrial <- atrial_from_trend(protocol_atrial(protocol))
  recordings <- lapply(split(sets, sets$patient), function(set) {
    av_simulate(set, atrial, most_beats(protocol, set$mean_rr), protocol_tone(protocol))
  })
  tilt_data(recordings, protocol = protocol)
}

# Enough beats to last the protocol, at a resting mean RR of `mean_rr`.
most_beats <- function(protocol, mean_rr) {
  speed_up <- 1.25 / min(1, protocol$refractory, protocol$mu / protocol$mu[1])
  ceiling(1000 * max(protocol$end) / min(mean_rr) * speed_up)
}

#' @export
print.tilt_data <- function(x, ...) {
  cat(sprintf(
    "<Tilt study> %d %spatient(s); means:\n", length(unique(x$metrics$patient)),
    if (x$simulated) "simulated " else ""
  ))
  means <- stats::aggregate(x$metrics[c("mu", rr_metric_names)], x$metrics["position"], mean)
  print(means, digits = 3, row.names = FALSE)
  invisible(x)
}
