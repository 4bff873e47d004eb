# What one recording showed and how far to trust it, in sentences. An `analysis` is from
# new_analysis().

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
  paste0(
    "The refractory period that limits the heart rate was ", number_text(node$estimate), " ms",
    if (analysis$tracked) " in the median window",
    if (!is.na(node$lower)) {
      sprintf(" (90%% credible interval %s)", range_text(node$lower, node$upper))
    },
    "."
  )
}

# The plain statistics that the estimate is to be held against.
centile_sentence <- function(analysis) {
  whole <- paste(number_text(analysis$summary$rr_p5), "ms")
  in_window <- analysis$summary$rr_p5_window_mean
  one_line(
    "The 5th centile of the RR intervals, which needs no model, was %s. The mean heart rate%s was
    %.0f bpm.",
    if (analysis$tracked && !is.na(in_window)) {
      sprintf("%s overall, and %.0f ms as the mean of the windows", whole, in_window)
    } else {
      whole
    },
    if (analysis$check_rhythm) " in atrial fibrillation (AF)" else "", analysis$summary$heart_rate
  )
}

# The sizes of a correlation from which it is called so.
correlation_words <- c(hardly = 0, loosely = 0.4, "fairly closely" = 0.7, closely = 0.9)

rate_sentence <- function(analysis) {
  r <- analysis$summary$heart_rate_correlation
  if (is.na(r)) {
    return(one_line(
      "The estimate is %.0f%% of the mean RR interval. There are too few beats to show how closely
      it follows the heart rate in this recording; over a day of AF it usually does so closely.",
      100 * analysis$summary$refractory_node * analysis$summary$heart_rate / 60000
    ))
  }
  how <- names(correlation_words)[findInterval(abs(r), correlation_words)]
  sprintf(
    "In this recording the estimate %s (correlation %s over the windows)%s.",
    if (how == "hardly") "hardly follows the heart rate" else paste("follows the heart rate", how),
    number_text(r, 2),
    if (how == "closely") ", so its trend tells little that the rate does not" else ""
  )
}

node_circadian_sentence <- function(circadian) {
  node <- circadian[circadian$column %in% "refractory_node", ]
  if (NROW(node) == 0) {
    return(NULL)
  }
  if (!is_established(node$p)) {
    return(one_line(
      "A 24-hour cycle in the refractory period is not established (amplitude %.0f ms, 95%%
      confidence interval %s).",
      node$amplitude, range_text(node$amplitude_lower, node$amplitude_upper)
    ))
  }
  sprintf(
    "The refractory period swung %.0f ms around its daily mean, and was longest at about %s.",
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
  unchecked <- mean(!analysis$table$checked)
  grade <- grade_in(result$evidence, "refractory_node")
  c(
    if (fits_poorly(analysis)) {
      sprintf(
        "The model does not reproduce %s, so the estimates may be far from the truth.",
        if (poor < 1) paste(percent_text(poor), "of the windows") else "this recording"
      )
    },
    if (unchecked > many_poor_share) {
      sprintf(
        "The fit is not checked%s, so it is unknown whether the model suits these beats.",
        if (unchecked < 1) paste(" in", percent_text(unchecked), "of the windows") else ""
      )
    },
    if (grade %in% "poor fit") "The grades of evidence are therefore withdrawn.",
    if (grade %in% "assumed") "The recording does not determine the refractory period.",
    if (grade %in% "weakly measured") "The refractory period is only weakly measured.",
    if (result$estimator == "ga") {
      "The genetic algorithm gives no credible intervals, and does not say what the data determine."
    },
    if (result$estimator == "sampler") {
      "These settings needed the sampler, whose credible intervals are too narrow for a patient."
    },
    rhythm_caution(analysis), first_peak_caution(analysis),
    # Bounds on single parameters are details; an unfamiliar rhythm is not.
    flags_in_words(result$flags[!is_parameter_flag(result$flags)])
  )
}

# A first peak is small if it has at most this `share` of the RR intervals. It is sought among all
# of them, and where it is too low for that, among the `shortest`. An estimate rests on it up to
# `reach` times its place.
small_first_peak <- list(share = 1 / 3, shortest = c(1, 0.3, 0.1), reach = 1.1)

# The place in ms of a small first peak in the histogram of `rr`, or NA.
find_small_first_peak <- function(rr) {
  for (limit in stats::quantile(rr, small_first_peak$shortest)) {
    peaks <- histogram_peaks(rr[rr <= limit])
    if (length(peaks) > 1 && mean(rr < sqrt(peaks[1] * peaks[2])) <= small_first_peak$share) {
      return(peaks[1])
    }
  }
  NA_real_
}

# One window has too few beats to show a small peak, so those of like heart rate are taken together.
first_peak_caution <- function(analysis) {
  table <- analysis$table
  x <- analysis$result$data
  peak <- stats::ave(seq_len(nrow(table)), table$heart_rate %/% stratum_bpm, FUN = function(i) {
    find_small_first_peak(x$rr[used_intervals(analysis$result, x, i)])
  })
  share <- mean((table$refractory_node <= small_first_peak$reach * peak) %in% TRUE)
  if (share >= flagged_share) {
    one_line(
      "%s estimate rests on a small first peak of short RR intervals. Check on the ECG that these
      are conducted beats. Its level depends on the model's assumptions more than a credible
      interval shows.",
      if (share < 1) sprintf("In %s of the windows the", percent_text(share)) else "The"
    )
  }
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

# With the rhythm check off, a smaller share of AF means that other rhythms weigh in the fit.
min_unchecked_burden <- 0.95

rhythm_caution <- function(analysis) {
  data <- analysis$data
  if (analysis$check_rhythm) {
    if (data$af_source == "unknown") {
      "The recording is too short to judge its heart rhythm. Confirm on the ECG that it is AF."
    } else if (data$af_source == "detected" && data$af_burden < min_sure_burden) {
      "So little AF was detected that it may be premature beats or noise. Confirm it on the ECG."
    }
  } else if (isTRUE(data$af_burden < min_unchecked_burden)) {
    "The rhythm check was off, and RR intervals that are not AF were fitted."
  }
}

recording_trust <- function(analysis) {
  c(
    paste(c(data_sentence(analysis), edits_sentence(analysis)), collapse = " "),
    joined_sentence(analysis), atrial_sentence(analysis), fit_sentence(analysis),
    grade_sentences(analysis$result[["evidence"]], fits_poorly(analysis))
  )
}

data_sentence <- function(analysis) {
  x <- analysis$series
  used <- used_intervals(analysis$result, x)
  sprintf(
    "%s of %s were used: %s of the recording's %s RR intervals.",
    format_duration(sum(x$rr[used]) / 1000),
    if (analysis$check_rhythm) "AF" else "beats",
    percent_text(mean(used)), format_count(nrow(x))
  )
}

edits_sentence <- function(analysis) {
  n <- analysis$summary$edits
  if (n > 0) paste(counted(n, "edit was", "edits were"), "applied.")
}

# A fit or a window takes its beats for one steady stretch of AF.
joined_sentence <- function(analysis) {
  table <- analysis$table
  if (!analysis$tracked) {
    n <- if (analysis$check_rhythm) count_episodes(analysis$series, 1, nrow(analysis$series))
    return(if (isTRUE(n > 1)) sprintf("The fit joins %s episodes of AF.", format_count(n)))
  }
  joined <- which(table[["episodes_joined"]] > 1)
  if (length(joined) > 0) {
    sprintf(
      "%s of the %s windows %s separate episodes of AF: up to %d episodes, over up to %s.",
      format_count(length(joined)), format_count(nrow(table)),
      if (length(joined) == 1) "joins" else "join", max(table$episodes_joined[joined]),
      format_duration(max((table$time_end - table$time_start)[joined]))
    )
  }
}

atrial_sentence <- function(analysis) {
  rate <- paste(unique(number_text(range(analysis$table$afr), 1)), collapse = " to ")
  one_line(switch(analysis$summary$afr_source,
    ECG = "The atrial rate, %s Hz, was measured in the ECG's fibrillation waves.",
    trend = "The atrial rate, %s Hz, came from the trend that you gave.",
    given = "The atrial rate, %s Hz, is the one that you gave.",
    estimated = "The atrial rate was not measured. The model's guess, %s Hz, is uncertain, and the
      credible intervals allow for that.",
    assumed = "The atrial rate was not measured, but assumed to be %s Hz. The estimates depend on
      it."
  ), rate)
}

fit_sentence <- function(analysis) {
  table <- analysis$table
  if (analysis$tracked) {
    describe_misfits(table)
  } else {
    describe_misfit(table$misfit, table$checked)
  }
}

summary_words <- function(columns) {
  unname(sub(" [(].*", "", summary_labels[columns]))
}

# The cautions speak of grades that are withdrawn.
grade_sentences <- function(evidence, poor) {
  leads <- c(
    measured = "Measured by this recording", "weakly measured" = "Weakly measured",
    assumed = "Only assumed by the model"
  )
  if (poor) leads[["measured"]] <- "Measured, in the windows that the model reproduces"
  columns <- names(summary_labels)
  grades <- factor(grade_in(evidence, columns), names(leads))
  graded <- split(fold_case(summary_words(columns)), grades)
  graded <- graded[lengths(graded) > 0]
  sprintf("%s: %s.", leads[names(graded)], vapply(graded, toString, ""))
}
