# Compares the treatments of a cohort whose recordings have been gathered.

# Adds the statistics to a list of `recordings`, `trends`, `exclusions`, `evidence` and `settings`,
# which may also have a `summary`, `periods`, `period_windows` and `sources`.
new_cohort <- function(cohort, baseline, covariates) {
  recordings <- cohort$recordings
  trends <- cohort$trends
  row <- if (nrow(trends) > 0) match_recordings(trends, recordings)
  if (nrow(trends) > 0) trends$afr_measured <- recordings$afr_measured[row]
  trends <- with_grade_columns(trends, cohort$evidence)
  in_tests <- recordings$in_tests[row]
  compared <- trends[in_tests, ]
  comparison <- if (can_compare(compared, baseline)) compare_means(compared, baseline)
  found <- if (can_compare(compared, baseline) && can_model(compared, baseline)) {
    cohort_effects(compared, baseline, covariates)
  }
  whole_days <- trends[recordings$in_cosinor[row], ]
  circadian <- cohort_cosinor(whole_days, baseline, covariates, found$checks)
  cosinor <- circadian$cosinor
  period_rows <- lapply(cohort[["period_windows"]], function(rows) {
    match(rows[in_tests[rows]], which(in_tests))
  })
  periods <- period_statistics(compared, Filter(length, period_rows), baseline, covariates)
  cohort <- list(
    recordings = recordings, trends = trends,
    means = if (nrow(trends) > 0) cohort_means(trends, recordings),
    tests = comparison$tests, fixed_effects = cosinor$fixed, mixed_fits = cosinor$fits,
    exclusions = cohort$exclusions, units = NULL, settings = cohort$settings,
    comparison = comparison, cosinor = cosinor, effects = found$effects,
    contrasts = found$contrasts, sensitivity = circadian$checks,
    evidence = cohort$evidence, rhythms = cosinor$rhythms, recording_rhythms = cosinor$recordings,
    random_effects = cosinor$random, models = found$models,
    design = describe_design(recordings, baseline, covariates), summary = cohort[["summary"]],
    periods = cohort[["periods"]], period_effects = periods$effects,
    period_differences = periods$differences, sources = cohort[["sources"]],
    format_version = format_version
  )
  cohort$units <- cohort_units(cohort)
  structure(cohort, class = "av_cohort")
}

can_compare <- function(trends, baseline) {
  baseline %in% trends$treatment && any(trends$treatment != baseline)
}

can_model <- function(trends, baseline) {
  baseline %in% trends$treatment && length(unique(trends$patient)) >= min_model_patients
}

cohort_means <- function(trends, recordings) {
  means <- recording_means(trends)
  others <- setdiff(intersect(names(recordings), names(trends)), names(means))
  cbind(means, data.frame(
    recordings[match_recordings(means, recordings), others, drop = FALSE],
    row.names = NULL, check.names = FALSE
  ))
}

# The `cosinor`, and the `checks` of the means with those of its amplitudes added. The sheet's
# design was checked, but the recordings that are left may no longer support it.
cohort_cosinor <- function(trends, baseline, covariates, checks) {
  cosinor <- if (can_model(trends, baseline)) {
    tryCatch(
      suppressMessages(
        cosinor_mixed(trends, baseline, covariates = if (length(covariates) > 0) covariates),
        classes = "avnode_message_period"
      ),
      avnode_error = function(error) {
        warn_avnode("cosinor", "There is no circadian variation to show: {plain_message(error)}")
        NULL
      }
    )
  }
  checks <- stack_tables(list(checks, if (!is.null(cosinor)) amplitude_checks(trends, cosinor)))
  list(cosinor = if (!is.null(cosinor)) checked_cosinor(cosinor, checks), checks = checks)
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
