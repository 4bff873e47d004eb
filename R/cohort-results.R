# Gathers a cohort's recordings into tables, and compares its treatments.

# A recording with more poorly fitted windows than this is pointed out.
many_poor_share <- 0.25

failed_recording_row <- function(reason) {
  data.frame(
    status = "failed", start = NA_character_, data_hours = NA_real_, afr_source = NA_character_,
    in_cosinor = FALSE, notes = reason, in_tests = FALSE, whole_day = FALSE,
    covered_hours = NA_real_, af_burden = NA_real_, n_windows = 0L, poor_share = NA_real_,
    estimator = NA_character_
  )
}

recording_row <- function(result) {
  if (!is.null(result$error)) {
    return(failed_recording_row(result$error))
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
    poor_share = mean(poor_windows(result$trends)), estimator = result$estimator
  )
}

poor_windows <- function(trends) {
  is_poor_fit(trends$misfit) %in% TRUE
}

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

cohort_results <- function(rows, results, baseline, covariates, settings) {
  study <- attr(rows, "study")
  # The sheet's further columns come last.
  gather <- function(tables, columns = names(recording_ids(study))) {
    ids <- study[rep(seq_along(tables), vapply(tables, NROW, 0L)), columns]
    stacked <- data.frame(
      ids[1:2], stack_tables(tables), ids[-(1:2)],
      row.names = NULL, check.names = FALSE
    )
    if (nrow(stacked) > 0) stacked else data.frame()
  }
  described <- lapply(seq_along(results), function(i) {
    data.frame(file = rows$file[i], recording_row(results[[i]]))
  })
  recordings <- mark_compared(gather(described, names(study)), baseline)
  trends <- gather(lapply(results, `[[`, "trends"), names(study))
  new_cohort(list(
    recordings = recordings, trends = trends,
    exclusions = gather(Map(exclusion_rows, results, split(recordings, seq_along(results)))),
    evidence = gather(lapply(results, `[[`, "evidence")),
    settings = settings_table(c(
      settings$track, settings[-1],
      baseline = baseline, covariates = if (length(covariates) > 0) toString(covariates)
    ))
  ), baseline, covariates)
}

mark_compared <- function(recordings, baseline) {
  done <- recordings$status == "done"
  recordings$in_tests <- done
  recordings$in_tests[done] <- compared_recordings(
    recordings$treatment[done], recordings$whole_day[done], baseline
  )
  recordings
}

# Adds the statistics to a list of `recordings`, `trends`, `exclusions`, `evidence` and `settings`.
new_cohort <- function(cohort, baseline, covariates) {
  recordings <- cohort$recordings
  trends <- cohort$trends
  row <- if (nrow(trends) > 0) match_recordings(trends, recordings)
  compared <- trends[recordings$in_tests[row], ]
  timed <- trends[recordings$in_cosinor[row], ]
  can_model <- function(table) {
    baseline %in% table$treatment && length(unique(table$patient)) >= min_model_patients
  }
  can_compare <- baseline %in% compared$treatment && any(compared$treatment != baseline)
  comparison <- if (can_compare) {
    compare_means(recording_means(compared), mean_columns(compared), baseline)
  }
  cosinor <- if (can_model(timed)) cohort_cosinor(timed, baseline, covariates)
  found <- if (can_compare && can_model(compared)) {
    cohort_effects(compared, baseline, covariates, quantity_doubts(cohort))
  }
  structure(list(
    recordings = recordings, trends = trends,
    means = if (nrow(trends) > 0) cohort_means(trends, recordings),
    tests = comparison$tests, fixed_effects = cosinor$fixed, mixed_fits = cosinor$fits,
    exclusions = cohort$exclusions, units = column_units(names(trends)), settings = cohort$settings,
    comparison = comparison, cosinor = cosinor, effects = found$effects,
    contrasts = found$contrasts,
    sensitivity = stack_tables(list(found$checks, amplitude_checks(timed, cosinor))),
    evidence = cohort$evidence, rhythms = cosinor$rhythms, recording_rhythms = cosinor$recordings,
    random_effects = cosinor$random, models = found$models,
    design = describe_design(recordings, baseline, covariates), format_version = format_version
  ), class = "av_cohort")
}

cohort_means <- function(trends, recordings) {
  means <- recording_means(trends)
  others <- setdiff(intersect(names(recordings), names(trends)), names(means))
  cbind(means, data.frame(
    recordings[match_recordings(means, recordings), others, drop = FALSE],
    row.names = NULL, check.names = FALSE
  ))
}

# The sheet's design was checked, but the recordings that are left may no longer support it.
cohort_cosinor <- function(trends, baseline, covariates) {
  tryCatch(
    suppressMessages(
      cosinor_mixed(trends, baseline, covariates = if (length(covariates) > 0) covariates),
      classes = "avnode_message_period"
    ),
    avnode_error = function(error) {
      warn_avnode("cosinor", "There is no day-night rhythm: {plain_message(error)}")
      NULL
    }
  )
}

describe_design <- function(recordings, baseline, covariates) {
  cells <- unique(recordings[c("patient", "treatment")])
  compared <- recordings[recordings$in_tests, ]
  kind <- if (anyDuplicated(cells$patient)) "paired" else "parallel groups"
  list(
    kind = if (all(cells$treatment == baseline)) "one treatment" else kind, baseline = baseline,
    treatments = union(baseline, cells$treatment), adjusted_for = covariates,
    repeated = nrow(cells) < nrow(recordings), whole_days = all(compared$whole_day),
    periods_confounded = nrow(compared) > 0 && periods_confounded(compared)
  )
}

cohort_setting <- function(cohort, name) {
  cohort$settings$value[cohort$settings$setting == name]
}
