# Gathers a cohort's recordings into tables.

# A recording with more poorly fitted windows than this is pointed out.
many_poor_share <- 0.25

failed_recording_row <- function(reason) {
  data.frame(
    status = "failed", start = NA_character_, data_hours = NA_real_, afr_source = NA_character_,
    in_cosinor = FALSE, notes = reason, in_tests = FALSE, whole_day = FALSE,
    covered_hours = NA_real_, af_burden = NA_real_, n_windows = 0L, poor_share = NA_real_,
    estimator = NA_character_, afr_measured = NA, track_file = NA_character_,
    report_file = NA_character_
  )
}

recording_row <- function(result) {
  if (is.null(result[["trends"]])) {
    row <- failed_recording_row(result[["error"]] %||% result$too_short)
    return(replace(row, "report_file", result$report_file %||% NA_character_))
  }
  data <- result$data
  short <- day_flags(data$flags, result$trends)
  reasons <- c(if (is.na(data$start$hour)) "no clock start", short)
  data.frame(
    status = "done", start = format_hour(data$start$hour), data_hours = data$data_hours,
    afr_source = result$afr_source, in_cosinor = length(reasons) == 0,
    notes = paste(c(reasons, result$notes), collapse = "; "), in_tests = TRUE,
    whole_day = length(short) == 0, covered_hours = window_coverage(result$trends)[["covered"]],
    af_burden = data$af_burden %||% NA_real_, n_windows = nrow(result$trends),
    poor_share = mean(poor_windows(result$trends)), estimator = result$estimator,
    afr_measured = result$afr_source %in% c("given", "trend") && !isTRUE(result$afr_shared),
    track_file = result$track_file %||% NA_character_,
    report_file = result$report_file %||% NA_character_
  )
}

# What a recording's `result` leaves out: some RR intervals, or by its `row` the whole recording.
exclusion_rows <- function(result, row) {
  left_out <- if (row$status == "failed") {
    "recording"
  } else if (!row$in_tests) {
    "recording, from all comparisons"
  } else if (!row$in_cosinor) {
    "recording, from the cosinor model"
  }
  stack_tables(list(
    if (NROW(result$data$excluded) > 0) data.frame(left_out = "intervals", result$data$excluded),
    if (!is.null(left_out)) data.frame(left_out = left_out, reason = row$notes)
  ))
}

estimator_words <- c(
  trained = "the trained posterior", sampler = "the sampler", ga = "the genetic algorithm"
)

# Estimators differ by more than many drugs do. So only the commonest one's recordings are kept.
keep_one_estimator <- function(results) {
  estimators <- vapply(results, function(result) result$estimator %||% NA_character_, "")
  kept <- names(which.max(table(factor(estimators, names(estimator_words)))))
  for (i in which(estimators != kept)) {
    results[[i]] <- list(error = join_sentences(
      sprintf(
        "It was estimated by %s and the others by %s, which cannot be compared.",
        estimator_words[[estimators[i]]], estimator_words[[kept]]
      ),
      paste(results[[i]]$notes, collapse = " ")
    ))
  }
  results
}

# Where some recordings have the user's periods, the night and day of the others are left out.
keep_own_periods <- function(results, sources) {
  lacking <- which(vapply(sources, function(source) is.null(source$periods), NA))
  if (length(lacking) > 0 && length(lacking) < length(results)) {
    inform_avnode("period", "{length(lacking)} recording{?s} {?has/have} no periods, and {?is/are}
      left out of their comparison.")
    results[lacking] <- lapply(results[lacking], replace, c("periods", "period_windows"), NULL)
  }
  results
}

cohort_results <- function(rows, results, baseline, covariates, settings, sources = NULL) {
  study <- attr(rows, "study", exact = TRUE)
  ids <- names(recording_ids(study))
  results <- keep_own_periods(keep_one_estimator(results), sources)
  part <- function(name) lapply(results, `[[`, name)
  described <- lapply(seq_along(results), function(i) {
    data.frame(file = rows$file[i], recording_row(results[[i]]))
  })
  recordings <- mark_compared(with_sheet_columns(described, study), baseline)
  trends <- with_sheet_columns(part("trends"), study)
  summaries <- Map(function(described, summary) {
    own <- described[c("file", "status", "notes")]
    if (is.null(summary)) own else cbind(own[1:2], summary[!names(summary) %in% names(own)], own[3])
  }, described, part("summary"))
  new_cohort(list(
    recordings = recordings, trends = trends, summary = with_sheet_columns(summaries, study),
    periods = with_sheet_columns(part("periods"), study[ids]),
    period_windows = windows_by_period(part("period_windows"), recordings$n_windows),
    exclusions = with_sheet_columns(
      Map(exclusion_rows, results, split(recordings, seq_along(results))), study[ids]
    ),
    evidence = with_sheet_columns(part("evidence"), study[ids]), sources = sources,
    settings = settings_table(c(
      settings$track, settings[-1],
      baseline = baseline, covariates = if (length(covariates) > 0) toString(covariates)
    ))
  ), baseline, covariates)
}

# Stacks a table for each recording between its patient and treatment and the rest of its `sheet`.
with_sheet_columns <- function(tables, sheet) {
  stacked <- stack_tables(tables)
  if (nrow(stacked) == 0) {
    return(data.frame())
  }
  sheet <- sheet[rep(seq_along(tables), vapply(tables, NROW, 0L)), ]
  taken <- names(sheet) %in% names(stacked)
  names(sheet)[taken] <- paste0("sheet_", names(sheet)[taken])
  data.frame(sheet[1:2], stacked, sheet[-(1:2)], row.names = NULL, check.names = FALSE)
}

# Sets `in_tests`.
mark_compared <- function(recordings, baseline) {
  done <- recordings$status == "done"
  recordings$in_tests <- done
  recordings$in_tests[done] <- compared_recordings(
    recordings$treatment[done], recordings$whole_day[done], baseline
  )
  recordings
}

cohort_setting <- function(cohort, name) {
  cohort$settings$value[cohort$settings$setting == name]
}
