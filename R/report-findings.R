# What one recording showed and how far to trust it, in sentences. An `analysis` is a list of the
# `result`, its `table`, the summary of its `data`, the `ecg` if it had one, `settings` and `notes`.

is_tracked <- function(analysis) {
  inherits(analysis$result, "av_track")
}

# A row for each column, in the units shown: the median window's `estimate` and the limits of its
# interval, and the quartiles over the windows. A fit is one window.
typical_values <- function(table, columns) {
  centile <- function(suffix, share = 0.5) {
    values <- vapply(paste0(columns, suffix), function(name) {
      stats::quantile(table[[name]] %||% NA_real_, share, na.rm = TRUE, names = FALSE)
    }, 0, USE.NAMES = FALSE)
    shown_scale(columns) * values
  }
  data.frame(
    estimate = centile(""), lower = centile("_lower"), upper = centile("_upper"),
    first = centile("", 0.25), third = centile("", 0.75)
  )
}

node_sentence <- function(analysis) {
  node <- typical_values(analysis$table, "refractory_node")
  tracked <- is_tracked(analysis)
  middle <- range_text(node$first, node$third)
  paste0(
    "The refractory period that limits the heart rate was ", number_text(node$estimate), " ms",
    if (tracked) " in the median window",
    if (!is.na(node$lower)) sprintf(" (90%% interval %s)", range_text(node$lower, node$upper)),
    if (tracked) sprintf(", and from %s ms in half of the windows", middle),
    ". The mean heart rate", if (analysis$check_rhythm) " in atrial fibrillation (AF)",
    sprintf(" was %.0f bpm.", analysis$data$heart_rate)
  )
}

node_rhythm_sentence <- function(rhythm) {
  node <- rhythm[rhythm$column %in% "refractory_node", ]
  if (NROW(node) == 0) {
    return(NULL)
  }
  if (!isTRUE(node$p < 0.05)) {
    return("The period showed no clear day-night rhythm.")
  }
  sprintf(
    "The period swung %.0f ms above and below its daily mean, and was longest at about %s.",
    node$amplitude, format_hour(node$peak_hour)
  )
}

fits_poorly <- function(analysis) {
  mean(poor_windows(analysis$table)) > many_poor_share
}

# What the reader must not miss.
recording_cautions <- function(analysis) {
  result <- analysis$result
  poor <- mean(poor_windows(analysis$table))
  grade <- grade_in(result$evidence, "refractory_node")
  c(
    if (fits_poorly(analysis)) {
      sprintf(
        "The model does not reproduce %s, so the estimates may be wrong beyond their intervals.",
        if (poor < 1) paste(percent_text(poor), "of the windows") else "this recording"
      )
    },
    if (grade %in% "assumed") "The recording does not determine the rate-limiting period.",
    if (grade %in% "weakly measured") "The rate-limiting period is only weakly measured.",
    if (result$estimator == "ga") {
      "The genetic algorithm gives no intervals, and does not say what the data determine."
    },
    if (result$estimator == "sampler") {
      "These settings needed the sampler, whose intervals are too narrow for a patient."
    },
    rhythm_caution(analysis),
    # Bounds on single parameters are details; an unfamiliar rhythm is not.
    flags_in_words(result$flags[!is_parameter_flag(result$flags)])
  )
}

flags_in_words <- function(flags) {
  words <- c(
    cn_refractory = "The coupling node's refractory period", afr = "The atrial rate",
    drift = "The drift of the autonomic tone", timing_noise = "The noise in the beat times"
  )
  for (name in names(words)) flags <- sub(paste0("^", name, "\\b"), words[[name]], flags)
  flags
}

is_parameter_flag <- function(flags) {
  sub(" .*", "", flags) %in% param_names
}

rhythm_caution <- function(analysis) {
  data <- analysis$data
  if (analysis$check_rhythm) {
    if (data$af_source == "detected" && data$af_burden < min_sure_burden) {
      "So little AF was detected that it may be premature beats or noise. Confirm it on the ECG."
    }
  } else if (isTRUE(data$af_burden < 0.95)) {
    "The rhythm check was off, and intervals that are not AF were fitted."
  }
}

recording_trust <- function(analysis) {
  c(
    data_sentence(analysis), atrial_sentence(analysis), fit_sentence(analysis),
    grade_sentences(analysis$result$evidence, fits_poorly(analysis))
  )
}

data_sentence <- function(analysis) {
  data <- analysis$data
  x <- analysis$result$data
  used <- x$valid
  if (is_tracked(analysis)) {
    windows <- analysis$result$windows
    open <- cumsum(tabulate(windows$first, nrow(x)) - tabulate(windows$last + 1, nrow(x)))
    used <- used & open > 0
  }
  sprintf(
    "%s of %s were used: %s of the recording's %s RR intervals.",
    format_duration(sum(x$rr[used]) / 1000),
    if (analysis$check_rhythm) "AF" else "beats",
    percent_text(mean(used)), format_count(data$n_intervals)
  )
}

atrial_source <- function(analysis) {
  if (is.null(analysis$ecg$afr)) analysis$result$afr_source else "ECG"
}

atrial_sentence <- function(analysis) {
  rate <- paste(unique(number_text(range(analysis$table$afr), 1)), collapse = " to ")
  one_line(switch(atrial_source(analysis),
    ECG = "The atrial rate, %s Hz, was measured in the ECG's fibrillation waves.",
    trend = "The atrial rate, %s Hz, came from the trend that you gave.",
    given = "The atrial rate, %s Hz, is the one that you gave.",
    estimated = "The atrial rate was not measured. The model's guess, %s Hz, is uncertain, and the
      intervals allow for that.",
    assumed = "The atrial rate was not measured, but assumed to be %s Hz. The estimates depend on
      it."
  ), rate)
}

fit_sentence <- function(analysis) {
  misfit <- analysis$table$misfit
  scale <- sprintf("%.1f; 1 is perfect, and over %g is poor", stats::median(misfit), max_misfit)
  if (!is_tracked(analysis)) {
    verdict <- if (is_poor_fit(misfit)) "does not reproduce" else "reproduces"
    return(sprintf("The model %s the RR intervals (misfit %s).", verdict, scale))
  }
  sprintf(
    "The model reproduces %s of %s windows (median misfit %s).",
    format_count(sum(!poor_windows(analysis$table))), format_count(length(misfit)), scale
  )
}

summary_words <- function(columns) {
  unname(sub(" [(].*", "", summary_labels[columns]))
}

grade_sentences <- function(evidence, poor) {
  columns <- names(summary_labels)
  graded <- split(tolower(summary_words(columns)), factor(grade_in(evidence, columns), grade_names))
  graded <- graded[lengths(graded) > 0]
  leads <- c(
    measured = "Measured by this recording", "weakly measured" = "Weakly measured",
    assumed = "Only assumed by the model"
  )
  if (poor) leads[["measured"]] <- "Measured, but through a model that fits poorly"
  sprintf("%s: %s.", leads[names(graded)], vapply(graded, toString, ""))
}
